"""Guesses at the columns that name things: tags, units, descriptions and devices."""

import re
from functools import partial
from itertools import product

from portfolios.headers import vocabulary
from portfolios.headers.group_names import role_of
from portfolios.headers.matching import GROUP_MARK, group_and_rest, match_header, plain_words
from portfolios.headers.tables import RATE_SOURCES
from portfolios.importing.guessing.proposal import Proposal
from portfolios.layouts.cell_contents import holds_tags, holds_units_of_measure, share_of
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.device_types import type_tagged
from portfolios.schema.units import words

_A_FAULT = re.compile(r"(?i)\bfail(s|ure|ed|ing)\b|malfunction|\bfault|\bstuck|\bsticks")


def choose_among_labels(sheet: Proposal) -> None:
    """Keep one of the several known headers that could be the tag, the unit or the description."""
    header, body = sheet.header, sheet.body
    for name in ("tag", "unit", "description"):
        ranks = {
            index: match.rank
            for index in sheet.indices_of(name, "known")
            if (match := match_header(header.meanings[index], sheet.table))
        }
        distinct = {index: len(set(texts_of(body[:, index])) - {""}) for index in ranks}
        if name == "tag" and sheet.table == "functions" and _lists_devices(sheet, distinct):
            continue
        usable = [i for i in ranks if name != "unit" or not holds_units_of_measure(body[:, i])]
        usable.sort(key=lambda i: (not distinct[i], ranks[i], -distinct[i] * (name == "tag")))
        sheet.found |= dict.fromkeys(ranks.keys() - usable[:1], ("", "not used"))
        if len(usable) > 1 and ranks[usable[0]] == ranks[usable[1]]:
            if header.texts[usable[0]] == header.texts[usable[1]]:  # one merged header
                sheet.found |= dict.fromkeys(usable[:2], (name, "known"))
            else:
                sheet.guess(usable[0], name)


def _lists_devices(sheet: Proposal, distinct: dict[int, int]) -> bool:
    """Return whether one tag column may name SIFs of several rows, and another their devices.

    `distinct` counts each tag column's different values.
    """
    repeating = [sheet.header.texts[i] for i, n in distinct.items() if n < max(distinct.values())]
    return any(sheet.gives(*RATE_SOURCES) or vocabulary.TAG_OF_A_SIF.search(h) for h in repeating)


def guess_labels(sheet: Proposal) -> None:
    """Guess from `GUESSED_LABELS`. Only in a piping list does a component name the row's asset."""
    for name, patterns in vocabulary.GUESSED_LABELS.items():
        for pattern, (index, text) in product(patterns, sheet.unclaimed().items()):
            plain = " ".join(words(plain_words(text)))
            if text.startswith("#") or not pattern.match(plain):
                continue
            is_of_parts = sheet.table != "pipelines" and (name == "tag" or "component" in plain)
            is_measure = name == "unit" and holds_units_of_measure(sheet.body[:, index])
            if sheet.lacks(name) and not (is_of_parts or is_measure):
                sheet.guess(index, name)


def guess_device_tags(sheet: Proposal) -> None:
    """Give each group that has no column known as its tag the first of its own that holds tags."""
    places, known = sheet.places().values(), sheet.places("known")
    untagged = {group for group, _ in places if group and (group, "element") not in places}
    for index, (group, rest) in enumerate(map(group_and_rest, sheet.header.meanings)):
        is_free = index not in sheet.found or known.get(index) == (group, "device")
        is_candidate = (
            is_free and group in untagged and not vocabulary.NOT_A_DEVICE_TAG.search(rest)
        )
        if is_candidate and holds_tags(sheet.body[:, index]):
            sheet.guess(index, f"{group}{GROUP_MARK}tag")
            untagged.remove(group)


def guess_causes_and_effects(sheet: Proposal) -> None:
    """Take a trip list's causes for its sensors, and its effects for its final elements.

    Only columns of tags are taken, since the cause of a hazard is free text or a failed device.
    """
    if sheet.table != "functions" or sheet.gives(*RATE_SOURCES):
        return
    roles = {role_of(group) for group, _ in sheet.places().values() if group}
    for role, pattern in vocabulary.CAUSE_AND_EFFECT.items():
        named = [index for index, text in enumerate(sheet.header.texts) if pattern.match(text)]
        if len(named) != 1 or named[0] in sheet.found or role in roles:
            continue
        cells = texts_of(sheet.body[:, named[0]])
        tagged = share_of(cells, partial(type_tagged, role=role))
        if tagged > 0.8 and share_of(cells, _A_FAULT.search) <= 0.2:
            sheet.guess(named[0], f"{role}{GROUP_MARK}tag")


def guess_tag(sheet: Proposal) -> None:
    """As a last resort, take the only column left that is called a tag and holds tags."""
    named = [
        index
        for index, text in sheet.unclaimed().items()
        if vocabulary.ENDS_IN_TAG.match(text) and not vocabulary.TAG_OF_ANOTHER_ASSET.search(text)
        if holds_tags(sheet.body[:, index])
    ]
    if len(named) == 1 and sheet.lacks("tag"):
        sheet.guess(named[0], "tag")

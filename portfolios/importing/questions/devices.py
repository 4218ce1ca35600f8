"""Asks about devices: those that an unread column names, and those that may not be as they seem."""

import re
from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from models.arrays import BoolArray
from portfolios.cells.device_tags import device_key, devices_in
from portfolios.headers import vocabulary
from portfolios.headers.group_names import role_of
from portfolios.headers.tables import RATE_SOURCES
from portfolios.importing.contents import FAILED_DEVICE, Content, numbers_in
from portfolios.importing.given_types import type_given
from portfolios.importing.mappings import Meaning
from portfolios.importing.questions.unread import SheetInQuestion, Unread
from portfolios.importing.row_filters.other_devices import names_another_device
from portfolios.importing.row_filters.votings import votings_in
from portfolios.layouts.cell_contents import passing, share_of
from portfolios.layouts.columns import Source, any_filled, is_filled
from portfolios.layouts.header_rows import fits
from portfolios.layouts.recognising import RELIEF_TAG
from portfolios.schema.device_types import (
    FINAL,
    LOGIC,
    RELIEF,
    SENSOR,
    SPRING_VALVE,
    USUAL_TYPE,
    is_on_steam,
    type_named,
    type_tagged,
)
from portfolios.schema.questions import Answer, Question, first_values

_NAMES = {SENSOR: "sensors", LOGIC: "logic solver", FINAL: "final elements"}
# These are too common elsewhere to show that a list is one of relief valves.
_RELIEF_LETTERS = re.compile(r"(?i)(?<![A-Z])(S[IR]?V|[PT]?SV|VS|VRV|PVV|TRV|HRV|CRV)(?![A-Z])")
_MOST_QUESTIONS = 3  # about odd tags


def answers_for_devices(sheet: SheetInQuestion, column: Unread) -> Iterator[Answer]:
    """Yield the group of a SIF that a column may name, unless the figures cover it already."""
    if sheet.table != "functions" or (sheet.reads(*RATE_SOURCES) and not sheet.groups):
        return
    for role in _roles_named(sheet, column):
        own = [group for group in sheet.groups if role_of(group) == role]
        untagged = [group for group in own if sheet.lacks("element", group)]
        if untagged and role != LOGIC:
            yield column.read_as(f"The tags of the {_NAMES[role]}", "tag", untagged[0])
        elif not own or (role != LOGIC and _names_further_devices(sheet, column)):
            label = f"{'Further' if own else 'The'} {_NAMES[role]}"
            read = column.read_as(label, "tag", f"{role} {len(own) + 1}" if own else role)
            generic = {} if sheet.mapping.starting_values else {"starting_values": True}
            yield Answer(label, {**read.options, **generic})


def _roles_named(sheet: SheetInQuestion, column: Unread) -> list[str]:
    """Return the roles of the devices in a column, by their tags, their words or its place."""
    of_others = (vocabulary.NOT_A_DEVICE_TAG, vocabulary.TAG_OF_ANOTHER_ASSET)
    if column.is_no_figure or any(each.search(column.words) for each in of_others):
        return []
    values = column.values
    if share_of(values, FAILED_DEVICE.search) > 0.5:  # the causes of a hazard
        return []
    tagged = [r for r in (SENSOR, FINAL) if share_of(values, partial(type_tagged, role=r)) > 0.3]
    if tagged and (column.content is Content.DEVICE_TAGS or role_of(column.words) in tagged):
        # One letter of another scheme can mislead, so a group that the list lacks is offered too.
        roles = list(map(role_of, sheet.groups))
        lacking = [role for role in (FINAL, SENSOR) if role not in roles]
        return tagged + lacking * (
            all(role in roles for role in tagged) and _names_further_devices(sheet, column)
        )
    if column.content not in (Content.OTHER, Content.VOTINGS, Content.DEVICE_TAGS):
        return []
    beside = [role_of(each.match.group or "") for each in sheet.neighbours(column) if each]
    is_named = share_of(values, lambda text: len(text) < 40 and type_named(text, LOGIC)) > 0.5
    if is_named or (beside == [SENSOR, FINAL] and share_of(values, devices_in) > 0.5):
        return [LOGIC]
    has_lists = any(len(devices_in(text)) > 1 and re.search("[,;&+]", text) for text in values)
    if has_lists and share_of(values, devices_in) > 0.8:  # tags of a scheme that we do not know
        lacking = [r for r in (FINAL, SENSOR) if r not in map(role_of, sheet.groups)]
        return lacking or [role for role in beside[:1] if role in (FINAL, SENSOR)]
    return []


def _names_further_devices(sheet: SheetInQuestion, column: Unread) -> bool:
    """Return whether a column names devices that no group, and no tag of a SIF, names."""
    read = (
        text for each in sheet.columns.sources_for("element", "tag") for text in set(each.texts)
    )
    known = {device_key(tag) for text in read for tag in devices_in(text)}
    return any(device_key(tag) not in known for text in column.values for tag in devices_in(text))


def answers_for_votings(sheet: SheetInQuestion, column: Unread) -> Iterator[Answer]:
    """Yield the groups whose voting a column may give, in a cell of its own or among other text."""
    if sheet.can_read(column, "voting"):
        beside = [group for group in sheet.groups_beside(column) if sheet.lacks("voting", group)]
        for group in beside:
            yield column.read_as(f"The voting of the {group}", "voting", group)
        if not beside and sheet.lacks("voting"):
            yield column.read_as("The voting", "voting")
    elif (
        sheet.lacks("voting")
        and sheet.lacks("element", SENSOR)
        and any(map(votings_in, column.values))
    ):
        yield column.read_as("The sensors, with their voting", "tag", SENSOR)


def ask_about_types(sheet: SheetInQuestion, column: Unread) -> Question | None:
    """Ask about words that would give some rows worse generic data than they get without them."""
    if not sheet.mapping.starting_values or column.content is not Content.OTHER:
        return None
    found = [(answer, words) for answer, words in _uses_of_words(sheet, column) if words]
    if not found:
        return None
    telling = {text for _, words in found for text in words}
    asks = "It is not read, and its words would change the generic data. What is it?"
    answers = [*(answer for answer, _ in found), column.left_out()]
    return sheet.ask(column, asks, answers, passing(column.texts, telling.__contains__))


def _uses_of_words(sheet: SheetInQuestion, column: Unread) -> Iterator[tuple[Answer, list[str]]]:
    """Yield each way to read a column of words, and those of its cells that would then matter."""
    values, carried = column.values, Answer("The type or the service", {"carry": column.header})
    for group in sheet.groups_beside(column):
        if not any(sheet.columns.own(name, group) for name in RATE_SOURCES):
            worse = [text for text in values if _is_worse_than_usual(text, role_of(group))]
            yield column.read_as(f"The type of the {group}", "type", group), worse
    if vocabulary.TYPE_OR_SERVICE.search(column.words):  # it tells the type already
        return
    if sheet.table == "functions" and not sheet.reads(*RATE_SOURCES, "element"):
        yield carried, [text for text in values if _is_worse_than_usual(text, FINAL)]
    if sheet.table == "relief_valves" and not sheet.reads("lambda_fto_per_hour"):
        yield carried, [t for t in values if is_on_steam(t) or _is_worse_than_usual(t, RELIEF)]
        others = [text for text in values if names_another_device(sheet.table, text)]
        rule = {"skip": {column.header: "|".join(others)}}
        if column.header not in sheet.mapping.skip:
            yield (
                Answer("The kind of device: leave out those that are no relief valves", rule),
                others,
            )


def _is_worse_than_usual(text: str, role: str) -> bool:
    kind = type_named(text, role) if role else None
    return bool(kind and kind.rate_per_hour > USUAL_TYPE[role].rate_per_hour)


def ask_about_odd_tags(sheet: SheetInQuestion) -> Iterator[Question]:
    """Ask about rows that get a relief valve's generic data, though their tags are not like one.

    There is a question for each set of letters, unless there are many.
    """
    tag, mapping = sheet.columns.own("tag"), sheet.mapping
    if sheet.table != "relief_valves" or not tag or not mapping.starting_values:
        return
    is_valve = passing(sheet.tags, _RELIEF_LETTERS.search) | passing(sheet.tags, RELIEF_TAG.search)
    own_data = sheet.columns.sources_for("lambda_fto_per_hour")
    odd = ~is_valve & (sheet.tags != "") & ~any_filled((s.cells for s in own_data), len(is_valve))
    odd &= ~passing(sheet.tags, lambda each: type_given(mapping.types, RELIEF, [each]))
    if is_valve.sum() < max(odd.sum(), 1):  # then the plant has a scheme of its own
        return
    by_pattern: dict[str, list[str]] = {}
    fits_a_valve = cache(lambda pattern: any(fits(each, pattern) for each in sheet.tags[is_valve]))
    for each in sheet.tags[odd]:
        alike = re.sub(r"(?<=[^\W\d])[\W_]*\d.*", "*", each, count=1)
        by_pattern.setdefault(each if fits_a_valve(alike) else alike, []).append(each)
    if len(by_pattern) > _MOST_QUESTIONS:
        by_pattern = {"|".join(by_pattern): sheet.tags[odd].tolist()}
    for pattern, tags in by_pattern.items():
        skipped = "|".join(filter(None, [mapping.skip.get(tag.header), pattern]))
        answers = (
            Answer("Other devices: leave them out", {"skip": {tag.header: skipped}}),
            *_keeping_only_valves(sheet, is_valve, odd),
            Answer("Relief valves", {"types": {pattern: SPRING_VALVE.name}}),
        )
        asks = "These tags are unlike those of the relief valves. What are they?"
        yield Question(sheet.columns.label, tag.header, asks, first_values(tags), answers, (*tags,))


def _keeping_only_valves(
    sheet: SheetInQuestion, is_valve: BoolArray, odd: BoolArray
) -> list[Answer]:
    """Return the answer that keeps the valves, if one word of a column tells them from the rest."""
    for column in sheet.unread:
        texts = np.array(column.texts)
        kind, *others = set(texts[is_valve].tolist())
        if not others and re.search(r"[^\W\d]{3}", kind) and kind not in texts[odd]:
            label = f"Other devices: keep only rows whose {column.header} is {kind}"
            return [Answer(label, {"keep": {column.header: kind}})]
    return []


def ask_about_detected_failures(sheet: SheetInQuestion) -> Iterator[Question]:
    """Ask what detects a valve's failures. Its certificate may count a partial stroke as such."""
    columns = sheet.columns
    settled = {
        columns.header.texts[n] for n in columns.header.columns_called_any(sheet.mapping.answers)
    }
    for source in columns.sources_for("lambda_dd_per_hour"):
        if source.header in settled or source.header == source.name:  # ours is defined
            continue
        rows = _are_valves(sheet, source) & (numbers_in(source.cells) > 0)
        strokes = [s.cells for s in columns.sources_for("partial_coverage")]
        rows &= ~any_filled(strokes, len(rows))
        if rows.any():
            asks = (
                "A valve at rest shows few of its failures, and a certificate often counts those "
                "that a partial stroke finds as detected. What finds these?"
            )
            meanings = {
                "A partial stroke: count them as undetected": Meaning.PARTIAL_STROKE,
                "Diagnostics that always run": Meaning.DIAGNOSTICS,
            }
            answers = (Answer(k, {"answers": {source.header: str(v)}}) for k, v in meanings.items())
            yield sheet.ask(Unread(0, source.header, source.cells), asks, answers, rows)


def _are_valves(sheet: SheetInQuestion, source: Source) -> BoolArray:
    """Return the rows in which a column's group is a valve, as a final element is by default."""
    group = source.match.group
    named = [sheet.columns.own(name, group) for name in ("device", "part", "element")]
    cells = [each.texts for each in named if each] + ([] if group else [sheet.tags.tolist()])
    found = np.zeros(len(sheet.tags), dtype=bool)
    for row in np.flatnonzero(is_filled(source.cells)).tolist():
        texts = [each[row] for each in cells]
        role = role_of(group or " ".join(texts))
        kinds = (type_named(text, role) or type_tagged(text, role) for text in texts)
        kind = next(filter(None, kinds), USUAL_TYPE.get(role))
        found[row] = bool(kind and kind.is_valve)
    return found

"""Proposes what each column of a log is: by the names that systems use, and then by its cells."""

from collections.abc import Container, Iterable
from typing import Any

from numpy.typing import NDArray

from portfolios.cells import read_column
from portfolios.cells.device_tags import device_key
from portfolios.headers import log_headers as log
from portfolios.headers import vocabulary
from portfolios.headers.log_headers import AS_LEFT, DESCRIPTION, KEY, LOCATION, PLANNED, STATUS
from portfolios.headers.matching import plain_words
from portfolios.importing.contents import Content, content_of, filled_texts
from portfolios.importing.guessing import Proposal, add_guesses
from portfolios.importing.logs import words
from portfolios.importing.maintenance_systems.job_finder import bare_key
from portfolios.layouts.cell_contents import share_of
from portfolios.schema.history import HISTORY

# What a second column for one of these is read as. Any other is left to the check for repeats.
_SECOND = {"tag": LOCATION, "result": STATUS, "event": DESCRIPTION, "date": "", "remarks": ""}
_KNOWN_SHARE = 0.3  # of a column's cells, for it to be guessed from their words
_USERS_OWN = ("given", "saved", "ignored")


def name_log_columns(
    sheet: Proposal, site_tag_keys: Container[str], maintenance_keys: Container[str]
) -> None:
    """Add a proposal for each column that neither the user nor the saved mapping settles."""
    _name_by_headers(sheet)
    _correct_by_cells(sheet)
    _guess_the_tag(sheet, site_tag_keys)
    for index in _free(sheet) if KEY not in targets_of(sheet) else ():
        texts = filled_texts(sheet.body[:, index])
        if share_of(texts, lambda text: len(text) > 2 and bare_key(text) in maintenance_keys) > 0.5:
            sheet.guess(index, KEY)
    _guess_by_words(sheet)
    add_guesses(sheet)
    _withdraw_doubtful_guesses(sheet)


def targets_of(sheet: Proposal) -> set[str]:
    """Return the names of the history's columns and of the log's own that a sheet gives."""
    own = {target for target, _ in sheet.found.values() if target in log.OWN_COLUMNS}
    return own | {name for _, name in sheet.places().values()}


def is_a_work_pack(headers: Iterable[str]) -> bool:
    """Return whether these are the headers of a work pack that proofplan wrote."""
    names = set(map(log.bare_name, headers))
    needed = [names & own for own in ({"tag"}, {"test"}, {"due", "month"}, {"datedone"})]
    return all(needed) or ("renewed" in names and sum(map(bool, needed)) == 3)


def lists_orders(targets: Container[str], headers: Iterable[str]) -> bool:
    """Return whether a log lists a system's orders, which are for all kinds of work."""
    has_number, has_status = "reference" in targets, STATUS in targets
    if any(map(log.is_a_systems_own, headers)) and (has_number or has_status):
        return True
    is_described = DESCRIPTION in targets or LOCATION in targets
    return KEY in targets or (has_number and has_status and is_described)


def _name_by_headers(sheet: Proposal) -> None:
    named = [
        (name, index)
        for index, text in enumerate(sheet.header.texts)
        if sheet.found.get(index, ("", ""))[1] not in _USERS_OWN and (name := log.name_of(text))
    ]
    theirs = {name for _, name in sheet.places(*_USERS_OWN).values()}
    for name, index in sorted(named, key=lambda each: each[0].rank):
        if name.column in _SECOND and name.column not in theirs:
            for other in sheet.indices_of(name.column, "known"):
                sheet.found[other] = _SECOND[name.column], "known"
        sheet.found[index] = _SECOND.get(name.column, ""), "known"
        if name.column not in theirs:
            sheet.found[index] = name.target, "known"
            theirs |= {name.column} - set(log.OWN_COLUMNS)
    for index in [index for index, found in sheet.found.items() if found == ("", "known")]:
        del sheet.found[index]
    if is_a_work_pack(sheet.header.texts):  # whose descriptions are of the assets, not of the work
        for index in [i for i, found in sheet.found.items() if found == (DESCRIPTION, "known")]:
            sheet.found[index] = "", "not used"


def _correct_by_cells(sheet: Proposal) -> None:
    """Correct each known header whose cells show that it means something else."""
    targets = {index: name for index, (_, name) in sheet.places("known").items()}
    for own in (STATUS, PLANNED):
        targets |= {index: own for index, found in sheet.found.items() if found == (own, "known")}
    for index, target in targets.items():
        cells = sheet.body[:, index]
        content = content_of(cells)
        if target == "result" and content is Content.NUMBERS and sheet.gives("set_pressure"):
            del sheet.found[index]
            if sheet.lacks("pop_pressure"):
                sheet.guess(index, "pop_pressure")
        elif target == "date" and content in (Content.YES_OR_NO, Content.STATUSES):
            sheet.found[index] = STATUS, "known"  # such as "Completed"
        elif target in (STATUS, "event") and content is Content.DATES:
            del sheet.found[index]  # such as "Test", or "Status date"
        elif target == "as_left" and (
            is_a_work_pack(sheet.header.texts) or read_column(cells, HISTORY.column(target)).errors
        ):
            sheet.found[index] = AS_LEFT, "known"  # it holds results, and not yes or no
        elif target == PLANNED and content in (Content.YES_OR_NO, Content.STATUSES):
            del sheet.found[index]


def share_of_site_tags(cells: NDArray[Any], site_tag_keys: Container[str]) -> float:
    """Return the fraction of a column's filled cells that are tags of the site, or end in one."""

    def ends_in_a_tag(text: str) -> bool:
        parts = device_key(text).split("-")
        starts = range(max(len(parts) - 1, 1)) if " " not in text else [0]
        return any("-".join(parts[start:]) in site_tag_keys for start in starts)

    return share_of(filled_texts(cells), ends_in_a_tag)


def _guess_the_tag(sheet: Proposal, site_tag_keys: Container[str]) -> None:
    shares = {i: share_of_site_tags(sheet.body[:, i], site_tag_keys) for i in _free(sheet)}
    best = max(shares, key=shares.__getitem__, default=None)
    if best is not None and shares[best] >= _KNOWN_SHARE and sheet.lacks("tag"):
        texts = filled_texts(sheet.body[:, best])
        are_whole = any(device_key(text) in site_tag_keys for text in texts)
        sheet.guess(best, "tag" if are_whole else LOCATION)


def _free(sheet: Proposal) -> list[int]:
    return [index for index, text in sheet.unclaimed().items() if text[:1] not in "#"]


def _guess_by_words(sheet: Proposal) -> None:
    """Take a column for the event, the result, the status or the description, if none is known."""
    for index in _free(sheet):
        header = plain_words(sheet.header.texts[index])
        if not vocabulary.SAYS_NOTHING_OF_THE_WORK.search(header):
            target, taken = _by_words(header, sheet.body[:, index]), targets_of(sheet)
            is_needless = target == DESCRIPTION and is_a_work_pack(sheet.header.texts)
            if target and target not in taken and not is_needless:
                sheet.guess(index, target)


def _by_words(header: str, cells: NDArray[Any]) -> str:
    """Return the column that a good part of these cells suggest, or ""."""
    texts = filled_texts(cells)
    if len(read_column(cells, HISTORY.column("event")).errors) < len(texts) / 2:
        return "event"
    if share_of(texts, words.is_known) >= _KNOWN_SHARE and _are_short(texts):
        if vocabulary.AFTER_THE_WORK.search(header):
            return ""
        said = {each for text in texts for each in words.said_by(text, True)}
        is_progress = said & {words.Says.DONE, words.Says.CLOSED, words.Says.OPEN}
        is_verdict = said & {words.Says.PASSED, words.Says.ACCEPTED, words.Says.FAILED}
        return "result" if is_verdict and not is_progress else STATUS
    of_work = share_of(texts, lambda t: words.WHOLE_TEST.search(t) or words.OTHER_WORK.search(t))
    return DESCRIPTION if of_work >= _KNOWN_SHARE else ""


def _are_short(texts: list[str]) -> bool:
    return (
        share_of(texts, lambda text: len(text.split()) <= words.MOST_IN_A_STATUS or text.isupper())
        >= 0.8
    )


def _withdraw_doubtful_guesses(sheet: Proposal) -> None:
    """Take no date for that of the work, unless its header or another column tells of work done."""
    tells_of_work = targets_of(sheet) & {STATUS, "result", "pop_pressure", "measured_wall_mm"}
    for index in sheet.indices_of("date", "GUESS"):
        header = plain_words(sheet.header.texts[index])
        if vocabulary.NOT_THE_DAY_OF_THE_WORK.search(header) or not (
            tells_of_work or vocabulary.DAY_OF_THE_WORK.search(header)
        ):
            del sheet.found[index]

"""Tells whether a sheet is a log, from what its columns would be read as."""

from dataclasses import dataclass

from portfolios.headers import vocabulary
from portfolios.headers.log_headers import KEY, LOCATION, STATUS
from portfolios.importing.contents import Content, content_of, filled_texts
from portfolios.importing.logs import words
from portfolios.importing.logs.naming import (
    is_a_work_pack,
    lists_orders,
    share_of_site_tags,
    targets_of,
)
from portfolios.importing.proposing import SiteNames, first_proposal
from portfolios.layouts.cell_contents import share_of
from portfolios.sources.sheets import Sheet

_OF_A_LOG = {Content.DATES, Content.STATUSES, Content.YES_OR_NO, Content.OTHER}


@dataclass(frozen=True)
class LogSigns:
    """Says how far a sheet looks like a log."""

    could_be_one: bool = False  # it has assets and dates
    is_an_export: bool = False  # it is a work pack, or a system's list of orders
    tells_of_work: bool = False  # its dates are the days of work, and its tags are the site's
    has_outcomes: bool = False  # it says how the work came out, in words that are known


def log_signs(sheet: Sheet, site: SiteNames) -> LogSigns:
    if not (proposal := first_proposal(sheet, "history", site)):
        return LogSigns()
    targets, headers, body = targets_of(proposal), proposal.header.texts, proposal.body
    is_dated = "date" in targets or any(content_of(cells) is Content.DATES for cells in body.T)
    of_the_site = any(share_of_site_tags(cells, site.tag_keys) for cells in body.T)
    if not (is_dated and (of_the_site or targets & {"tag", LOCATION, KEY})):
        return LogSigns()
    statuses = [index for index, (to, _) in proposal.found.items() if to == STATUS]
    has_status = any(share_of(filled_texts(body[:, i]), words.is_known) > 0 for i in statuses)
    has_known_date = bool(proposal.indices_of("date", "known"))
    is_numbered = bool(targets & {"reference", KEY})
    has_orders = lists_orders(targets, headers) and (
        (has_known_date and is_numbered)
        or (has_status and (has_known_date or "reference" in targets))
    )
    has_outcomes = has_status or "result" in targets
    has_outcomes |= any(share_of(filled_texts(cells), words.is_known) > 0.5 for cells in body.T)
    is_of_work = "date" in targets or has_outcomes
    # In a language that is not known, a log is one column of dates beside columns of words.
    others = [
        content_of(body[:, index])
        for index, header in proposal.unclaimed().items()
        if not vocabulary.SAYS_NOTHING_OF_THE_WORK.search(header)
    ]
    is_of_work |= others.count(Content.DATES) == 1 < len(others) and set(others) <= _OF_A_LOG
    return LogSigns(
        could_be_one=True,
        is_an_export=has_orders or is_a_work_pack(headers),
        tells_of_work=of_the_site and is_of_work,
        has_outcomes=has_outcomes,
    )

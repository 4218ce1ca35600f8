"""Chooses which sheets of a register to import, as which tables, and by which saved mapping."""

from collections import Counter
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace

from portfolios.cells.device_tags import device_key
from portfolios.cells.reader import fold
from portfolios.headers.tables import SHEET_TABLES, table_named
from portfolios.importing.calendars import describes_stops
from portfolios.importing.log_signs import log_signs
from portfolios.importing.mappings import Mappings, RegisterSheet
from portfolios.importing.proposing import SiteNames, first_proposal
from portfolios.layouts.columns import SheetMapping
from portfolios.layouts.recognising import Fit, fit_of, likeliest_table, table_by_name
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import InputError
from portfolios.sources.sheets import Sheet

# The share of their headers that two exports have in common if they are of one register. An
# export's name often holds its date, so one of another name counts too, but must be more alike.
_ALIKE_IF_NAMED_SO, _ALIKE_OTHERWISE = 0.5, 0.7
_LABELS = ("tag", "unit", "description", "crew")  # which a log may have as well as a register
_OF_A_SURVEY = ("wall_thickness_mm", "measured_wall_mm", "min_wall_mm", "rate_scale_mm_per_year")
_ROWS_THAT_COUNT = 50  # past this, a longer sheet is no likelier to be the register


@dataclass
class Chosen:
    """Holds a sheet that is to be imported, with its mapping."""

    sheet: Sheet
    mapping: RegisterSheet
    earlier: str = ""  # the key of the saved mapping that it was taken from


def choose_sheets(
    sheets: list[Sheet],
    names: Sequence[str],
    table: str | None,
    saved: Mappings,
    site: SiteNames,
    *,
    must_use_saved: bool,
) -> list[Chosen]:
    """Return the sheets to import, in the order of their tables.

    `names` and `table` are the user's choices, if any. A saved mapping is used where it fits a
    sheet.
    """
    if table and table not in SHEET_TABLES:
        raise InputError(f"No table is called {table}. Use one of: {', '.join(SHEET_TABLES)}.")
    wanted = [_sheet_called(name, sheets) for name in names] or [
        sheet
        for sheet in sheets
        if len(sheets) == 1 or not sheet.name.startswith(("_", "#"))
        if table_named(sheet.name) != "settings"
    ]
    saved = {key: own for key, own in saved.items() if table in (None, own.table)}
    chosen = _by_saved_mapping(wanted, saved)
    if must_use_saved and saved and not chosen:
        if len(saved) > 1 or len(wanted) > 1:
            raise InputError(
                f"The mapping is for {', '.join(saved)}, but the register has "
                f"{', '.join(sheet.name for sheet in sheets)}."
            )
        chosen = [Chosen(wanted[0], deepcopy(own), key) for key, own in saved.items()]
    rest = [sheet for sheet in wanted if all(sheet is not each.sheet for each in chosen)]
    if names:
        chosen += [Chosen(s, RegisterSheet(table or _table_of(s, site).table)) for s in rest]
    elif not chosen:
        chosen = _by_content([sheet for sheet in rest if sheet.grid.cells.size], table, site)
    if not names and chosen and all(each.mapping.table == "history" for each in chosen):
        rest = [sheet for sheet in wanted if all(sheet is not each.sheet for each in chosen)]
        more = [
            s for s in rest if _table_of(s, site).table == "history" and _tells_of_work(s, site)
        ]
        chosen += [Chosen(sheet, RegisterSheet("history")) for sheet in more]
    if not chosen:
        raise InputError(f"{sheets[0].file if sheets else 'The register'} holds no table.")
    return sorted(chosen, key=lambda each: list(SHEET_TABLES).index(each.mapping.table))


def choose_logs(
    sheets: list[Sheet], names: Sequence[str], saved: Mappings, site: SiteNames
) -> list[Chosen]:
    """Return every sheet that could be a log, or else those named, each with its mapping."""
    files = Counter(sheet.file for sheet in sheets)
    as_in_files = [replace(sheet, name=sheet.own_name) for sheet in sheets]
    named = [_sheet_called(name, as_in_files).name for name in names]
    wanted = [sheet for sheet in sheets if sheet.own_name in named or not names]
    chosen = _by_saved_mapping(wanted, {k: m for k, m in saved.items() if m.table == "history"})
    mapped = {id(each.sheet): each for each in chosen}
    return [
        mapped.get(id(sheet)) or Chosen(sheet, RegisterSheet("history"))
        for sheet in wanted
        if names
        or id(sheet) in mapped
        or files[sheet.file] == 1
        or log_signs(sheet, site).could_be_one
    ]


def _tells_of_work(sheet: Sheet, site: SiteNames) -> bool:
    signs = log_signs(sheet, site)
    return signs.is_an_export or signs.tells_of_work


def _sheet_called(name: str, sheets: list[Sheet]) -> Sheet:
    if named := [sheet for sheet in sheets if fold(sheet.name) == fold(name)]:
        return named[0]
    names = ", ".join(sheet.name for sheet in sheets)
    raise InputError(f"The register has no sheet called {name}. It has: {names}.")


def _headers(sheet: Sheet, mapping: SheetMapping) -> set[str]:
    header = mapping.header_in(sheet.grid)
    return {fold(text) for text in header.texts if text} if header else set()


def _by_saved_mapping(sheets: list[Sheet], saved: Mappings) -> list[Chosen]:
    """Pair sheets with the saved mappings that fit them, by name first. Only a log's fits many."""
    pairs = []
    for key, own in saved.items():
        named = [sheet for sheet in sheets if fold(sheet.name) == fold(own.sheet or key)]
        for sheet in sheets if own.table == "history" else named or sheets:
            ours, theirs = set(map(fold, own.columns)), _headers(sheet, own)
            likeness = len(ours & theirs) / len(ours | theirs) if ours else 0.0
            # A mapping written by hand may name only a few of the headers.
            is_named = any(sheet is each for each in named) and len(
                ours & theirs
            ) >= _ALIKE_IF_NAMED_SO * len(ours)
            is_named &= likeness >= _ALIKE_IF_NAMED_SO or own.notes is None
            if is_named or likeness >= _ALIKE_OTHERWISE:
                pairs.append(((is_named, likeness), Chosen(sheet, deepcopy(own), key)))
    chosen: list[Chosen] = []
    for _, pair in sorted(pairs, key=lambda each: each[0], reverse=True):
        is_taken = pair.mapping.table != "history" and pair.earlier in (e.earlier for e in chosen)
        if not is_taken and all(pair.sheet is not each.sheet for each in chosen):
            chosen.append(pair)
    return sorted(chosen, key=lambda each: [s.name for s in sheets].index(each.sheet.name))


def _table_of(sheet: Sheet, site: SiteNames) -> Fit:
    """Return the fit of the table that a sheet holds, by its name, headers and tags."""
    if (named := table_by_name(sheet)) in SHEET_TABLES:
        return fit_of(sheet, str(named))
    asset = likeliest_table(sheet, ASSET_NAMES)
    if site.tags and _is_a_log(sheet, asset, site):
        return fit_of(sheet, "history")
    if asset.is_complete:
        return asset
    shutdowns, crews = fit_of(sheet, "shutdowns"), fit_of(sheet, "crews")
    is_named_so = shutdowns.has("unit", "month") or shutdowns.clues
    if (is_named_so and not asset.has("tag")) or _is_a_calendar(sheet, asset, site):
        return shutdowns
    if not asset.has("tag") and crews.is_complete:
        return crews
    keys = [device_key(tag) for tag in asset.tags]
    for table, known in site.tags.items():
        if sum(key in known for key in keys) > len(keys) / 2:
            return fit_of(sheet, table)
    return asset


def _is_a_calendar(sheet: Sheet, asset: Fit, site: SiteNames) -> bool:
    """Return whether a sheet's cells are those of shutdowns, and nothing in it is an asset's."""
    if any(name not in _LABELS for _, name in asset.columns) or asset.has_its_tags:
        return False
    if any(device_key(tag) in site.tag_keys for tag in asset.tags):
        return False
    proposal = first_proposal(sheet, "shutdowns", site)
    return bool(proposal and describes_stops(proposal))


def _is_a_log(sheet: Sheet, asset: Fit, site: SiteNames) -> bool:
    """Return whether a sheet lists work on a site's assets, and not the assets themselves."""
    signs, history = log_signs(sheet, site), fit_of(sheet, "history")
    if signs.is_an_export or asset.is_complete:
        return signs.is_an_export
    shared = _LABELS + _OF_A_SURVEY * signs.has_outcomes
    if signs.tells_of_work and all(name in shared for _, name in asset.columns):
        return True
    is_named = history.has("event") or history.has("result", "date") or history.clues
    if history.has("tag") and is_named and history.score >= (len(asset.columns), False):
        return True
    return history.has("tag", "result") and _are_repeated(history.tags)


def _are_repeated(tags: Sequence[str]) -> bool:
    """Return whether more tags are repeated than a few mistakes in a register would explain."""
    return len(set(tags)) < 0.7 * len(tags)


def _by_content(sheets: list[Sheet], table: str | None, site: SiteNames) -> list[Chosen]:
    """Return the best sheet for each table, with any others that continue the same list."""
    named = [sheet for sheet in sheets if table_by_name(sheet)]
    if table:
        sheets = [sheet for sheet in named if table_named(sheet.name) == table] or sheets
    elif any(table_named(sheet.name) in ASSET_NAMES for sheet in named):
        sheets = named
    fits = [(s, fit_of(s, table) if table else _table_of(s, site)) for s in sheets]
    fits.sort(key=lambda pair: -len(pair[1].columns) * min(len(pair[1].tags), _ROWS_THAT_COUNT))
    taken: dict[str, list[tuple[Sheet, Fit]]] = {}
    for sheet, fit in fits:
        earlier = taken.get(fit.table)
        if earlier and _continues_list(fit, earlier):
            earlier.append((sheet, fit))
        elif not earlier and (not taken or sheet in named or _is_clear(fit)):
            taken[fit.table] = [(sheet, fit)]
    tables = {sheet.name: name for name, pairs in taken.items() for sheet, _ in pairs}
    return [Chosen(s, RegisterSheet(tables[s.name])) for s in sheets if s.name in tables]


def _is_clear(fit: Fit) -> bool:
    """Return whether a further sheet fits its table well enough to be imported unasked."""
    return fit.share >= 0.3 and (fit.is_complete or (fit.has("tag") and fit.clues > 0))


def _continues_list(fit: Fit, earlier: list[tuple[Sheet, Fit]]) -> bool:
    """Return whether a sheet has the same headers over other tags, and so is no mere revision."""
    seen = {tag for _, other in earlier for tag in other.tags}
    is_repeat = (
        fit.table in ASSET_NAMES and len(seen.intersection(fit.tags)) > len(set(fit.tags)) / 2
    )
    return fit.columns == earlier[0][1].columns and not is_repeat

"""Runs one import: it reads a register's sheets by their mappings, and joins them to the site."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, Self

import numpy as np

from portfolios.cells.reader import Style, fold
from portfolios.checking.devices import DEVICES
from portfolios.checking.drafts import Draft
from portfolios.checking.settings import setting_name
from portfolios.headers.matching import match_header
from portfolios.headers.tables import SHEET_TABLES, table_named
from portfolios.importing.advice import advice
from portfolios.importing.calendars import prepare_calendar
from portfolios.importing.choosing import Chosen, choose_sheets
from portfolios.importing.generic_data.by_table import fill_generic_data
from portfolios.importing.generic_data.filling import Filled, SheetFiller, fill_blanks
from portfolios.importing.generic_data.marking import (
    has_generic_rate,
    mark_assumed,
    mark_testless_functions,
)
from portfolios.importing.given_types import GenericType, type_called
from portfolios.importing.joining import Join
from portfolios.importing.logs.reader import LogReader
from portfolios.importing.logs.repeats import without_repeats
from portfolios.importing.lopa.columns import LopaSheet, lopa_among
from portfolios.importing.lopa.tables import LopaTables
from portfolios.importing.mappings import (
    REPEATED_TAG_RULES,
    Mappings,
    Meaning,
    RegisterSheet,
    kept_mappings,
)
from portfolios.importing.proposing import MappedColumn, SiteNames, has_column, propose
from portfolios.importing.questions.errors import question_on_the_table, questions_for_errors
from portfolios.importing.questions.registers import questions_about
from portfolios.importing.questions.unread import SheetInQuestion
from portfolios.importing.row_filters import rows
from portfolios.importing.row_filters.answered import (
    count_strokes_as_tests,
    read_percent_lost,
    records_of_last_tests,
    take_thinnest_of_lists,
)
from portfolios.importing.row_filters.bands import units_from_bands
from portfolios.importing.row_filters.interval_units import join_interval_units
from portfolios.importing.row_filters.model_names import shorten_model_names
from portfolios.importing.row_filters.other_devices import skip_other_devices
from portfolios.importing.row_filters.repeats import (
    join_repeated_functions,
    merge_repeats,
    settle_repeats,
)
from portfolios.importing.row_filters.statuses import warn_of_removed_assets
from portfolios.importing.row_filters.tags import join_tags, split_lists, take_notes_from_tags
from portfolios.importing.row_filters.votings import read_written_votings
from portfolios.layouts.columns import SheetColumns
from portfolios.layouts.results import Reading
from portfolios.layouts.stacked import gather_parts, spread_stacked_groups
from portfolios.loading.kept_notes import as_saved
from portfolios.loading.loader import Loader
from portfolios.loading.site_files import SiteFiles
from portfolios.loading.site_sheets import file_sheets
from portfolios.messages import message, option
from portfolios.schema.harm import HARM_VALUES
from portfolios.schema.kinds import ASSET_NAMES, RECOMMENDED_PRACTICE
from portfolios.schema.problems import Code, InputError, Problem, listed, nearest, quoted
from portfolios.schema.questions import (
    QUESTIONS,
    Answer,
    Ask,
    OpenQuestionsError,
    Question,
    questions_of,
    with_answers,
)
from portfolios.schema.settings import Settings
from portfolios.schema.settings.plain import as_text
from portfolios.site import Site
from portfolios.sources.file_types import Encoding
from portfolios.sources.options import ReadingOptions
from portfolios.sources.sheets import Sheet


@dataclass(frozen=True)
class ImportOptions:
    """Holds what the user asks of one import, over and above its saved mapping."""

    table: str | None = None
    sheets: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    fill: Mapping[str, Any] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    carry: Sequence[str] = ()
    keep: Mapping[str, str] = field(default_factory=dict)
    skip: Mapping[str, str] = field(default_factory=dict)
    repeated_tags: str | None = None
    reading: Mapping[str, str] = field(default_factory=dict)
    starting_values: bool = False
    values: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    answers: Mapping[str, str] = field(default_factory=dict)
    types: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, **arguments: Any) -> Self:
        """Return the options that these arguments of `import_register` give."""
        given = {name: each for name, each in arguments.items() if each}
        reading = {
            name: given.pop(name)
            for name in asdict(ReadingOptions())
            if name in given and name != "ignore"
        }
        for name in {"sheet", "ignore", "carry"} & given.keys():
            given[name] = [given[name]] if isinstance(given[name], str) else list(given[name])
        return cls(sheets=given.pop("sheet", ()), reading=reading, **given)

    def with_answers(self, answers: Iterable[Answer]) -> "ImportOptions":
        """Return these options, with those that give some answers."""
        given = with_answers(vars(self), answers)
        reading = {name: given.pop(name) for name in given.keys() - vars(self).keys()}
        return replace(ImportOptions(**given), reading={**self.reading, **reading})


class RegisterImport:
    """Runs one import, and writes nothing. `propose` settles its mappings, and `read` the site."""

    def __init__(
        self,
        register: Path,
        options: ImportOptions,
        *,
        site: SiteFiles | None,
        given_mappings: Mappings | None,
    ) -> None:
        if options.repeated_tags not in (None, *REPEATED_TAG_RULES):
            raise InputError(f"For repeated tags, choose one of: {', '.join(REPEATED_TAG_RULES)}.")
        if unknown := set(options.answers.values()) - set(Meaning):
            raise InputError(
                f"{quoted(min(unknown))} is no answer. Use one of: {', '.join(Meaning)}."
            )
        for name in filter(None, options.types.values()):
            type_called(name)  # raises for any other
        self.register, self._source, self.options = register, register, options
        self._site_files = site
        self.questions: list[Question] = []  # that do not stop the import
        self._stopping_questions: list[Question] = []  # about a log or a calendar
        self.generic_types: list[GenericType] = []
        self._retyped: set[str] = set()
        self._records: list[Reading] = []  # of the last tests, from the sheets of assets
        self._loaded: list[Sheet] = []  # kept for a reading with other answers
        self._lopa_sheet: Sheet | None = None  # which is imported as the tables that it gives
        self._keys: dict[str, str] = {}  # of each sheet's mapping
        self.mappings, self._given_mappings = kept_mappings(site), given_mappings
        self.loader = Loader()
        if site:
            self.loader.open_site(site)
        self.starts_site = not (self.loader.has_settings or self.loader.sheets)
        self.columns: list[MappedColumn] = []
        self.filled: list[Filled] = []
        self.chosen: list[Chosen] = []
        self._new_fills: set[str] = set()  # whose value the user has changed since the last import
        self._only_adds_cells: set[str] = set()  # tables whose required columns it lacks
        self._is_stacked = False
        self._function_tags: list[str] = []
        self._existing = self.loader.read_site()
        self.loader.may_choose_method = self.starts_site or self._existing.has_stated_pfds
        devices = self._existing.drafts.get("devices")
        self._own_devices: list[str] = [] if devices is None else devices.values["device"].tolist()
        self._first_note = len(self.loader.log.notes)
        self._names = SiteNames.of(self._existing.drafts)
        self._guesses_tables = not options.table
        self.notes: list[Problem] = []  # on how the register was read, once it has been

    def propose(self) -> None:
        """Choose the sheets, and propose how each of their columns is read."""
        options, log = self.options, self.loader.log
        saved = self.mappings if self._given_mappings is None else self._given_mappings
        encodings = [own.reading.get("encoding", "") for own in saved.values()]
        named = saved.get(self.register.stem)
        encoding = options.reading.get("encoding") or (
            named.reading.get("encoding", "") if named else next(filter(None, encodings), "")
        )
        encoding = self.loader.options_with({"encoding": encoding} if encoding else {}).encoding
        sheets = self._loaded = self._loaded or self._sheets(
            lambda: encoding or self.loader.encoding()
        )
        self.chosen = self._choose(sheets, saved)
        headers = []
        for each in self.chosen:
            self._add_options(each.mapping)
            columns, header = propose(
                each.sheet, each.mapping, options.columns, log.problems, self._names
            )
            self.columns += columns
            headers += [header] if header else []
        named_headers = (options.columns, options.ignore, options.carry, options.keep, options.skip)
        for name in chain(*named_headers, options.values, options.answers):
            if not any(has_column(header, name) for header in headers):
                log.problems.append(self._no_such_header(name))
        for sheet in sheets:
            if table_named(sheet.name) == "settings" and self.starts_site:
                self.loader.add_sheets([sheet])
            elif sheet is not self._lopa_sheet and all(sheet is not e.sheet for e in self.chosen):
                self._leave_out(sheet)

    def _sheets(self, encoding: Encoding) -> list[Sheet]:
        return file_sheets(self.register, encoding)

    def _choose(self, sheets: list[Sheet], saved: Mappings) -> list[Chosen]:
        if lopa := self._lopa_among(sheets, saved):
            self._lopa_sheet, mark = lopa.sheet, self.options.reading.get("decimal_mark")
            style = Style({"point": ".", "comma": ","}[mark], True) if mark else Style()
            made = LopaTables(lopa, self._names.tags, style, self.loader.log).sheets
            names = [each.name for each in made]
            return choose_sheets(made, names, None, saved, self._names, must_use_saved=False)
        return choose_sheets(
            sheets,
            self.options.sheets,
            self.options.table,
            saved,
            self._names,
            must_use_saved=self._given_mappings is not None,
        )

    def _lopa_among(self, sheets: list[Sheet], saved: Mappings) -> LopaSheet | None:
        """Return the LOPA sheet to import, unless the user has said how the file is to be read."""
        options, wanted = self.options, set(map(fold, self.options.sheets))
        if options.table or options.columns or self._given_mappings is not None:
            return None
        lopa = lopa_among([each for each in sheets if not wanted or fold(each.name) in wanted])
        return None if lopa is None or lopa.sheet.name in saved else lopa

    def _leave_out(self, sheet: Sheet) -> None:
        log = self.loader.log
        log.note("ignored", sheet.name, "", "the sheet is not imported")
        if not self.options.sheets and (sheet.grid.cells != "").any():
            text = "The sheet is not imported. To choose the sheets, give "
            log.note("warning", sheet.name, "", message(text, option(sheet=""), " for each."))

    def _add_options(self, mapping: RegisterSheet) -> None:
        """Add the user's options for this import to a sheet's mapping."""
        options = self.options
        if mapping.table == self.chosen[0].mapping.table:
            earlier = mapping.fill.items()
            self._new_fills |= {name for name, old in earlier if options.fill.get(name, old) != old}
            fill = mapping.fill | dict(options.fill)
            mapping.fill = {name: value for name, value in fill.items() if value != ""}
        mapping.ignore = list(dict.fromkeys([*mapping.ignore, *options.ignore]))
        mapping.carry = list(dict.fromkeys([*mapping.carry, *options.carry]))
        mapping.keep |= options.keep
        mapping.skip |= options.skip
        mapping.answers |= options.answers
        types = {p: name for p, name in mapping.types.items() if p not in options.types}
        mapping.types = types | {p: name for p, name in options.types.items() if name}
        mapping.reading |= options.reading
        for header, meanings in options.values.items():
            own = next((name for name in mapping.values if fold(name) == fold(header)), header)
            mapping.values[own] = mapping.values.get(own, {}) | dict(meanings)
        mapping.starting_values |= options.starting_values
        mapping.repeated_tags = options.repeated_tags or mapping.repeated_tags

    def _no_such_header(self, name: str) -> Problem:
        headers = [column.header for column in self.columns]
        like = nearest(name, headers)
        remedy = f"Did you mean {quoted(like)}?" if like else f"It has: {listed(headers, 40)}"
        return Problem(self.register.name, None, name, "", "No such header", remedy)

    def read(self) -> Site:
        """Return the joined site, or raise InputError led by the option likely to cure it."""
        try:
            return self._read()
        except InputError as error:
            guessed = self._guesses_tables and not any(each.earlier for each in self.chosen)
            if lines := list(advice(error.problems, self.columns, self._function_tags, guessed)):
                error.args = ("\n".join([*lines, "", str(error)]),)
            is_generic = all(each.mapping.starting_values for each in self.chosen)
            cures = questions_for_errors(error.problems, self.columns, is_generic)
            # The other questions depend on the table.
            kind = question_on_the_table(error.problems, self.columns) if guessed else []
            if questions := kind or [*questions_of(error), *self.questions, *cures]:
                raise OpenQuestionsError.beside(error, questions) from None
            raise

    def with_answers(self, answers: Iterable[Answer]) -> "RegisterImport":
        """Return another import of the same cells with these answers, ready to be read."""
        job = self._with_options(self.options.with_answers(answers))
        job._loaded = self._loaded
        job.propose()
        return job

    def _with_options(self, options: ImportOptions) -> "RegisterImport":
        site, given = self._site_files, self._given_mappings
        return RegisterImport(self.register, options, site=site, given_mappings=given)

    def ask_one_by_one(self, ask: Ask) -> ImportOptions:
        """Return the options, with the answers to this import's questions.

        The file is read again after each answer, which may settle other questions or raise more.
        """
        job, asked = self.with_answers(()), set[str]()
        while True:
            try:
                job.read()
                questions: Sequence[Question] = job.questions
            except InputError as error:
                questions = questions_of(error)
            for question in (each for each in questions if each.text not in asked):
                asked.add(question.text)
                if answer := ask(question):
                    job = job.with_answers([answer])
                    break
            else:
                return job.options

    def key_of(self, sheet: str) -> str:
        """Return the name under which the site keeps a sheet's mapping, once it has been read."""
        return self._keys[sheet]

    def _read(self) -> Site:
        log = self.loader.log
        registers = [each for each in self.chosen if each.mapping.table != "history"]
        devices_first = sorted(registers, key=lambda each: each.mapping.table != "devices")
        register = Reading.joined([*map(self._read_sheet, devices_first), *self._records])
        mark_assumed(register, self.filled)
        if self._is_stacked or any(each.mapping.repeated_tags == "join" for each in self.chosen):
            join_repeated_functions(register, self._is_stacked, log)
        earlier = [self.mappings[c.earlier] for c in self.chosen if c.earlier in self.mappings]
        partial_lists = self._only_adds_cells | self._partly_renewed()
        join = Join(
            self._existing,
            log,
            [filled for filled in self.filled if filled.header not in self._new_fills],
            {own.table for own in earlier if own.is_whole_table} - partial_lists,
            self._carried_headers(),
            retyped=self._retyped,
        )
        # A function that gains a test of its own in the join has no known interval for it.
        mark_testless_functions(self._existing, as_unknown=True)
        had_hazards = self._has_hazards()
        join.add(register)
        mark_testless_functions(self._existing, as_unknown=False)
        self._join_logs(join, with_assets=any(e.mapping.table in ASSET_NAMES for e in registers))
        if self._stopping_questions:
            raise OpenQuestionsError(self._stopping_questions, log.problems)
        if self.starts_site:
            self._start_settings()
        elif not had_hazards and self._has_hazards():
            self._warn_if_risk_is_not_priced()
        keys = self._replace_mappings(join)
        self._keys = {each.sheet.name: key for each, key in zip(self.chosen, keys, strict=True)}
        self._drop_earlier_questions()
        self.notes = list(dict.fromkeys(log.notes[self._first_note :]))
        site = self.loader.checked(self._existing, self._source)
        self._keep_notes(keys)
        return site

    def _join_logs(self, join: Join, with_assets: bool) -> None:
        """Add each log's records to the site. An open question about any of them stops them all."""
        logs = [each for each in self.chosen if each.mapping.table == "history"]
        if not logs:
            return
        drafts, log = self._existing.drafts, self.loader.log
        reader = LogReader(drafts, skips_other_tags=not with_assets)

        def prepare(columns: SheetColumns, mapping: RegisterSheet, style: Style) -> None:
            reader.prepare(columns, mapping, style)
            for header, value in mapping.fill.items():
                filled = fill_blanks(columns, header, value, style)
                join.assumed += [each for each in filled if each.header not in self._new_fills]

        for each in logs:
            rules = self.loader.rules(self.loader.options_with(each.mapping.reading), ())
            own = partial(prepare, mapping=each.mapping, style=rules.style)
            new = self.loader.read(each.sheet, each.mapping, rules, own).drafts.get("history")
            if new is not None and len(new := without_repeats(new, drafts.get("history"), log)):
                join.add(Reading({"history": new}))
        self._stopping_questions += reader.questions

    def _drop_earlier_questions(self) -> None:
        """Drop the site's questions about these sheets. Any that stay open are asked again."""
        if (asked := self._existing.drafts.get(QUESTIONS.name)) is not None:
            others = self.mappings.keys() - self._keys.values()
            gone = {*self._keys.values(), *(each.earlier for each in self.chosen)} - others - {""}
            stays = np.array([name not in gone for name in asked.values["register"]], dtype=bool)
            self._existing.drafts[QUESTIONS.name] = Draft.joined([asked], np.flatnonzero(stays))

    def _carried_headers(self) -> set[str]:
        mappings = [*self.mappings.values(), *(each.mapping for each in self.chosen)]
        return {header for own in mappings if own.carry for header in own.columns}

    def _partly_renewed(self) -> set[str]:
        """Return the tables that came from several sheets, of which this reads only some."""
        renewed = {each.earlier for each in self.chosen}
        return {
            o.table for key, o in self.mappings.items() if o.is_whole_table and key not in renewed
        }

    def _read_sheet(self, chosen: Chosen) -> Reading:
        mapping = chosen.mapping
        tables = {each.mapping.table for each in self.chosen}
        tables |= {"devices"} & self.loader.sheets.keys()
        rules = self.loader.rules(self.loader.options_with(mapping.reading), tables)
        return self.loader.read(
            chosen.sheet,
            mapping,
            replace(rules, joins_shared_tags=True),
            partial(self._prepare, mapping=mapping, style=rules.style),
        )

    def _prepare(self, columns: SheetColumns, mapping: RegisterSheet, style: Style) -> None:
        """Amend a sheet's rows before their cells are read. Blanks are filled last."""
        table = columns.table
        units_from_bands(columns)
        rows.apply_rules(columns, mapping.keep, mapping.skip)
        warn_of_removed_assets(columns, mapping)
        join_interval_units(columns)
        rows.blank_rates_of_no_loss(columns)
        take_thinnest_of_lists(columns)
        lists_parts = gather_parts(columns, style)
        take_notes_from_tags(columns)
        known = {key: tag for tags in self._names.tags.values() for key, tag in tags.items()}
        if table == "shutdowns":
            self._stopping_questions += prepare_calendar(columns, mapping, style)
        split_lists(columns, self._names.units, known)
        rows.carry_through(columns, mapping.carry)
        if table in ASSET_NAMES:
            is_stacked = lists_parts or spread_stacked_groups(columns)
            self._is_stacked |= is_stacked
            settle_repeats(columns, "join" if is_stacked else mapping.repeated_tags)
            given = {source.name for source in columns.sources}
            required = {column.name for column in SHEET_TABLES[table].columns if column.required}
            given |= {m.column.name for name in mapping.fill if (m := match_header(name, table))}
            if "device" in given and len(self._existing.drafts.get(DEVICES.name, ())):
                given |= {column.name for column in DEVICES.columns}
            only_adds_cells = not required <= given and not mapping.starting_values
            self._only_adds_cells |= {table} if only_adds_cells else set()
            join_tags(columns, self._names.tags.get(table, {}), only_adds_cells)
        if table == "functions" and (tags := columns.own("tag")):
            self._function_tags += map(as_text, tags.cells)
        read_written_votings(columns)
        shorten_model_names(columns)
        if mapping.starting_values:
            skip_other_devices(columns, self._own_devices, mapping.types)
        if table in (*ASSET_NAMES, "elements", DEVICES.name):
            self.questions += questions_about(SheetInQuestion(columns, mapping, self._site_names()))
            self._records.append(records_of_last_tests(columns, mapping, style))
            read_percent_lost(columns, mapping)
            count_strokes_as_tests(columns, mapping, style)
        if table in ASSET_NAMES and not is_stacked:  # only now, so that no row's cells are lost
            merge_repeats(columns, mapping.repeated_tags, style)
        for header, value in mapping.fill.items():
            self.filled += fill_blanks(columns, header, value, style)
        if mapping.starting_values:
            self._add_generic_data(columns, mapping, lists_parts)

    def _add_generic_data(
        self, columns: SheetColumns, mapping: RegisterSheet, lists_parts: bool
    ) -> None:
        if columns.table == "devices" and (named := columns.own("device")):
            self._own_devices += map(as_text, named.cells)
        # A part's row is no whole function, so it must not be given the groups that it lacks.
        with_data = None if lists_parts else self._functions_with_data()
        assumed = self._functions_with_generic_data()
        own_data = None if with_data is None else with_data - assumed
        filler = SheetFiller(columns, self._own_devices, mapping.types)
        fill_generic_data(filler, own_data, assumed)
        self.filled += filler.filled
        self.generic_types += filler.generic
        self._retyped |= filler.typed_by_pattern
        notes = self.loader.log.notes
        used = filler.headers_read - set(self.options.ignore)
        notes[:] = [
            replace(note, kind="converted", cause="read for the type of device")
            if (note.kind, note.table) == ("ignored", columns.label) and note.column in used
            else note
            for note in notes
        ]

    def _functions_with_data(self) -> set[str] | None:
        """Return the SIFs that have failure data in the site, or None if a sheet will give it."""
        if any(each.mapping.table == "elements" for each in self.chosen):
            return None
        elements = self._existing.drafts.get("elements")
        known = set() if elements is None else set(elements.values["function"].tolist())
        functions = self._existing.drafts.get("functions")
        if functions is not None:
            known |= set(functions.values["tag"][~functions.left_blank("lambda_du_per_hour")])
        return known

    def _functions_with_generic_data(self) -> set[str]:
        """Return the site's SIFs whose every rate is still generic data."""
        if (elements := self._existing.drafts.get("elements")) is None:
            return set()
        functions = elements.values["function"]
        return set(functions) - set(functions[~has_generic_rate(elements)])

    def _site_names(self) -> dict[str, list[str]]:
        """Return the names that the site knows, by the column of a register that may give them."""
        homes = {"crew": "crews", "unit": "shutdowns", "device": "devices"}
        drafts = {name: self._existing.drafts.get(table) for name, table in homes.items()}
        names = {name: each.values[name].tolist() for name, each in drafts.items() if each}
        own = self.loader.given.values.get("categories")
        return names | {"category": [*(own if isinstance(own, dict) else Settings().categories)]}

    def _start_settings(self) -> None:
        """Give a new site the recommended site rules, and an objective that suits its data."""
        values = self.loader.given.values
        stated = set(map(setting_name, values))
        if "practice" not in stated:
            values["practice"] = RECOMMENDED_PRACTICE
        if not self._has_hazards() and "objective" not in stated:
            values["objective"] = "targets"
            text = (
                'set to "targets", since the register has no hazard data: the plan is the least '
                "spend that keeps every target, and no risk is priced"
            )
            self.loader.log.note("converted", "settings", "objective", text)

    def _has_hazards(self) -> bool:
        return any(
            not draft.left_blank(name).all()
            for draft in self._existing.drafts.values()
            for name in ("category", *HARM_VALUES)
            if name in draft.values and "escalation_probability" in draft.values
        )

    def _warn_if_risk_is_not_priced(self) -> None:
        if self.loader.given.values.get("objective") == "targets":
            text = (
                'The site now has hazard data, but with "targets" no risk is priced. To price it, '
                "delete this setting."
            )
            self.loader.log.note("warning", "settings", "objective", text)

    def _replace_mappings(self, join: Join) -> list[str]:
        """Save this import's mappings in place of the earlier ones, and return their keys.

        A register with the headers of an earlier one, but none of its tags, is kept beside it.
        """
        for each in self.chosen:
            own = self.mappings.get(each.earlier)
            is_renamed = own is not None and (own.sheet or each.earlier) != each.sheet.name
            if own and not (is_renamed and own.table in join.shares_no_tag - {"history"}):
                del self.mappings[each.earlier]
                self.loader.kept_notes.pop(each.earlier, None)
        logs = [
            each.mapping.columns.keys() for each in self.chosen if each.mapping.table == "history"
        ]
        for key, own in list(self.mappings.items()):
            if own.table == "history" and own.columns.keys() in logs:  # which was not to be used
                del self.mappings[key]
            own.is_whole_table &= own.table not in join.gained_rows
        keys: list[str] = []
        for each in self.chosen:
            # Logs with the same headers share a mapping, so that a month of work packs adds one.
            alike = [key for key in keys if self.mappings[key].columns == each.mapping.columns]
            if alike and each.mapping.table == self.mappings[alike[0]].table == "history":
                keys.append(alike[0])
                continue
            key, number = each.sheet.name, 1
            while key in self.mappings:
                key = f"{each.sheet.name} ({(number := number + 1)})"
            each.mapping.sheet = "" if key == each.sheet.name else each.sheet.name
            table = each.mapping.table
            each.mapping.is_whole_table = table not in join.kept_rows | self._only_adds_cells
            self.mappings[key] = each.mapping
            keys.append(key)
        return keys

    def _keep_notes(self, keys: list[str]) -> None:
        """Keep each note but a plain renaming with its sheet's mapping, or else with the first."""
        kept: dict[str, list[dict[str, Any]]] = {key: [] for key in keys}
        for note in dict.fromkeys(self.loader.log.notes[self._first_note :]):
            if note.code is not Code.RECOGNISED:
                kept[self._keys.get(note.table, keys[0])].append(as_saved(note))
        for key, notes in kept.items():
            self.mappings[key].notes = notes

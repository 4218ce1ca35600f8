"""Saves and loads the mappings by which each register of a site is read."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

from portfolios.headers.log_headers import OWN_COLUMNS
from portfolios.headers.tables import SHEET_TABLES
from portfolios.layouts.columns import SheetMapping
from portfolios.loading.site_files import MAPPING_FILE, SiteFiles
from portfolios.schema.problems import InputError
from portfolios.schema.settings import FORMAT_VERSION
from portfolios.sources.settings_files import read_toml, toml_values
from portfolios.writing import toml_content

REPEATED_TAG_RULES = ("number", "unit", "first", "join")
END_OF_A_STOP = "end"  # which a calendar of shutdowns may give in place of the length
_LAST_CHANGED_IN = 2  # the format version, so that an import alone shuts no earlier release out
_HEADING = """\
# How an import reads each register. Under columns, each of its headers has one of
# proofplan's, with a unit in brackets where needed, or "" for none. A column that looks like a
# failure rate, a PFD, a test interval or a demand mode is left out only if ignore names it.
# The notes say what the import left out or converted, and every plan lists them.

"""


class Meaning(StrEnum):
    """Names each answer to a question that no column of the table stands for."""

    RESULT = "result"  # of the last test
    POP_PRESSURE = "pop pressure"
    SET_PRESSURE = "set pressure"
    PERCENT_OFF = "percent off"  # by which the pop pressure was above the set pressure
    PERCENT_LOST = "percent lost"  # of the nominal wall
    PARTIAL_STROKE = "partial stroke"  # is what finds a valve's detected failures
    DIAGNOSTICS = "diagnostics"


def helping_columns(table: str) -> tuple[str, ...]:
    """Return the columns that help to read a table's rows, but are none of the table's own."""
    return {"history": OWN_COLUMNS, "shutdowns": (END_OF_A_STOP,)}.get(table, ())


@dataclass
class RegisterSheet(SheetMapping):
    """Holds a sheet's mapping, with the rules that only an import applies."""

    sheet: str = ""  # its name, where another register has taken that as its key
    fill: dict[str, Any] = field(default_factory=dict)  # our header -> the value of its blank cells
    keep: dict[str, str] = field(default_factory=dict)  # header -> its cells in the rows wanted
    skip: dict[str, str] = field(default_factory=dict)
    carry: list[str] = field(default_factory=list)  # headers whose cells join the description
    answers: dict[str, str] = field(default_factory=dict)  # header -> its `Meaning`
    types: dict[str, str] = field(default_factory=dict)  # pattern -> a generic type of device
    repeated_tags: str = ""
    starting_values: bool = False
    reading: dict[str, Any] = field(default_factory=dict)  # as the [reading] section of a site
    is_whole_table: bool = False  # so a row that its next export lacks is removed
    notes: list[dict[str, Any]] | None = None  # None in format 1

    @property
    def is_format_1(self) -> bool:
        return self.is_whole_table and self.notes is None

    def used_otherwise(self) -> list[str]:
        helping = [
            name for name, target in self.columns.items() if target in helping_columns(self.table)
        ]
        ruled = [*self.carry, *self.keep, *self.skip, *self.answers]
        return ruled + helping

    def is_sound(self) -> bool:
        """Return whether every entry has the right type, since a user may edit the file."""
        texts = [*self.columns.values(), *self.keep.values(), *self.skip.values(), self.sheet]
        texts += self.types.values()
        return (
            self.table in SHEET_TABLES
            and all(word in tuple(Meaning) for word in self.answers.values())
            and self.repeated_tags in ("", *REPEATED_TAG_RULES)
            and isinstance(self.ignore, list)
            and isinstance(self.carry, list)
            and all(isinstance(text, str) for text in (*texts, *self.ignore, *self.carry))
            and all(isinstance(words, dict) for words in self.values.values())
            and not any(isinstance(value, dict | list) for value in self.fill.values())
        )


Mappings = dict[str, RegisterSheet]  # by the name of the sheet, or of the CSV file


def mappings_content(mappings: Mappings) -> bytes:
    """Return the mappings as the bytes of their TOML file."""
    sheets = {
        name: {
            key: value
            for key, value in asdict(sheet).items()
            if value or (key == "notes" and value is not None)
        }
        for name, sheet in mappings.items()
    }
    return toml_content({"format_version": _LAST_CHANGED_IN, "sheets": sheets}, _HEADING)


def load_mappings(path: Path) -> Mappings:
    if not path.is_file():
        raise InputError(f"There is no mapping file {path}.")
    return _mappings(read_toml(path, []), path)


def kept_mappings(files: SiteFiles | None) -> Mappings:
    """Return the mappings that a site keeps, which are none if it was never imported."""
    if files is None or MAPPING_FILE not in files.contents:
        return {}
    path = files.place.path_of(MAPPING_FILE)
    return _mappings(toml_values(path.name, files.contents[MAPPING_FILE], []), path)


def _mappings(content: dict[str, Any], path: Path) -> Mappings:
    version = content.pop("format_version", FORMAT_VERSION)
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"{path} has a format_version that this proofplan does not read.")
    try:
        mappings = {name: RegisterSheet(**sheet) for name, sheet in content.pop("sheets").items()}
        for_all = dict(content.pop("reading", {}))
        for sheet in mappings.values():
            sheet.reading = for_all | sheet.reading
            sheet.is_whole_table |= version == 1  # then an import replaced its tables
        if not content and all(sheet.is_sound() for sheet in mappings.values()):
            return mappings
    except (AttributeError, KeyError, TypeError, ValueError):
        pass
    raise InputError(
        f"{path} is not a mapping. Each [sheets.NAME] has a table ({', '.join(SHEET_TABLES)}) and "
        "may have columns, values, ignore, fill, keep, skip, carry, answers, types, "
        "repeated_tags, starting_values and reading."
    )

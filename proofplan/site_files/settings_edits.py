"""Makes the least edits to a site's settings, in site.toml or on a sheet.

Remarks and order stay.
"""

from collections.abc import Callable, Mapping, MutableMapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from portfolios.checking.settings import setting_name
from portfolios.layouts.settings_sheet import GivenSettings, setting_path
from portfolios.schema.settings.plain import as_text
from portfolios.sources.sheets import Sheet
from portfolios.sources.text_files import decode
from portfolios.writing import setting_rows
from proofplan.formats.csv_editing import decoded_exactly, encoded
from proofplan.formats.grid_edits import Cell, EditRefusedError
from proofplan.site_files.table_edits import EditedSheet

Settings = Mapping[str, Any]
Spelling = Callable[[str], str]  # gives the name that a key in the file stands for


def edit_toml(
    content: bytes, old: Settings, new: Settings, spelt: Spelling = setting_name
) -> bytes:
    """Return the file that states `old`, changed so that it states `new`."""
    text, codec = decoded_exactly(content, decode(content, "settings", "", [])[1])
    body = text.lstrip("\ufeff")
    try:
        document = tomlkit.parse(body.replace("\r\n", "\n"))
    except TOMLKitError as error:
        raise EditRefusedError(f"its settings cannot be edited ({error})") from error
    _edit_section(document, old, new, spelt)
    edited = tomlkit.dumps(document).replace("\n", "\r\n" if "\r\n" in body else "\n")
    return encoded(text.removesuffix(body) + edited, codec)


def _edit_section(
    section: MutableMapping[str, Any], old: Settings, new: Settings, spelt: Spelling
) -> None:
    for name in (name for name in {**old, **new} if old.get(name) != new.get(name)):
        spellings = (key for key in section if spelt(key) == name)
        key = name if name in section else next(spellings, name)
        if name not in new:
            section.pop(key, None)
        elif all(isinstance(each, Mapping) for each in (section.get(key), new[name])):
            _edit_section(section[key], old.get(name, {}), new[name], spelt)
        else:
            section[key] = new[name]


def edit_settings_sheet(
    edited: EditedSheet, sheet: Sheet | None, given: GivenSettings, old: Settings, new: Settings
) -> None:
    """Add to `edited` what turns the sheet that states `old` into one that states `new`."""
    was, now = dict(setting_rows(old)), dict(setting_rows(new))
    changed = [setting_path(key) for key in was | now if was.get(key) != now.get(key)]
    stale = [path for path in given.rows if any(_overlap(path, each) for each in changed)]
    grid, edit = sheet.grid.cells.tolist() if sheet else [], edited.edit
    key_at, values_at = given.key_column, given.value_columns
    edit.width = max(edit.width, values_at.start + 1)
    edit.data_rows = list(range(1, edit.first_free_row))
    for row in (given.rows[path] - 1 for path in stale):
        filled = (at for at in range(len(grid[row]))[values_at] if grid[row][at] != "")
        edit.cells |= {(row, at): None for at in filled if _is_value(grid[row], at, values_at)}
    row_of = {setting_path(as_text(cells[key_at])): row for row, cells in enumerate(grid)}
    for key, value in now.items():
        path = setting_path(key)
        if any(_overlap(path, each) for each in (*changed, *stale)):
            cell: Cell = as_text(value) if isinstance(value, bool) else value
            if path in row_of:
                edit.cells[row_of[path], values_at.start] = cell
            else:
                edit.new_rows.append({key_at: key, values_at.start: cell})


def _is_value(row: list[Any], column: int, values_at: slice) -> bool:
    """Return whether a cell is a setting's value or one of its list of numbers, not a remark."""
    is_first = all(cell == "" for cell in row[values_at.start : column])
    return is_first or as_text(row[column]).replace(".", "").isdigit()


def _overlap(path: tuple[str, ...], other: tuple[str, ...]) -> bool:
    """Return whether two settings are the same, or one is a section that holds the other."""
    return path[: len(other)] == other[: len(path)]

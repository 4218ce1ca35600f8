"""Finds the assets that a tag, a tag pattern or a group's name stands for."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from portfolios.schema import ASSET_TABLES
from portfolios.schema.problems import InputError, Likeness, folded_name, quoted, similar_names
from portfolios.schema.table import Tables

GROUP_COLUMNS = ("unit", "class", "crew")


class AssetGroups:
    def __init__(self, site: Tables) -> None:
        self._tables = [site.table(table.name) for table in ASSET_TABLES]
        self._tags: list[str] = [tag for table in self._tables for tag in table["tag"].tolist()]
        self._known = set(self._tags)

    def tags(self, name: str) -> list[str]:
        """Return the tags that a name means, or raise InputError with the nearest names.

        `name` is a tag, a pattern with * or ?, or unit:NAME, class:NAME or crew:NAME.
        """
        if name in self._known:
            return [name]
        wanted = folded_name(name)
        if same := [tag for tag in self._tags if folded_name(tag) == wanted]:
            if len(same) > 1:
                raise _unknown("tag", name, same)
            return same
        column, colon, value = name.partition(":")
        if colon and folded_name(column) in GROUP_COLUMNS:
            return self._members(folded_name(column), value)
        pattern = wanted.replace("[", "[[]")
        if found := [tag for tag in self._tags if fnmatchcase(folded_name(tag), pattern)]:
            return found
        groups = [f"{each}:{value}" for each in GROUP_COLUMNS for _, value in self._pairs(each)]
        raise _unknown("tag", name, [*self._tags, *groups])

    def _members(self, column: str, name: str) -> list[str]:
        pairs = self._pairs(column)
        if found := [tag for tag, value in pairs if folded_name(value) == folded_name(name)]:
            return found
        raise _unknown(column, name, (value for _, value in pairs))

    def _pairs(self, column: str) -> list[tuple[str, str]]:
        """Return each asset's tag with its value in this column, where it has one."""
        return [
            (tag, value)
            for table in self._tables
            if column in table
            for tag, value in zip(table["tag"].tolist(), table[column].tolist(), strict=True)
            if value
        ]


def nearest_matches(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the names most like this one, or "" if there is none."""
    names = list(known)
    close = similar_names(name, names, Likeness.LISTED, 5) or similar_names(name, names, 0, 3)
    offered = ", ".join(map(quoted, close))
    return f" Nearest matches: {offered}." if offered else ""


def _unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    return InputError(f"No asset has the {what} {quoted(name)}.{nearest_matches(name, known)}")

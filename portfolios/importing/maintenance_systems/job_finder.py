"""Finds which of a site's jobs a row of a maintenance system is about."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from portfolios.cells.device_tags import TOGETHER, device_key, devices_in

_PARTIAL_WORDS = re.compile(r"partial|\b\d\d? ?%|\bP[SV]S?T\b|teilhub", re.IGNORECASE)


class Matched(NamedTuple):
    """Names a job of the site that a row is about."""

    tag: str
    device: str = ""  # where the row is about one of a subsystem's several devices
    is_partial: bool | None = None  # where a key says so

    def is_partial_given(self, description: str) -> bool:
        """Return whether the work is a partial test, by its key or else by its description."""
        says_so = bool(_PARTIAL_WORDS.search(description))
        return says_so if self.is_partial is None else self.is_partial


def bare_key(key: str) -> str:
    """Return a maintenance key without the leading zeros that a spreadsheet may have dropped."""
    return key.strip().upper().lstrip("0") or key.strip()


class JobFinder:
    """Finds a site's jobs by maintenance key, by tag and by device."""

    def __init__(self, tables: Mapping[str, Any]) -> None:
        """Take the columns of each table of assets, by the table's name."""
        self.table_of: dict[str, str] = {}
        self.keys_of: dict[str, set[str]] = {}
        self._by_key: dict[str, list[Matched]] = {}
        self._by_name: dict[str, Matched] = {}
        for table, rows in tables.items():
            partial_keys = rows.get("partial_maintenance_key", [""] * len(rows["tag"]))
            for tag, full, partial in zip(
                rows["tag"], rows["maintenance_key"], partial_keys, strict=True
            ):
                self._add(table, tag, bare_key(full), bare_key(partial))
        for tag in self.table_of:
            for device in tag.split(TOGETHER) if TOGETHER in tag else ():
                self._by_name.setdefault(device_key(device), Matched(tag, device))

    def _add(self, table: str, tag: str, full: str, partial: str) -> None:
        self.table_of[tag], self.keys_of[tag] = table, {full, partial} - {""}
        self._by_name.setdefault(device_key(tag), Matched(tag))
        for key in self.keys_of[tag]:
            is_partial = key == partial if partial and partial != full else None
            self._by_key.setdefault(key, []).append(Matched(tag, is_partial=is_partial))

    def by_key(self, keys: Iterable[str], names: Iterable[str]) -> list[Matched]:
        """Return the jobs of a plan or route, or only one of them if the row names it."""
        found = next(filter(None, (self._by_key.get(bare_key(key)) for key in keys)), [])
        named = self.by_name(names)
        if named and (own := [each for each in found if each.tag == named.tag]):
            return [own[0]._replace(device=named.device)]
        return [] if named and len(found) > 1 else found

    def called(self, name: str) -> Matched | None:
        """Return the job that has this tag, or this device, in any spelling."""
        return Matched(name) if name in self.table_of else self._by_name.get(device_key(name))

    def by_name(self, names: Iterable[str]) -> Matched | None:
        """Return the job that a name ends in, as a functional location ends in its tag."""
        for name in names:
            if name in self.table_of:
                return Matched(name)
            starts = [0, *(mark.end() for mark in re.finditer(r"[-_./ :]+", name))]
            for start in starts:
                is_tag = start == 0 or (
                    re.search(r"[^\W\d]", name[start:]) and re.search(r"\d", name[start:])
                )
                if is_tag and (found := self._by_name.get(device_key(name[start:]))):
                    return found
        return None

    def in_text(self, text: str) -> Matched | None:
        """Return the job whose tag is in a text, if the text names exactly one."""
        found = {self._by_name.get(device_key(tag)) for tag in devices_in(text)} - {None}
        return found.pop() if len(found) == 1 else None

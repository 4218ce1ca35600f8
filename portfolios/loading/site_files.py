"""Finds a site's files, and reads their content at one moment. Nothing here writes.

A change first puts each new file beside the old one, and then writes a journal that lists them.
From then on the change counts, so a reader takes the new files even if the run was killed before
it had renamed them all.
"""

from __future__ import annotations

import hashlib
import json
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from portfolios.headers.tables import table_named
from portfolios.schema import ASSET_TABLES
from portfolios.schema.problems import InputError
from portfolios.sources import limits

SETTINGS_FILE = "site.toml"
MAPPING_FILE = "mapping.toml"
TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
MISNAMED_SETTINGS = ("site.toml.txt", "settings.toml", "site.txt", "site.tml")
_READING_TRIES = 200
Digests = dict[str, str]  # SHA-256 by file name
Signature = tuple[tuple[object, ...], ...]


def content_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def mapping_path(site_path: Path) -> Path:
    """Return where a site keeps the mappings that it was imported with, and their notes."""
    if site_path.suffix.lower() == ".xlsx" and not site_path.is_dir():
        return site_path.with_suffix(f".{MAPPING_FILE}")
    return site_path / MAPPING_FILE


@dataclass(frozen=True)
class SitePlace:
    """Says where a site is: in a folder of files, or in one file with its mapping beside it."""

    path: Path  # as the user named it
    folder: Path  # with every link followed
    lone_file: str = ""  # the name of the workbook or table that is the whole site

    @classmethod
    def of(cls, path: Path) -> SitePlace:
        if path.suffix.lower() == ".toml" and not path.is_dir():
            return cls(path, path.parent.resolve())
        if path.is_file() or (path.suffix.lower() == ".xlsx" and not path.is_dir()):
            return cls(path, path.resolve().parent, path.resolve().name)
        return cls(path, path.resolve())

    @property
    def identity(self) -> Path:
        """Return a path that is the same for one site, by whichever name or link it is reached."""
        return self.folder / self.lone_file

    @property
    def journal(self) -> Path:
        return self.folder / f"{'.' * bool(self.lone_file)}{self.lone_file}.proofplan-change"

    @property
    def named_settings(self) -> str:
        """Return the name of the settings file, if the user gave that in place of the folder."""
        is_settings = self.path.suffix.lower() == ".toml" and not self.path.is_dir()
        return self.path.name if is_settings else ""

    def path_of(self, name: str) -> Path:
        """Return the real file behind one of the site's names, with every link followed."""
        if not self.lone_file:
            return (self.folder / name).resolve()
        if name != MAPPING_FILE:
            return self.folder / self.lone_file
        beside_link = mapping_path(self.path)
        real = beside_link if beside_link.exists() else mapping_path(self.folder / self.lone_file)
        return real.resolve()

    def waiting_path_of(self, name: str) -> Path:
        """Return where a file's new content waits, on the same disk, until it is renamed."""
        real = self.path_of(name)
        return real.with_name(f".{real.name}.proofplan-new")

    def names(self) -> list[str]:
        """Return the names of the files there that could be a part of a site."""
        if self.lone_file:
            return [name for name in (self.lone_file, MAPPING_FILE) if self.path_of(name).is_file()]
        files = sorted(self.folder.iterdir()) if self.folder.is_dir() else []
        settings = (SETTINGS_FILE, MAPPING_FILE, self.named_settings.lower(), *MISNAMED_SETTINGS)
        return [
            file.name
            for file in files
            if (is_table_file(file.name) or file.name.lower() in settings) and not file.is_dir()
        ]

    def signature(self) -> Signature:
        """Return a value that is quick to get, and that differs once any file has been saved."""
        return signature_of([self.journal, *map(self.path_of, self.names())])


def signature_of(paths: Iterable[Path]) -> Signature:
    """Return the identity, size and time of each of these files that is there."""
    found = []
    for path in paths:
        with suppress(OSError):
            facts = path.stat()
            found.append((path.name, facts.st_ino, facts.st_size, facts.st_mtime_ns))
    return tuple(found)


def is_table_file(name: str) -> bool:
    is_left_out = name.startswith((".", "~$", "_", "#"))
    return Path(name).suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES and not is_left_out


def _unrelated(names: Iterable[str]) -> list[str]:
    """Return the table files that hold none of a site whose assets' files bear their names."""
    tables = {name: table_named(Path(name).stem) for name in names if is_table_file(name)}
    has_assets = any(table.name in tables.values() for table in ASSET_TABLES)
    return [name for name, table in tables.items() if has_assets and not table]


@dataclass(frozen=True)
class Journal:
    """Records a change that counts already, though its files may not all be renamed yet."""

    who: str
    what: str
    old: Digests  # of the files that it replaces or removes
    new: Digests

    @classmethod
    def at(cls, place: SitePlace) -> Journal | None:
        with suppress(FileNotFoundError, NotADirectoryError, ValueError, TypeError):
            journal = cls(**json.loads(place.journal.read_bytes()))
            if all(Path(name).name == name for name in journal.old | journal.new):
                return journal
        return None

    def outstanding(self, place: SitePlace) -> dict[str, bytes | None]:
        """Return the content that each file has still to get, or None if it has still to go.

        A file that someone has edited since the run was killed keeps that edit.
        """
        contents: dict[str, bytes | None] = {}
        for name in self.old | self.new:
            now = _content_if_any(place.path_of(name))
            if now is not None and content_digest(now) != self.old.get(name):
                continue
            waiting = _content_if_any(place.waiting_path_of(name))
            if waiting is not None and name not in self.new:  # an empty file marks a removal
                contents[name] = None
            elif waiting is not None and content_digest(waiting) == self.new[name]:
                contents[name] = waiting
        return contents


def _content_if_any(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


@dataclass(frozen=True)
class SiteFiles:
    """Holds the content of a site's files, as they all were at one moment."""

    place: SitePlace
    contents: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    unread_workbooks: tuple[str, ...] = ()  # in the site's folder, but no part of the site

    @classmethod
    def read(cls, path: Path) -> SiteFiles:
        """Return the files, which are read again if a change arrives meanwhile."""
        place = SitePlace.of(path)
        for _ in range(_READING_TRIES):
            before = place.signature()
            try:
                files = cls._read_once(place)
                if place.signature() == before:
                    return files
            except OSError as error:
                if place.signature() == before:
                    raise unreadable(error, path) from error
            time.sleep(0.02)
        raise InputError(f"Another program keeps changing {path}. Try again when it has ended.")

    @classmethod
    def _read_once(cls, place: SitePlace) -> SiteFiles:
        journal = Journal.at(place)
        outstanding = journal.outstanding(place) if journal else {}
        names = [name for name in place.names() if name not in outstanding]
        unrelated = _unrelated([*names, *outstanding])
        unread = tuple(name for name in unrelated if name.lower().endswith(WORKBOOK_SUFFIXES))
        contents = {n: limits.content_of(place.path_of(n)) for n in names if n not in unread}
        return cls(place, contents, unread).changed(outstanding)

    def changed(self, contents: Mapping[str, bytes | None]) -> SiteFiles:
        """Return these files with some contents replaced. None removes a file.

        A file keeps the letter case of its name, since on Windows it is the same file in any.
        """
        spelt = {name.casefold(): name for name in self.contents}
        joined: dict[str, bytes | None] = dict(self.contents)
        for name, content in sorted(contents.items(), key=lambda each: each[1] is not None):
            joined[name if name in joined else spelt.get(name.casefold(), name)] = content
        kept = {name: content for name, content in sorted(joined.items()) if content is not None}
        return replace(self, contents=kept)

    def replaced_by(self, contents: Mapping[str, bytes]) -> SiteFiles:
        """Return the files of another site in this one's place. Files that are no table stay."""
        settings = (self.settings_name, MAPPING_FILE)
        gone = [name for name in self.contents if name in settings or table_named(Path(name).stem)]
        return self.changed({**dict.fromkeys(gone), **contents})

    @cached_property
    def own(self) -> dict[str, bytes]:
        """Return the files that make the site, without the others that lie in its folder."""
        unrelated = _unrelated(self.contents)
        return {name: each for name, each in self.contents.items() if name not in unrelated}

    @cached_property
    def digests(self) -> Digests:
        return {name: content_digest(content) for name, content in self.own.items()}

    @property
    def settings_name(self) -> str:
        """Return the name of the settings file, or "" if there is none."""
        wanted = (self.place.named_settings or SETTINGS_FILE).lower()
        return next((name for name in self.contents if name.lower() == wanted), "")


def differing_files(old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    """Return the names that only one side has, or under which the two sides differ."""
    return sorted(name for name in {*old, *new} if old.get(name) != new.get(name))


def unreadable(error: OSError, path: Path) -> InputError:
    advice = " If another program has it open, close it." if type(error) is PermissionError else ""
    return InputError(f"Could not read {error.filename or path}: {error.strerror}.{advice}")

"""Keeps every revision of a site's files in a SQLite database beside them."""

import shutil
import sqlite3
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from errno import EACCES, EIO, ENOSPC
from itertools import count
from pathlib import Path
from urllib.parse import quote

from portfolios.loading.site_files import Digests, SiteFiles, SitePlace
from proofplan.storage import pieces
from proofplan.storage.disk import rename

_SCHEMA = (
    "CREATE TABLE IF NOT EXISTS revisions (revision INTEGER PRIMARY KEY, "
    "time TEXT NOT NULL, who TEXT NOT NULL, what TEXT NOT NULL)",
    "CREATE TABLE IF NOT EXISTS contents "
    "(id INTEGER PRIMARY KEY, digest TEXT NOT NULL UNIQUE, recipe BLOB NOT NULL)",
    "CREATE TABLE IF NOT EXISTS files (revision INTEGER NOT NULL, name TEXT NOT NULL, "
    "content INTEGER NOT NULL, PRIMARY KEY (revision, name)) WITHOUT ROWID",
    pieces.SCHEMA,
)
_FILES = "SELECT name, digest, recipe FROM files JOIN contents ON content = id WHERE revision = ?"
_ABOUT = (
    "proofplan keeps every revision of the site in {name}.\r\n"
    "Copy this folder with the site. If you delete it, the site stays but its revisions are lost."
    "\r\n"
)
_SYSTEM_ERRORS = {
    sqlite3.SQLITE_FULL: ENOSPC,
    sqlite3.SQLITE_READONLY: EACCES,
    sqlite3.SQLITE_CANTOPEN: EACCES,
    sqlite3.SQLITE_PERM: EACCES,
    sqlite3.SQLITE_BUSY: EACCES,
    sqlite3.SQLITE_IOERR: EIO,
}


class DamagedStoreError(Exception):
    """The database is there, but it does not hold what was written to it."""


@dataclass(frozen=True)
class Revision:
    """Describes one state of a site's files: when it came about, who made it and what they did."""

    revision: int
    when: str  # ISO 8601, in the writer's time zone
    who: str
    what: str


class RevisionStore:
    """Stores a site's revisions.

    Reading writes nothing, and the caller of `add` holds the site's lock.
    """

    def __init__(self, place: SitePlace) -> None:
        self.path = place.folder / ".proofplan" / f"{place.lone_file or 'revisions'}.sqlite"
        self._about = self.path.with_suffix(".txt")

    @property
    def is_missing(self) -> bool:
        """Return whether the site has had revisions, but their database is gone or empty."""
        return self._about.is_file() and not self._has_content

    @property
    def _has_content(self) -> bool:
        return self.path.is_file() and self.path.stat().st_size > 0

    def revisions(self) -> list[Revision]:
        """Return every revision, oldest first."""
        with self._reading() as database:
            rows = database.execute("SELECT * FROM revisions ORDER BY revision")
            return [Revision(*row) for row in rows]

    def latest(self) -> tuple[Revision | None, Digests]:
        """Return the latest revision, if there is one, and the digests of its files."""
        with self._reading() as database:
            row = database.execute("SELECT * FROM revisions ORDER BY revision DESC").fetchone()
            files = database.execute(_FILES, (row[0],)) if row else ()
            return Revision(*row) if row else None, {name: digest for name, digest, _ in files}

    def contents(self, revision: int) -> dict[str, bytes]:
        """Return the content of each file of a revision, by name."""
        with self._reading() as database:
            files = database.execute(_FILES, (revision,)).fetchall()
            return {name: pieces.load_content(database, recipe) for name, _, recipe in files}

    def check(self, revision: int) -> None:
        """Raise DamagedStoreError unless the database is sound and holds that revision whole."""
        with self._reading() as database:
            (verdict,) = database.execute("PRAGMA quick_check(1)").fetchone()
            if verdict != "ok":
                raise ValueError("its pages do not agree")
            for _, _, recipe in database.execute(_FILES, (revision,)).fetchall():
                pieces.load_parts(database, recipe)

    def add(self, files: SiteFiles, who: str, what: str) -> None:
        self.path.parent.mkdir(exist_ok=True)
        when = datetime.now().astimezone().isoformat(timespec="seconds")
        with self._explaining_errors(), closing(sqlite3.connect(self.path, timeout=30)) as database:
            database.execute("BEGIN IMMEDIATE")
            for statement in _SCHEMA:
                database.execute(statement)
            query = "INSERT INTO revisions (time, who, what) VALUES (?, ?, ?)"
            number = database.execute(query, (when, _storable(who), _storable(what))).lastrowid or 0
            for name, content in files.own.items():
                stored = _content_id(database, files.digests[name], content)
                database.execute("INSERT INTO files VALUES (?, ?, ?)", (number, name, stored))
            database.commit()
        if not self._about.exists():
            self._about.write_bytes(_ABOUT.format(name=self.path.name).encode())

    def copy_to(self, place: SitePlace) -> None:
        """Start another site's revisions with these, unless there are none or they are damaged."""
        copy = RevisionStore(place).path
        with suppress(DamagedStoreError):
            if latest := self.latest()[0]:
                self.check(latest.revision)
                copy.parent.mkdir(exist_ok=True)
                with self._reading() as database, closing(sqlite3.connect(copy)) as target:
                    database.backup(target)

    def set_aside(self) -> Path:
        """Give a damaged database another name, so that a new one can start, and return it."""
        names = (self.path.with_suffix(f".damaged-{number}.sqlite") for number in count(1))
        aside = next(name for name in names if not name.exists())
        for ending in ("-journal", ""):
            if (part := Path(f"{self.path}{ending}")).exists():
                rename(part, Path(f"{aside}{ending}"))
        return aside

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        with self._explaining_errors(), ExitStack() as stack:
            yield stack.enter_context(closing(self._opened_to_read(stack)))

    def _opened_to_read(self, stack: ExitStack) -> sqlite3.Connection:
        if self._has_content:
            place = quote(self.path.as_posix())
            host = "//" * place.startswith("//")  # else a network drive's name is taken for one
            database = sqlite3.connect(f"file:{host}{place}?mode=ro", timeout=30, uri=True)
            try:
                if _has_tables(database):
                    return database
            except sqlite3.Error as error:
                database.close()
                if error.sqlite_errorcode != sqlite3.SQLITE_READONLY_ROLLBACK:
                    raise
                # A killed run has left a transaction to undo, which is done in a copy.
                scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
                for ending in ("-journal", ""):
                    shutil.copyfile(f"{self.path}{ending}", scratch / f"copy{ending}")
                if _has_tables(database := sqlite3.connect(scratch / "copy")):
                    return database
            database.close()
        empty = sqlite3.connect(":memory:")
        for statement in _SCHEMA:
            empty.execute(statement)
        return empty

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        """Tell trouble with the disk, which is an OSError, from damage to the database."""
        try:
            yield
        except (sqlite3.Error, zlib.error, ValueError, TypeError, AttributeError) as error:
            primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if number := _SYSTEM_ERRORS.get(primary_code):
                raise OSError(number, str(error), str(self.path)) from error
            cause = f"The site's revisions in {self.path} are damaged ({error})."
            raise DamagedStoreError(cause) from error


def _has_tables(database: sqlite3.Connection) -> bool:
    return bool(database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0])


def _content_id(database: sqlite3.Connection, digest: str, content: bytes) -> int:
    query = "SELECT id, recipe FROM contents WHERE digest = ?"
    if found := database.execute(query, (digest,)).fetchone():
        pieces.load_parts(database, found[1])  # a new revision must not rest on damaged pieces
        return int(found[0])
    query = "INSERT INTO contents (digest, recipe) VALUES (?, ?)"
    return database.execute(query, (digest, pieces.store_content(database, content))).lastrowid or 0


def _storable(text: str) -> str:
    """Return text that SQLite takes, though a file's name in it may not be valid Unicode."""
    return text.encode("utf-8", "replace").decode()

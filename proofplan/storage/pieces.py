"""Stores a file's content as pieces in SQLite, so that revisions share what they have in common.

The content itself decides where a piece ends. A changed or added row therefore makes one new piece,
wherever in the file it stands, and every revision can be read without any other.
"""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, pairwise
from zipfile import BadZipFile

from proofplan.storage.zip_parts import pack, unpack

SCHEMA = (
    "CREATE TABLE IF NOT EXISTS pieces "
    "(id INTEGER PRIMARY KEY, digest BLOB NOT NULL UNIQUE, deflated BLOB NOT NULL)"
)
_MEAN_PIECE_BYTES = 2**14
_LARGEST_PIECE_BYTES = 2**17
_WHOLE = ""  # in place of a part's name, for a file that is kept as it is


def store_content(database: sqlite3.Connection, content: bytes) -> bytes:
    """Add the pieces that the database lacks, and return the recipe that names them all."""
    recipe = {}
    for name, part in _parts(content).items():
        ids = [_stored_piece(database, piece) for piece in _pieces(part)]
        recipe[name] = [after - before for before, after in pairwise([0, *ids])]  # mostly ones
    return zlib.compress(json.dumps(recipe).encode())


def load_content(database: sqlite3.Connection, recipe: bytes) -> bytes:
    parts = load_parts(database, recipe)
    return parts[_WHOLE] if _WHOLE in parts else pack(parts)


def load_parts(database: sqlite3.Connection, recipe: bytes) -> dict[str, bytes]:
    """Return a file's parts by name. Raise ValueError if a piece is missing or has changed."""
    return {
        name: b"".join(_loaded_piece(database, number) for number in accumulate(steps))
        for name, steps in json.loads(zlib.decompress(recipe)).items()
    }


def _parts(content: bytes) -> dict[str, bytes]:
    """Return a workbook's unpacked parts, if packing them gives the very same file again.

    One changed cell changes all of a packed sheet, but only one piece of an unpacked one.
    """
    if content.startswith(pack({"x": b""})[:14]):
        with suppress(BadZipFile, zlib.error, RuntimeError, NotImplementedError):
            if pack(parts := unpack(content)) == content and _WHOLE not in parts:
                return parts
    return {_WHOLE: content}


def _pieces(content: bytes) -> Iterator[bytes]:
    row_end = next((end for end in (b"</row>", b"</si>") if end in content), b"\n")
    start = end = 0
    for row in content.split(row_end):
        end += len(row) + len(row_end)
        if zlib.crc32(row) % _MEAN_PIECE_BYTES < len(row) or end - start > _LARGEST_PIECE_BYTES:
            yield content[start:end]
            start = end
    yield content[start:]


def _stored_piece(database: sqlite3.Connection, piece: bytes) -> int:
    digest = hashlib.sha256(piece).digest()
    query = "SELECT id, deflated FROM pieces WHERE digest = ?"
    if found := database.execute(query, (digest,)).fetchone():
        if zlib.decompress(found[1]) != piece:
            raise ValueError(f"piece {found[0]} has changed")
        return int(found[0])
    query = "INSERT INTO pieces (digest, deflated) VALUES (?, ?)"
    return database.execute(query, (digest, zlib.compress(piece, 4))).lastrowid or 0


def _loaded_piece(database: sqlite3.Connection, number: int) -> bytes:
    query = "SELECT digest, deflated FROM pieces WHERE id = ?"
    found = database.execute(query, (number,)).fetchone()
    if not found or hashlib.sha256(piece := zlib.decompress(found[1])).digest() != found[0]:
        raise ValueError(f"piece {number} is missing or has changed")
    return piece

"""Reads a TOML file of settings, as an editor on Windows may have saved it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from portfolios.schema.problems import InputError, Problem
from portfolios.sources import limits
from portfolios.sources.text_files import decode


def read_toml(path: Path, notes: list[Problem]) -> dict[str, Any]:
    return toml_values(path.name, limits.content_of(path), notes)


def toml_values(name: str, content: bytes, notes: list[Problem]) -> dict[str, Any]:
    """Return what a TOML file holds, in whatever encoding it was saved."""
    limits.check_bytes(name, len(content), limits.SETTINGS_BYTES)
    text = re.sub(r"\r\n?", "\n", decode(content, name, "", notes)[0])
    text = text.replace("\xa0=", " =").replace("=\xa0", "= ")  # pasted from a web page
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r" \(at line (\d+), column \d+\)", str(error))
        line = int(found[1]) if found else None
        raise InputError(
            Problem(
                name,
                line,
                value=text.split("\n")[line - 1].strip() if line else "",
                cause=f"It is not valid TOML: {str(error)[: found.start() if found else None]}",
                remedy='Write name = value, with text and months in straight quotes: "2027-01"',
            )
        ) from None

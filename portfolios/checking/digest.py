"""Hashes a site's content, so that a plan knows the inputs that it was made from."""

from __future__ import annotations

import hashlib
import json
from typing import Any

import numpy as np
import pandas as pd

from portfolios.checking.checked import CheckedTables, states_setting
from portfolios.schema import TABLES, version_1, version_3
from portfolios.schema.columns import Column, Kind
from portfolios.schema.settings import Settings


def digest_of(site: CheckedTables) -> str:
    """Return the SHA-256 digest of a site's inputs, which its approvals are not.

    What is newer than format 1 counts only if it is used.
    """
    content = hashlib.sha256(json.dumps(_settings_in_use(site), sort_keys=True).encode())
    return _with_tables(content, site, sorted(TABLES.keys() - {"approvals"}))


def digest_with_approvals(site: CheckedTables, of_inputs: str) -> str:
    """Return the digest of all that a site holds. With no approvals, it is that of its inputs."""
    if site.approvals.empty:
        return of_inputs
    return _with_tables(hashlib.sha256(of_inputs.encode()), site, ["approvals"])


def _with_tables(content: hashlib._Hash, site: CheckedTables, names: list[str]) -> str:
    for name in names:
        frame = site.table(name)
        if frame.empty:
            continue
        first = version_1.COLUMNS.get(name, "").split()
        for column in sorted(TABLES[name].columns, key=lambda column: column.name):
            if column.name in first or _is_used(frame[column.name], column):
                content.update(f"\0{name}.{column.name}:{len(frame)}\0".encode())
                content.update(_as_bytes(frame[column.name], column.kind))
    return content.hexdigest()


def _settings_in_use(site: CheckedTables) -> dict[str, Any]:
    """Return the settings of format 1, and each newer one that differs from its default."""
    given, usual = map(version_3.without_unused_settings, (site.settings, Settings()))
    given["format_version"] = 1
    # Default categories follow from the values of harm, which are counted.
    if not states_setting(site, "categories"):
        given["categories"] = usual["categories"]
    if site.settings.practice.level_work and not states_setting(site, "catch_up_months"):
        given["catch_up_months"] = None  # only a stated one binds the assets with no last test

    def in_use(section: dict[str, Any], defaults: dict[str, Any], path: str) -> dict[str, Any]:
        first = version_1.SETTINGS[path].split()
        return {
            name: in_use(value, defaults[name], name)
            if not path and name in version_1.SETTINGS
            else value
            for name, value in section.items()
            if name in first or value != defaults.get(name)
        }

    return in_use(given, usual, "")


def _is_used(cells: pd.Series[Any], column: Column) -> bool:
    """Return whether a column holds anything but blanks and its default."""
    # A version 1 site could name its devices, and was known by their figures alone.
    # Nor does it count whether a figure was given or assumed, as with a default.
    if column.name in ("device", "assumed"):
        return False
    blanks = ("", column.default, *[False] * (column.kind is Kind.FLAG and not column.default))
    return any(value not in blanks for value in cells.unique().tolist() if pd.notna(value))


def _as_bytes(cells: pd.Series[Any], kind: Kind) -> bytes:
    """Return a column as bytes that are the same on every computer."""
    if kind in (Kind.NUMBER, Kind.WHOLE, Kind.FLAG):
        numbers = cells.to_numpy(dtype=float) + 0.0  # minus zero is zero
        return np.where(np.isnan(numbers), np.inf, numbers).astype("<f8").tobytes()
    if kind is Kind.DATE:
        return cells.to_numpy().astype("datetime64[D]").astype("<i8").tobytes()
    return json.dumps(cells.tolist()).encode()

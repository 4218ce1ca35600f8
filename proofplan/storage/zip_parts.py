"""Splits a workbook's archive into its parts, and joins them again.

The same parts always give the same bytes.
"""

import io
from collections.abc import Mapping
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo


def unpack(archive: bytes) -> dict[str, bytes]:
    with ZipFile(io.BytesIO(archive)) as parts:
        return {name: parts.read(name) for name in parts.namelist()}


def pack(parts: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        for name, part in parts.items():
            entry = ZipInfo(name)
            entry.create_system = 0
            archive.writestr(entry, part, ZIP_DEFLATED, compresslevel=3)
    return content.getvalue()

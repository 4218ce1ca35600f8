"""A description is a row's own words, then the columns that registers have carried into it."""

import re
from collections.abc import Collection


def merged_description(old: str, new: str, carried: Collection[str]) -> str:
    """Each part of the old one stays, unless the new one has that part. `carried` are headers."""
    if not (old and new and carried):
        return new or old
    parts = _parts(old, carried) | _parts(new, carried)
    return "; ".join(filter(None, [parts.pop("", ""), *parts.values()]))


def _parts(text: str, carried: Collection[str]) -> dict[str, str]:
    label = f"(?:{'|'.join(map(re.escape, carried))})(?=: )"
    parts = re.split(f"; (?={label})", text)
    return {(found[0] if (found := re.match(label, part)) else ""): part for part in parts}

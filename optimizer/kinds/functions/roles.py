"""Tells sensors, logic solvers and final elements apart, where their names leave no doubt.

An import may guess, since it marks its guess. A finding may not, so fewer words count here.
"""

import re
from functools import lru_cache

import numpy as np

from models.arrays import BoolArray
from optimizer.kinds.functions.inputs import Structure
from portfolios.schema.device_types import FINAL, LOGIC, SENSOR
from portfolios.site import Site

ROLES = (SENSOR, LOGIC, FINAL)
_MEASURED = "level|pressure|flow|temperature|limit|position|vibration|float|hand"
_WORDS = {
    SENSOR: rf"sensor|transmitter|detector|scanner|thermocouple|rtd|analy[sz]er|probe|initiator"
    rf"|(flow)?meter|push ?button|({_MEASURED}) switch(es)?|^switch$",
    LOGIC: r"plc|logic|solver|dcs|bpcs|control system|amplifier",
    FINAL: r"valve|actuator|damper|solenoid|contactor|breaker|final",
}
_TAG_LETTERS = {
    SENSOR: r"(pd?|[ltfa])([iz]?t|z?s[hl]{1,2})",
    FINAL: r"[xu]z?v|e?sdv|esv|bdv|sov",
}
_PATTERNS = [
    re.compile(
        rf"(?<![a-z])({_WORDS[role]})s?(?![a-z])"
        + (rf"|^[\d -]*({_TAG_LETTERS[role]})([ -]?\d+[a-z]?)?$" if role in _TAG_LETTERS else "")
    )
    for role in ROLES
]
# A name such as "transmitter loop" or "sensor and the rest" may stand for more than it names.
_SEVERAL = re.compile(r"\b(loop|complete|whole|entire|total|and|with|to|incl\w*)\b|[&+,]")


def lacking_roles(site: Site, structure: Structure) -> dict[str, BoolArray]:
    """Return, for each role, which functions plainly have no element in it.

    That is so only if the names of all the function's elements say what they are.
    """
    names = site.elements[["element", "part", "device", "subsystem"]].to_numpy(object).tolist()
    has_role = np.zeros((len(structure.function), len(ROLES)), dtype=bool)
    has_role[: len(names)] = np.reshape([_roles_named(*each) for each in names], (-1, len(ROLES)))
    has_role = has_role[structure.table_row]
    could_have = has_role | ~has_role.any(axis=1, keepdims=True)
    found = np.logical_or.reduceat(could_have, structure.first_rows)
    return {role: ~found[:, place] for place, role in enumerate(ROLES)}


@lru_cache(maxsize=100_000)
def _roles_named(*names: str) -> tuple[bool, ...]:
    """Return whether the names of one element give it each role. They may give it none."""
    texts = [name.casefold() for name in names if name]
    is_plain = not any(map(_SEVERAL.search, texts))
    return tuple(is_plain and any(map(pattern.search, texts)) for pattern in _PATTERNS)

"""Lists generic types of device, their generic data, and how to tell each from a name or a tag."""

import re
from dataclasses import dataclass
from functools import lru_cache

SENSOR, LOGIC, FINAL, RELIEF = "sensor", "logic", "final element", "relief"

_PDS = "SINTEF, PDS Data Handbook 2021"
_NUREG = "NUREG/CR-6928, 2020 update, with every failure taken as dangerous and undetected"
_OWN = "proofplan's own estimate"


@dataclass(frozen=True)
class DeviceType:
    """Describes a type of device, its generic data and the patterns by which it is recognised.

    `source` is where the rate comes from. The other values are the project's own estimates, unless
    the source says otherwise.
    """

    name: str
    role: str
    rate_per_hour: float  # dangerous undetected; for a relief valve, failures to open
    source: str
    words: str  # a pattern for its name
    letters: str = ""  # a pattern for the letters of its tags
    lowest_rate_per_hour: float = 1e-8  # the low end of the generic range
    full_coverage: float = 0.9
    partial_coverage: float | None = None
    beta: float = 0.1
    test_hours: float = 2  # for one device
    longest_interval_months: int | None = None
    is_valve: bool = False


def _relief(name: str, rate: float, source: str, words: str, most: int | None = None) -> DeviceType:
    return DeviceType(
        name, RELIEF, rate, source, words, "", 5e-8, test_hours=8, longest_interval_months=most
    )


def _valve(name: str, rate: float, source: str, words: str, letters: str) -> DeviceType:
    return DeviceType(
        name, FINAL, rate, source, words, letters, 3e-7, 0.65, 0.4, test_hours=4, is_valve=True
    )


SHUTDOWN_VALVE = _valve(
    "shutdown valve",
    2.3e-6,
    "exida's generic ball valve (1,980 FIT, 60% found by a full stroke), "
    f"with a solenoid from {_PDS}",
    r"valve|actuator|damper",
    r"[XUH]Z?V|E?SD?V|[ERS]{0,2}O?S?O?V|EBV|XSV|MOV|[PLTF]ZV",
)
OTHER_SENSOR = DeviceType("sensor of unknown type", SENSOR, 2e-6, _OWN, "")
SAFETY_PLC = DeviceType(
    "safety PLC",
    LOGIC,
    5.6e-7,
    f"{_PDS}: an input, a processor and an output",
    r"\b(plc|sis|esd system|solver|logic)\b",
    lowest_rate_per_hour=0,
    full_coverage=0.95,
)
STEAM_VALVE = _relief(
    "relief valve on steam",
    1.9e-6,
    _PDS,
    r"(?<![a-z])(steam|boiler|stm\b)|[hml]p ?(steam|stm\b)",
    12,
)
SPRING_VALVE = _relief("relief valve", 1.9e-6, _PDS, r"spring|conventional|bellows|balanced")

# The first that fits is taken, so the more particular come first.
DEVICE_TYPES = (
    DeviceType(
        "switch",
        SENSOR,
        2e-6,
        f"{_OWN}: twice SILSafeData's upper bound for a level switch",
        r"switch|push ?button",
        r"(PD?|[LTFZHV])Z?S[AHLOC]{0,3}|(PD?|[LTFH])XS[HL]{0,2}",
        5e-8,
    ),
    DeviceType(
        "fire or gas detector",
        SENSOR,
        1.5e-6,
        f"{_PDS}: a catalytic gas detector",
        r"detector|scanner",
        r"GD|FD|GT|B[ESTZ][A-Z]{0,2}",
        3e-8,
    ),
    DeviceType(
        "level transmitter",
        SENSOR,
        1.9e-6,
        _PDS,
        r"level|radar|displacer",
        r"L[IZ]?[TAE][A-Z]{0,3}|LZ(HH?|LL?)",
        2e-8,
    ),
    DeviceType(
        "flow transmitter",
        SENSOR,
        1.4e-6,
        _PDS,
        r"flow",
        r"F[IZ]?[TAE][A-Z]{0,3}|FZ(HH?|LL?)",
        2e-8,
    ),
    DeviceType(
        "temperature transmitter",
        SENSOR,
        8.4e-7,
        _NUREG,
        r"temperature|thermocouple|\brtd\b",
        r"T[IZ]?[TAE][A-Z]{0,3}|TZ(HH?|LL?)",
    ),
    DeviceType(
        "pressure transmitter",
        SENSOR,
        8.3e-7,
        _NUREG,
        r"pressure",
        r"PD?[IZ]?[TA][A-Z]{0,3}|PD?Z(HH?|LL?)",
    ),
    OTHER_SENSOR,
    DeviceType(
        "ordinary PLC",
        LOGIC,
        4.9e-6,
        f"{_PDS}: an input, a processor and an output",
        r"\b(dcs|bpcs|(ordinary|standard|general purpose) plc)\b",
        full_coverage=0.95,
    ),
    DeviceType(
        "relay or trip amplifier",
        LOGIC,
        6e-7,
        _OWN,
        r"relay|amplifier|hard.?wired|barrier|isolator",
        lowest_rate_per_hour=0,
        full_coverage=0.95,
        test_hours=1,
    ),
    SAFETY_PLC,
    DeviceType(
        "solenoid",
        FINAL,
        6e-7,
        f"{_OWN}: twice the figure of {_PDS}",
        r"^\W*(solenoid( valve)?|sov)s?\W*\d?$",
        r"[XUPLTF]Z?Y",
        0,
        test_hours=1,
    ),
    _valve(
        "control valve",
        3.8e-6,
        f"{_PDS}: one that moves only to shut down, with a solenoid",
        r"control valve",
        r"([PLTFA]|[PT]D|FF)C?V|HCV",
    ),
    _valve(
        "blowdown valve",
        3.1e-6,
        f"{_PDS}, with a solenoid",
        r"blow.?down|depressur",
        r"BDV|E?DV|EDPV",
    ),
    SHUTDOWN_VALVE,
    DeviceType(
        "contactor",
        FINAL,
        1e-6,
        _OWN,
        r"contactor|breaker|motor|\bmcc\b|pump|compressor|\bfan\b|heater",
        r"P|K|C|M|[PKC]M",
        0,
    ),
    _relief(
        "pilot-operated relief valve",
        5.7e-6,
        f"{_OWN}: three times a spring valve's, as the lives in API RP 581 are in moderate service",
        r"\bpilot(?![ -]*(gas|fuel|air|burner|flame|light|line|plant|unit|reactor|scale))"
        r"|\bpo(r|s|sr)v\b",
    ),
    _relief(
        "relief valve in dirty service",
        3.8e-6,
        _PDS,
        r"dirty|foul|corrosive|severe|\bsour\b|slurry|crude|polymer|acid|sludge|cok(e|ing)|bitumen"
        r"|chlorine|caustic|\b(cl2|hcl|hf|h2s|h2so4|tar)\b|asphalt|residue",
    ),
    STEAM_VALVE,
    SPRING_VALVE,
)
USUAL_TYPE = {SENSOR: OTHER_SENSOR, LOGIC: SAFETY_PLC, FINAL: SHUTDOWN_VALVE, RELIEF: SPRING_VALVE}
_TAG_LETTERS = re.compile(r"(?<![A-Z])([A-Z]{1,5})[ _-]?\d")
_DENIED = re.compile(r"(?i)\b(non[ -]?|not )[a-z]+|\b[a-z\d]+[ -]free\b")
# In "pressure control valve" and "level switch" the last word says what it is.
_ROLES_OF_A_NAME = (FINAL, LOGIC, SENSOR)


@lru_cache(maxsize=20_000)
def type_named(text: str, role: str = "") -> DeviceType | None:
    """Return the type that a text names, or None. With no role, relief valves are left out."""
    text = _DENIED.sub("", text) if role == RELIEF else text
    for each_role in (role,) if role else _ROLES_OF_A_NAME:
        for each in DEVICE_TYPES:
            if each.role == each_role and each.words and re.search(each.words, text, re.IGNORECASE):
                return each
    return None


def is_on_steam(text: str) -> bool:
    """Return whether a relief valve's description says that it is on steam."""
    return bool(re.search(STEAM_VALVE.words, _DENIED.sub("", text), re.IGNORECASE))


def letters_in(text: str) -> list[str]:
    """Return the letters of each tag in a text, such as PT and XV in "10-PT-1, XV2"."""
    return _TAG_LETTERS.findall(text.upper())


@lru_cache(maxsize=20_000)
def type_tagged(text: str, role: str = "") -> DeviceType | None:
    """Return the type that the tags in a text imply. Of several, it is the one that fails most."""
    kinds = [each for each in DEVICE_TYPES if each.role == (role or each.role)]
    found = (
        next((each for each in kinds if re.fullmatch(each.letters, letters)), None)
        for letters in letters_in(text)
    )
    return max(filter(None, found), key=lambda each: each.rate_per_hour, default=None)

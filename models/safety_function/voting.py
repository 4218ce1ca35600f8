"""Read and check MooN voting, in which M of N channels must work."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

MOST_CHANNELS = 16
MOST_UNLIKE_CHANNELS = 6  # the work grows with the factorial of their number

# Beta is quoted for 1oo2, and these are its factors for other votes. Those of PDS are as the PRISM
# SIL engine project transcribes them. Those of IEC 61508-6 are unchecked against the standard.
BETA_FACTORS: Mapping[str, Mapping[str, float]] = {
    "none": {},
    "iec": {"1oo3": 0.5, "2oo3": 1.5, "1oo4": 0.3, "2oo4": 0.6, "3oo4": 1.75},
    "pds": {"1oo3": 0.5, "2oo3": 2.0, "1oo4": 0.3, "2oo4": 1.1, "3oo4": 2.8},
}


class Voting(NamedTuple):
    needed: int
    channels: int
    switches_over: bool  # 1oo2D


def parse_voting(text: str) -> Voting:
    """Read "2oo3" or "1oo2D".

    >>> parse_voting("2oo3")
    Voting(needed=2, channels=3, switches_over=False)
    """
    match = re.fullmatch(r"(\d{1,6})oo(\d{1,6})(d?)", text.strip().lower())
    if not match:
        raise ValueError(f"voting {text!r} is not of the form MooN, such as 2oo3")
    voting = Voting(int(match[1]), int(match[2]), bool(match[3]))
    if not 1 <= voting.needed <= voting.channels:
        raise ValueError(
            f"voting {text} needs {voting.needed} working channels of {voting.channels}; "
            "M must be from 1 to N"
        )
    if voting.channels > MOST_CHANNELS:
        raise ValueError(f"voting {text} has more than {MOST_CHANNELS} channels")
    if voting.switches_over and voting[:2] != (1, 2):
        raise ValueError(f"voting {text} has no model: 1oo2D is the only D architecture")
    return voting


def beta_factors(scaling: str, own: Mapping[str, float]) -> dict[Voting, float]:
    """Return one of BETA_FACTORS, with a user's own factors laid over it."""
    if scaling not in BETA_FACTORS:
        raise ValueError(f"beta_scaling {scaling!r} is not one of {', '.join(BETA_FACTORS)}")
    return {parse_voting(text): each for text, each in {**BETA_FACTORS[scaling], **own}.items()}


def lacks_a_factor(voting: Voting, scaling: str, factors: Collection[Voting]) -> bool:
    """Return whether beta is to be scaled, but no factor is given for this vote."""
    needs_one = scaling != "none" and voting.channels > max(voting.needed, 2)
    return needs_one and voting not in factors


def channel_fault(voting: Voting, channels: Collection[str]) -> str:
    """Return why rows in these channels cannot form this vote, or "".

    A row with a blank channel is in every channel.
    """
    named, text = len(set(channels) - {""}), f"{voting.needed}oo{voting.channels}"
    if voting.switches_over and (named or len(channels) > 1):
        return "a 1oo2D group has one row, which holds the summed rates of a channel"
    if len({"".join(name.casefold().split()) for name in channels} - {""}) < named:
        return "two of its channels' names differ only in case or spaces"
    if named > voting.channels or (named < voting.channels and "" not in channels):
        return f"a {text} vote has {voting.channels} channel(s), and its rows name {named}"
    if named and voting.needed < voting.channels > MOST_UNLIKE_CHANNELS:
        return f"a redundant vote whose channels differ has at most {MOST_UNLIKE_CHANNELS} of them"
    return ""


def row_name(element: str, part: str, channel: str) -> str:
    """Return the name by which a row of the elements table is shown.

    >>> row_name("valves", "actuator", "A")
    'valves / actuator in channel A'
    """
    return element + f" / {part}" * bool(part) + f" in channel {channel}" * bool(channel)

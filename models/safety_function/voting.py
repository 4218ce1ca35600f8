"""MooN voting: M of N channels must work."""

import re
from typing import NamedTuple

MOST_CHANNELS = 16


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

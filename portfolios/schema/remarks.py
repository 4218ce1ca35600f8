"""Recognises a remark that speaks of a failure, in English.

It only raises a question, so a false alarm costs one answer and changes no result to a failure.
"""

import re

_ACTS = "lift|pop|open|close|shut|trip|operate|start|run|respond|move|stroke|act|work|alarm"
_BLOCKAGE = r"plugg(ed|ing)|block(ed|age)|clogg(ed|ing)|chok(ed|ing)|obstruct(ed|ion)"
_FAILURE = (
    r"fail(s|ed|ing|ures?)?|stuck|sticking|seized|jammed|inoperable|inoperative|defective|faulty"
    rf"|broken|(not|never|didn.?t|wouldn.?t|won.?t|doesn.?t|unable to) ({_ACTS})(s|p?ed|d|n?ing)?"
    r"|no (lift|pop|trip|response|movement)"
)
_EITHER = f"{_FAILURE}|{_BLOCKAGE}"
# These name a design, the cause of a demand or a fault that was not found.
_HARMLESS = re.compile(
    r"(?i)\b(fail(ure)?[- ](safe|closed?|open|last|position|action|mode)"
    r"|pass ?/ ?fail|blocked[- ]in|(power|air|flame|mains|utility) fail(ure)?"
    r"|(no|not|never|without|nil|zero|free (of|from)) ((signs?|evidence) of |any |found )?"
    rf"({_EITHER})((,| or| nor) ({_EITHER}))*)\b"
)
_OF_A_FAILURE, _OF_A_BLOCKAGE = (re.compile(rf"(?i)\b({each})\b") for each in (_FAILURE, _BLOCKAGE))


def speaks_of_a_failure(remark: str, *, blockage_is_measured: bool = False) -> bool:
    """Return whether a remark says that something was found failed or blocked.

    >>> speaks_of_a_failure("Stem seized, freed by hand"), speaks_of_a_failure("No failure found")
    (True, False)
    """
    rest = _HARMLESS.sub(" ", remark)
    is_blocked = not blockage_is_measured and _OF_A_BLOCKAGE.search(rest)
    return bool(is_blocked or _OF_A_FAILURE.search(rest))

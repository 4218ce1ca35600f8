"""Tells what the words in a log's cells say about the work. No unknown word earns credit."""

import re
from enum import Enum, auto
from functools import lru_cache
from unicodedata import normalize

from portfolios.cells.reader import BLANK_WORDS
from portfolios.importing.contents import FAILURE_WORDS


class Says(Enum):
    """Lists what a status or a result can say. One cell may say several of these."""

    DONE = auto()
    CLOSED = auto()  # the order is shut, which shows that it was done only beside an actual finish
    PASSED = auto()
    ACCEPTED = auto()  # a pass as a result; but as a status, a crew may have accepted the order
    FAILED = auto()
    PUT_OFF = auto()  # or cancelled, or tried in vain
    OPEN = auto()
    UNKNOWN = auto()


WAS_DONE = frozenset({Says.DONE, Says.CLOSED, Says.PASSED, Says.ACCEPTED, Says.FAILED})
NOT_DONE = frozenset({Says.PUT_OFF, Says.OPEN})

# A cell earns credit only if every word in it is one of these, or is a filler.
_CREDIT = {
    Says.DONE: "done complete completed comp compl finished performed executed tested inspected "
    "confirmed verified signed cnf rück erledigt durchgeführt fertig terminé terminée réalisé "
    "effectué completado completada realizado realizada concluído concluída completato eseguito "
    "voltooid uitgevoerd",
    Says.CLOSED: "close closed clsd teco tabg abgs abgeschlossen clôturé cerrado cerrada chiuso",
    Says.PASSED: "pass passed bestanden",
    Says.ACCEPTED: "ok okay accepted acceptable satisfactory sat good conforme goedgekeurd",
}
_WORD_SAYS = {word: says for says, words in _CREDIT.items() for word in words.split()}
_FILLERS = {"test", "work", "order", "job", "technically", "fully", "and", "off", "out"}
_NO_RESULT = ("unknown", "not recorded", "not known")
_CODE_NUMBER = re.compile(r"^\d+ ?[-:.] ?(?=\D)")  # as in "90 - Complete"

# The status codes of SAP PM, in English and in German, and of Maximo.
_SAP_DONE = {"cnf", "teco", "clsd", "rück", "tabg", "abgs"}
_SAP_PARTLY_DONE = {"pcnf", "trüc"}
_DROPPED_CODES = {"ncmp", "dlfl", "dlt", "lövm", "can", "canc", "cncl", "defr"}
_OPEN_CODES = {"crtd", "rel", "erof", "frei", "wappr", "appr", "wsch", "wmatl", "wpcond", "inprg"}
_FAILURE_CODES = {"broken", "adjreqd", "oot"}

PUT_OFF_IN_A_TEXT = re.compile(
    r"(?i)not (done|tested|carried out)|postponed|deferred|cancell?ed|no (access|permit)"
    r"|\b(unable to|could not|couldn't) (be )?(test|access)"
)
FAILED_IN_A_TEXT = re.compile(r"(?i)\bfailed\b|did not (trip|close|open|lift)")
_PUT_OFF = re.compile(
    r"cancel|void|abort|abandon|defer|postpon|resched|delet|duplicate|withdrawn|skipped|missed"
    r"|attempt|\b(not|un|in) ?(done|complete|performed|tested|required|executed|carried|accessible)"
    r"|no (access|permit)|unable to (test|access|isolate)"
    r"|storniert|abgebrochen|verschoben|annul|reporté"
    r"|nicht (erledigt|durchgeführt)|non (réalisé|effectué|eseguito)|n(o|ão) realizad"
)
_OPEN = re.compile(
    r"open|new|created|planned|scheduled|released|requested|assigned|pending|draft|(a)?waiting.*"
    r"|in ?progress|(not )?started|(on )?hold|(over)?due|offen|geplant|en cours|pendi?ente"
)
# "No failure", "fehlerfrei" and "failed to attend" are no failures, but nor are they passes.
_NO_REAL_FAILURE = re.compile(
    r"\b(no|not|without|ohne|keine?|sans|sin|sem|senza|geen) (\w+ )?(fail|def|fehl|mang|fall|falh)"
    r"|(free|frei)\b|fail\w* to (attend|access|gain|isolate|complete|test)"
)
_MAY_BE_OF_THE_ORDER = re.compile(r"reject|refus|rechaz")

# The word alone is not enough: a solenoid test, or a stroke test, is no proof of the whole.
WHOLE_TEST = re.compile(
    r"(proof|function\w*|trip|pop|lift|bench|full( stroke)?|loop|si[fls]|interlock|periodic|annual"
    r"|yearly|monthly|\d+ ?[my]\w*|p[sr]v|relief valve)\W*test|test\w* (and|&) (overhaul|cert)"
    r"|^\W*(\S*\d\S*\W+)*test\W*(\S*\d\S*\W*)*$|\bP[SV]S?T\b|partial stroke|re-?cert"
    r"|\b(funktions|wiederholungs)?prüfung",
    re.IGNORECASE,
)
PARTIAL_TEST_WORDS = re.compile(r"(?i)partial (stroke|test|proof)|\bP[SV]S?T\b|teilhub")
INSPECTION = re.compile(r"(?i)insp|survey|thickness|\b(UT|NDT)\b")
NAMES_A_TEST = re.compile(f"{WHOLE_TEST.pattern}|{INSPECTION.pattern[4:]}", re.IGNORECASE)
# Whatever is done for a test, before it or after it, is not that test.
ROUND_A_TEST = re.compile(
    r"(?i)^(?!.*(test|prüfung|insp).* (for|before|after|für|vor|nach) ).*(?<!due)(?<!pm)(?<!order)"
    r" (for|before|after|prior to|following|für|vor|nach) ([^\W\d]+ ){0,2}\w*(test|prüfung|insp)"
)
OTHER_WORK = re.compile(
    r"(?i)repair|\bfix|scaffold|paint|insulat|visual|prepar|lubric|greas|reparatur|(leak|lamp) test"
    r"|review|procedure|training"
)
CORRECTIVE = re.compile(r"(?i)\b(CM|EM|corrective|emergency|breakdown)\b")
NO_PROBLEM = ("none", "ok", "nff", "pass")
MOST_IN_A_STATUS = 4  # words


@lru_cache(maxsize=4096)
def said_by(cell: str, is_a_result: bool = False) -> frozenset[Says]:
    """Return what a status or a result says about the work. A blank says nothing.

    >>> for cell in ("TECO PRC SETC", "CLSD NCMP", "IN_PROGRESS", "Failed", "Done in part"):
    ...     print(*(each.name for each in said_by(cell)))
    CLOSED
    PUT_OFF
    OPEN
    FAILED
    UNKNOWN
    """
    cell = normalize("NFKC", cell)
    text = " ".join(re.sub(r"[_-]", " ", _CODE_NUMBER.sub("", cell.casefold())).split())
    if cell.casefold() in BLANK_WORDS or (is_a_result and text in _NO_RESULT):
        return frozenset()
    words, says = set(re.findall(r"[\w%?]+", text)), set()
    if FAILURE_WORDS.search(text) or words & _FAILURE_CODES or text == "action":
        if _NO_REAL_FAILURE.search(text) or (_MAY_BE_OF_THE_ORDER.search(text) and not is_a_result):
            return frozenset({Says.UNKNOWN})
        says.add(Says.FAILED)
    is_codes = all(len(word) <= 6 for word in words) and (cell.isupper() or len(words) == 1)
    if _PUT_OFF.search(text) or (is_codes and words & _DROPPED_CODES):
        says.add(Says.PUT_OFF)
    elif _OPEN.fullmatch(text) or (is_codes and words & _OPEN_CODES and not words & _SAP_DONE):
        says.add(Says.OPEN)
    if says:
        return frozenset(says)
    if is_codes and words & _SAP_DONE and not words & {*_SAP_PARTLY_DONE, "no", "not"}:
        words &= _WORD_SAYS.keys()  # SAP adds codes for materials, costs and printing
    says = {_WORD_SAYS.get(word, Says.UNKNOWN) for word in words - _FILLERS}
    return frozenset(says if says and Says.UNKNOWN not in says else {Says.UNKNOWN})


def is_known(cell: str) -> bool:
    """Return whether a cell is a status or a result whose meaning is known."""
    return bool(said_by(cell, True) - {Says.UNKNOWN})

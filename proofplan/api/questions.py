"""Answers the public what-if questions that need no solver, and writes the answers' pages."""

from optimizer.whatif import deferral, extension
from optimizer.whatif.deferral import Deferral
from optimizer.whatif.extension import WhatIf
from optimizer.whatif.turnaround import answer
from optimizer.whatif.turnaround.answer_types import Turnaround
from proofplan.documents.deferral import deferral_html
from proofplan.documents.turnaround import turnaround_html
from proofplan.plan_files.by_path import Place, taking_paths
from proofplan.storage.atomic import write_text_file
from proofplan.storage.guards import page_path

__all__ = [
    "Deferral",
    "Turnaround",
    "WhatIf",
    "defer",
    "turnaround",
    "what_if",
    "write_deferral",
    "write_turnaround",
]

defer = taking_paths(deferral.defer)
what_if = taking_paths(extension.what_if)
turnaround = taking_paths(answer.turnaround)


def write_deferral(
    deferral: Deferral, path: Place, *, reason: str = "", measures: str = ""
) -> None:
    """Write a deferral's record as one HTML page, to print and sign.

    Parameters:
        deferral: What `defer` gave.
        path: A file whose name ends in .html. A different earlier file of that name moves to
            proofplan-kept/.
        reason: Why the test is late. Blank leaves a box to fill in.
        measures: What is done meanwhile, which earns no credit. Blank leaves a box to fill in.

    Raises:
        InputError: The name does not end in .html.
        OSError: A file is open in another program, or the disk is full.

    Example:
        >>> late = proofplan.defer(site, tag="TSH-210", to="2028-06")
        >>> proofplan.write_deferral(late, "deferral.html", reason="No access")
    """
    write_text_file(page_path(path), deferral_html(deferral, reason, measures))


def write_turnaround(answer: Turnaround, path: Place, *, reason: str = "") -> None:
    """Write a turnaround's answer as one HTML page. With a wanted month, it is the pack to sign.

    Parameters:
        answer: What `turnaround` gave.
        path: A file whose name ends in .html. A different earlier file of that name moves to
            proofplan-kept/.
        reason: Why the shutdown moves. Blank leaves a box to fill in.

    Raises:
        InputError: The name does not end in .html.
        OSError: A file is open in another program, or the disk is full.

    Example:
        >>> answer = proofplan.turnaround(site, unit="Separation", plan=plan, to="2028-08")
        >>> proofplan.write_turnaround(answer, "pack.html", reason="The catalyst lasts longer")
    """
    write_text_file(page_path(path), turnaround_html(answer, reason))

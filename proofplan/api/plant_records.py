"""Holds the public functions that weigh the plant's records: evidence, compliance and status."""

from optimizer.programme import compliance as _compliance
from optimizer.programme import evidence
from optimizer.programme import status as _status
from optimizer.programme.status import Status
from proofplan.documents.status import status_html
from proofplan.plan_files.by_path import Place, taking_paths
from proofplan.storage.atomic import write_text_file
from proofplan.storage.guards import page_path

__all__ = [
    "Status",
    "compliance",
    "demand_evidence",
    "rate_evidence",
    "status",
    "with_updated_rates",
    "write_status",
]

compliance = taking_paths(_compliance.compliance)
demand_evidence = taking_paths(evidence.demand_evidence)
rate_evidence = taking_paths(evidence.rate_evidence)
with_updated_rates = taking_paths(evidence.with_updated_rates)
status = taking_paths(_status.status)


def write_status(status: Status, path: Place) -> None:
    """Write a programme's status as one HTML page, to print for the monthly meeting.

    Parameters:
        status: What `status` gave.
        path: A file whose name ends in .html. A different earlier file of that name moves to
            proofplan-kept/.

    Raises:
        InputError: The name does not end in .html.
        OSError: A file is open in another program, or the disk is full.

    Example:
        >>> proofplan.write_status(proofplan.status(site, plan, as_of="2027-01"), "status.html")
    """
    write_text_file(page_path(path), status_html(status))

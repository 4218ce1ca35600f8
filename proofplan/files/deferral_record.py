"""A deferral in words, and as a page to print and sign."""

from html import escape
from os import PathLike
from pathlib import Path

from optimizer.evaluators.wording import interval_text, money_text
from optimizer.whatif.deferral import Deferral
from portfolios.schema.problems import InputError
from proofplan.files.atomic import write_text_file
from proofplan.version import __version__

_STYLE = """
body { font: 10.5pt/1.35 system-ui, sans-serif; max-width: 46em; margin: 1.5em auto; }
h1 { font-size: 16pt; } h2 { font-size: 12pt; margin-bottom: .3em; }
table { border-collapse: collapse; width: 100%; break-inside: avoid; }
th, td { border: 1px solid #888; padding: .2em .5em; text-align: left; }
.verdict { border: 3px solid; padding: .5em; font-weight: bold; } .no { color: #a00; }
.box { border: 1px solid #888; min-height: 3em; padding: .3em; white-space: pre-wrap; }
.sign td { height: 2em; width: 24%; } footer { font-size: 8pt; overflow-wrap: anywhere; }
"""
_METHOD = (
    "The deferral is allowed if the gap from the last test to the new month would be allowed as "
    "the asset's standing interval. Events added are the demand rate times the rise in the "
    "probability of failure on demand, summed over the wait; for a pipeline, the rise in its "
    "probability of failure. Risk added is those events times the escalation probability and the "
    "cost of one event. The next interval counts from the deferred test."
)
_SIGNERS = ("Requested by", "Assessed by (functional safety)", "Approved by (operations)")


def verdict(deferral: Deferral) -> str:
    if deferral.allowed:
        return f"The deferral to {deferral.deferred_to} is within the asset's limits."
    return f"The deferral to {deferral.deferred_to} is NOT allowed, by {deferral.ruled_out_by}."


def facts(deferral: Deferral) -> dict[str, str]:
    currency = deferral.currency
    rows = {
        "Asset": " - ".join(filter(None, (deferral.tag, deferral.description))),
        "Site and unit": ", ".join(filter(None, (deferral.site, deferral.unit))),
        "Interval": f"{interval_text(deferral.interval_months)}, by {deferral.compared_with}",
        "Last full test": deferral.last_test,
        "Due": deferral.due,
        "Deferred to": (
            f"{deferral.deferred_to}: {interval_text(deferral.delay_months)} late, "
            f"{deferral.delay_months / deferral.interval_months:.0%} of the interval"
        ),
        "Latest month allowed": f"{deferral.latest or 'none'}, set by {deferral.latest_limited_by}",
        "Figure": (
            f"{deferral.measure} {deferral.value_on_time:.4g} on time, "
            f"{deferral.value_deferred:.4g} at a gap of {interval_text(deferral.gap_months)}"
        ),
        "Target": "none on this figure" if deferral.target is None else f"{deferral.target:.4g}",
    }
    if deferral.measure == "readiness":
        return rows | {"Downtime cost added": money_text(deferral.added_downtime_cost, currency)}
    return rows | {
        "Events added": f"{deferral.added_events:.3g}, before escalation",
        "Risk added": money_text(deferral.added_risk, currency),
    }


def write_deferral(
    deferral: Deferral, path: str | PathLike[str], *, reason: str = "", measures: str = ""
) -> None:
    """Write the record as one HTML page. A blank reason or measures leaves a box to fill in."""
    path = Path(path)
    if path.suffix.casefold() not in (".html", ".htm") or path.is_dir():
        raise InputError(f"The record is a web page: name a file that ends in .html, not {path}.")
    rows = "".join(
        f"<tr><th>{label}</th><td>{escape(text)}</td></tr>\n"
        for label, text in facts(deferral).items()
    )
    notes = "".join(f"<li>{escape(note)}</li>" for note in deferral.notes)
    signers = "".join(f"<tr><th>{role}</th><td></td><td></td><td></td></tr>" for role in _SIGNERS)
    title = f"Test deferral record: {escape(deferral.tag)}"
    page = f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style></head>
<body><h1>{title}</h1>
<p class="verdict{"" if deferral.allowed else " no"}">{escape(verdict(deferral))}</p>
<table>{rows}</table><ul>{notes}</ul>
<h2>Why the test cannot be done on time</h2><div class="box">{escape(reason)}</div>
<h2>Measures while it waits (no credit is taken)</h2><div class="box">{escape(measures)}</div>
<h2>Authorisation, for this one test</h2>
<table class="sign"><tr><th>Role</th><th>Name</th><th>Signature</th><th>Date</th></tr>
{signers}</table>
<h2>Method</h2><p>{_METHOD}</p>
<footer>proofplan {__version__}. Digest of the inputs: {deferral.input_digest}</footer>
</body></html>
"""
    write_text_file(path, page)

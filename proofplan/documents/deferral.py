"""Puts a deferral into words, and makes its page to print and sign."""

from optimizer.judge.judgement import State
from optimizer.whatif.deferral import Deferral
from portfolios.number_formats import figure_text, interval_text, money_text, percent_text
from portfolios.schema.deferrals import PARTIAL
from portfolios.schema.equipment import EQUIPMENT
from proofplan.documents.templates import render
from proofplan.wording.answers import allowed_text, grounds, hazard_texts, reliance_text


def verdict(deferral: Deferral) -> str:
    subject = f"The deferral {'of the partial test ' * (deferral.test == PARTIAL)}"
    subject += f"to {deferral.deferred_to}"
    if deferral.state == State.WITHIN_LIMITS:
        return f"{subject} is within the asset's limits."
    return f"{subject} is {allowed_text(deferral.state, deferral.ruled_out_by)}."


def remarks(deferral: Deferral) -> list[str]:
    """Return what a reader must know beside the verdict and the facts."""
    reliance = reliance_text(deferral.as_of, deferral.coming_tests)
    return [
        *hazard_texts(deferral.hazards),
        *filter(None, [deferral.rounding]),
        reliance,
        *deferral.notes,
    ]


def earlier_texts(deferral: Deferral) -> list[str]:
    """Return a sentence for each earlier deferral that bears on this one."""
    return [
        f"Earlier deferral: the {each['test']} test of {each['tag']}, from {each['due']} to "
        f"{each['deferred_to']}, "
        + (f"approved by {each['approved_by']}" if each["approved_by"] else "with no approval")
        + (f" ({each['reference']})" if each["reference"] else "")
        + (". It is counted here." if each["is_in_force"] else ". That test has been done.")
        for each in deferral.earlier
    ]


def facts(deferral: Deferral) -> dict[str, str]:
    """Return the rows of the deferral record by their labels, without those that do not apply."""
    currency, limit = deferral.currency, deferral.pfh_limit_per_hour
    whose = f" of {deferral.figures_of}" if deferral.figures_of not in ("", deferral.tag) else ""
    rows = {
        "Asset": " - ".join(filter(None, (deferral.tag, deferral.description))),
        "Site and unit": ", ".join(filter(None, (deferral.site, deferral.unit))),
        "Interval": f"{interval_text(deferral.interval_months)}, by {deferral.compared_with}",
        "Last test" if deferral.test == PARTIAL else "Last full test": deferral.last_test,
        "Due": deferral.due,
        "Deferred to": (
            f"{deferral.deferred_to}: {interval_text(deferral.delay_months)} late, "
            f"{percent_text(deferral.delay_months / deferral.interval_months)} of the interval"
        ),
        "Latest month allowed": _latest(deferral),
        "First to break": deferral.first_to_break,
        "Figure": (
            f"{deferral.measure}{whose} {figure_text(deferral.value_on_time)} on time, "
            f"{figure_text(deferral.value_deferred)} at a gap of "
            f"{interval_text(deferral.gap_months)}"
        ),
        "Target": "none on this figure"
        if deferral.target is None
        else figure_text(deferral.target),
        "PFH": limit
        and f"{figure_text(deferral.pfh_per_hour)} an hour, against a limit of {limit:g}",
        "Peak PFD": deferral.peak_pfd
        and f"{figure_text(deferral.peak_pfd)}, just before the deferred test",
    }
    if deferral.measure == EQUIPMENT.measure:
        rows["Downtime cost added"] = money_text(deferral.added_downtime_cost, currency)
    elif deferral.added_risk is None:
        rows["Risk added"] = "not priced"
    else:
        rows["Events added"] = f"{figure_text(deferral.added_events, 3)}, before escalation"
        rows["Risk added"] = money_text(deferral.added_risk, currency)
    if deferral.approved_by:
        rows["Approval on record"] = (
            f"{deferral.approved_by}, {deferral.approved_on}, {deferral.reference}. "
            "This is not an electronic signature."
        )
    return {label: str(text) for label, text in rows.items() if text}


def _latest(deferral: Deferral) -> str:
    if deferral.latest:
        return f"{deferral.latest}, set by {deferral.latest_limited_by}"
    if deferral.allowed:
        return f"not set: {deferral.latest_limited_by}"
    return f"none, by {deferral.latest_limited_by}"


def deferral_html(deferral: Deferral, reason: str, measures: str) -> str:
    words = {"verdict": verdict(deferral), "facts": facts(deferral)}
    return render(
        "deferral.html",
        deferral=deferral,
        reason=reason,
        measures=measures,
        digest=deferral.input_digest,
        fingerprint=deferral.fingerprint,
        grounds=list(grounds(deferral.findings, deferral.tag)),
        remarks=remarks(deferral),
        **words,
    )

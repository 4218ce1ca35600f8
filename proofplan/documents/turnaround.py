"""Puts a turnaround's answer into words, and makes its pack to print and sign."""

from optimizer.judge.judgement import State
from optimizer.whatif.turnaround.answer_types import Turnaround
from portfolios.number_formats import money_text
from portfolios.schema.problems import counted
from proofplan.documents.templates import render
from proofplan.wording.answers import OPEN_ENDING, grounds, hazard_texts, reliance_text


def _ending(answer: Turnaround) -> str:
    return OPEN_ENDING * (answer.state == State.OPEN)


def remarks(answer: Turnaround) -> list[str]:
    """Return what a reader must know beside the verdict."""
    return [
        reliance_text(answer.as_of, answer.coming_tests),
        *hazard_texts(answer.hazards),
        *answer.notes,
    ]


def latest_text(answer: Turnaround) -> str:
    subject, latest = f"The shutdown of {answer.unit} in {answer.shutdown}", answer.latest_month
    ending = "" if answer.wanted else _ending(answer)
    if not answer.has_a_limit:
        return f"{subject} is limited by no target or site rule up to {latest}{ending}."
    if latest is not None and latest >= answer.shutdown:
        return (
            f"{subject} can move to {latest} at the latest{ending}."
            if latest > answer.shutdown
            else f"{subject} cannot move later."
        )
    cure = "no earlier month cures that" if latest is None else f"it must come by {latest}"
    text = f"{subject} breaks a limit where it is, and {cure}."
    otherwise = answer.latest_month_otherwise
    has_others = not all(each.is_broken_already for each in answer.limiting)
    if has_others and otherwise and otherwise > answer.shutdown:
        text += f" The other tests could wait until {otherwise}."
    return text


def wanted_text(answer: Turnaround) -> str:
    if (wanted := answer.wanted) is None:
        return ""
    if not wanted.allowed:
        return f"{wanted.month} is NOT allowed, even with measures."
    if wanted.allowed_as_it_is:
        return f"{wanted.month} is allowed, with no measure{_ending(answer)}."
    price = money_text(wanted.cost, answer.currency)
    measures = counted(len(wanted.measures), "measure")
    return f"{wanted.month} is allowed only with {measures}, for {price}{_ending(answer)}."


def risk_text(answer: Turnaround) -> str:
    risk = answer.wanted.added_risk if answer.wanted else None
    return "not priced" if risk is None else money_text(risk, answer.currency)


def turnaround_html(answer: Turnaround, reason: str) -> str:
    return render(
        "turnaround.html",
        answer=answer,
        wanted=answer.wanted,
        latest=latest_text(answer),
        verdict=wanted_text(answer),
        risk=risk_text(answer),
        reason=reason,
        digest=answer.input_digest,
        fingerprint=answer.fingerprint,
        grounds=list(grounds(answer.findings)),
        remarks=remarks(answer),
    )

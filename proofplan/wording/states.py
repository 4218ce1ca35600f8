"""Words the judge's states for the terminal, the report, the workbook and the application."""

from optimizer.judge.judgement import State
from portfolios.number_formats import month_text
from portfolios.schema.outputs.summary import Summary
from portfolios.schema.problems import counted

MEANINGS = {
    State.WITHIN_LIMITS: "Every limit and rule is kept",
    State.OPEN: "Something unknown or overdue could change the verdict",
    State.FAILS: "A limit or a rule is broken",
}


def state_of_site(summary: Summary) -> State:
    """Return the worst state on the site. A crew's lack of hours fails the plan as a whole."""
    if summary["rules_broken"]:
        return State.FAILS
    return State.OPEN if summary["states"][State.OPEN] else State.WITHIN_LIMITS


def verdict_text(summary: Summary) -> str:
    state, left_open = state_of_site(summary), summary["states"][State.OPEN]
    if state is State.FAILS:
        return f"Rules are broken in {counted(summary['rules_broken'], 'place')}"
    if state is State.OPEN:
        verb = "is" if left_open == 1 else "are"
        return f"No rule is broken, but {counted(left_open, 'asset')} {verb} open"
    return "Every asset meets its target, and every crew has the hours"


def state_counts_text(summary: Summary) -> str:
    within, left_open, failing = (summary["states"][each] for each in State)
    return (
        f"Assets as of {month_text(summary['judged_as_of'])}: {within:,} within limits, "
        f"{left_open:,} open and {failing:,} failing."
    )

"""Words the opening of a plan: its recommendation, its waterfall and its main changes."""

from operator import itemgetter
from typing import NamedTuple

from optimizer.results.interval_changes import LONGER, SHORTER, UNKNOWN, WITHDRAWN
from optimizer.results.waterfall import DATES, LONGER_AND_SAFER, MIXED, REPLACEMENTS
from portfolios.number_formats import percent_text, whole_text
from portfolios.schema.outputs.summary import MainChange, Step, Summary
from portfolios.schema.problems import counted

_LEAST_SHOWN = 0.5  # of money a year
_WHY_SAFER = {
    SHORTER: "by testing some assets more often",
    MIXED: "by a better mix of full tests, partial tests and overhauls",
    LONGER_AND_SAFER: "by fewer of the tests that themselves cause leaks or faults",
    REPLACEMENTS: "by replacing worn equipment",
}


class Bar(NamedTuple):
    """Holds one amount, and where its bar lies, in percent of the chart's width."""

    text: str
    kind: str  # "total", "falls" or "rises"
    left: float
    width: float

    @property
    def style(self) -> str:
        return f"margin-left: {self.left:.1f}%; width: {self.width:.1f}%"


def recommendation(summary: Summary) -> str:
    """Return one sentence that says what to do with a plan, and what it would bring."""
    if broken := summary["rules_broken"]:
        return f"Do not issue this plan yet, because it breaks rules in {counted(broken, 'place')}."
    effects = _effects(summary)
    first = []
    if questions := len(summary.get("open_questions", ())):
        first.append(f"answered {counted(questions, 'question')} about the data")
    if left_open := summary["states"]["open"]:
        first.append(f"reviewed {counted(left_open, 'open asset')}")
    approvals = {} if summary.get("approved_only") else summary.get("approvals", {})
    if waiting := approvals.get("proposed", 0) + approvals.get("lapsed", 0):
        first.append(f"had {counted(waiting, 'relaxed test')} approved")
    when = f" once you have {_all_of(first)}" if first else ""
    return f"Adopt this plan{when}: it {_all_of(['breaks no rule', *effects])}."


def _effects(summary: Summary) -> list[str]:
    today, effects = summary["today"], list[str]()
    if "waterfall" not in summary:
        return effects
    if (won := today["targets_missed"] - summary["targets_missed"]) > 0:
        effects.append(f"meets {counted(won, 'more target')}")
    if abs(more := summary["spend_per_year"] - today["spend_per_year"]) >= _LEAST_SHOWN:
        amount = f"{summary['currency']} {whole_text(abs(more))}"
        effects.append(f"costs {amount} more a year" if more > 0 else f"saves {amount} a year")
    was, now = today["risk_per_year"], summary["risk_per_year"]
    if was and now is not None and abs(now - was) >= _LEAST_SHOWN and not today["figures_unknown"]:
        verb = "raises" if now > was else "lowers"
        effects.append(f"{verb} the risk by {percent_text(abs(now / was - 1))}")
        # It would otherwise be a riddle that fewer tests make a site safer.
        most = min(summary["waterfall"]["steps"], key=itemgetter("risk_per_year"))
        if most["risk_per_year"] <= (now - was) / 2 < 0 and most["change"] in _WHY_SAFER:
            effects[-1] += f", mainly {_WHY_SAFER[most['change']]}"
    return effects


def _all_of(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def figure_names(summary: Summary) -> list[str]:
    """Return the headings of the waterfall: the spend, and the risk if the site prices it."""
    names = ["Spend"] if summary["risk_per_year"] is None else ["Spend", "Risk"]
    return [f"{name} a year, {summary['currency']}" for name in names]


def waterfall_rows(summary: Summary) -> list[tuple[str, list[Bar]]]:
    """Return the label and the bars of the current totals, of each step and of the plan's."""
    steps = [
        each
        for each in summary["waterfall"]["steps"]
        if each["tests"] or abs(each["spend_per_year"]) + abs(each["risk_per_year"]) >= _LEAST_SHOWN
    ]
    columns = [_bars(summary["today"]["spend_per_year"], [s["spend_per_year"] for s in steps])]
    if (risk := summary["today"]["risk_per_year"]) is not None:
        columns.append(_bars(risk, [each["risk_per_year"] for each in steps]))
    labels = ["Current intervals", *map(_step_label, steps), "This plan"]
    return [(label, [bars[row] for bars in columns]) for row, label in enumerate(labels)]


def main_change_text(change: MainChange, summary: Summary) -> str:
    risk = f", risk {change_text(change['risk_per_year'])}" * (summary["risk_per_year"] is not None)
    return (
        f"From {change['current']} to {change['planned']}. "
        f"Spend {change_text(change['spend_per_year'])}{risk} a year."
        + " The test itself adds risk."
        * (change["change"] == LONGER_AND_SAFER)
    )


def _step_label(step: Step) -> str:
    tests = counted(step["tests"], "test")
    return {
        SHORTER: f"{tests} done more often",
        MIXED: f"{tests} with one interval longer and one shorter",
        LONGER_AND_SAFER: f"{tests} done less often, as testing itself adds risk",
        LONGER: f"{tests} done less often",
        REPLACEMENTS: f"Replacing {counted(step['tests'], 'item')} before wear sets in",
        WITHDRAWN: f"{tests} removed",
        UNKNOWN: f"{tests} with no known current interval",
        DATES: "Dates: overtime and outages",
    }[step["change"]]


def _bars(start: float, steps: list[float]) -> list[Bar]:
    levels = [start + sum(steps[:count]) for count in range(len(steps) + 1)]
    scale = 100 / (max(levels) or 1)
    moves = [
        Bar(
            change_text(step),
            "rises" if step > 0 else "falls",
            min(level, level + step) * scale,
            abs(step) * scale,
        )
        for level, step in zip(levels, steps, strict=False)
    ]
    first, last = (Bar(whole_text(each), "total", 0, each * scale) for each in (start, levels[-1]))
    return [first, *moves, last]


def change_text(amount: float) -> str:
    """Return a change of money with its sign.

    >>> change_text(1200.2), change_text(-35), change_text(0.2)
    ('+1,200', '-35', '0')
    """
    return "0" if abs(amount) < _LEAST_SHOWN else "+" * (amount > 0) + whole_text(amount)

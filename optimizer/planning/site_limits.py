"""State a limit on the whole site, a cap on risk or a budget, and bring a re-plan within it."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.judge.score import Score
from optimizer.planning.choices import Choices
from optimizer.planning.moves import Moves
from optimizer.planning.ordering import ranks_of, without_noise
from optimizer.planning.selection import Selection
from optimizer.solver.control import Control
from portfolios.number_formats import money_text
from portfolios.schema.problems import InputError
from portfolios.site import Site

MOVES_AT_ONCE = 256  # ranked together; more need fewer rankings, but slow each one


@dataclass(frozen=True)
class SiteLimit:
    capped: str  # "risk_per_year" or "spend_per_year"
    amount: float

    @property
    def minimised(self) -> str:
        return "cost_per_year" if self.capped == "risk_per_year" else "risk_per_year"

    @property
    def counts_overtime(self) -> tuple[float, float]:
        """Return 1 or 0 for the minimised and the capped figure: whether it holds the premium."""
        return (1.0, 0.0) if self.capped == "risk_per_year" else (0.0, 1.0)

    def figures(self, choices: Choices, near: Score | None = None) -> tuple[FloatArray, FloatArray]:
        """Return each candidate's figure that is minimised, and its figure that is capped.

        They hold the hazards' risk only if the other jobs are given, by a score.
        """
        found = choices.candidates.assessment
        found = near.priced(choices.candidates.policies, found) if near else found
        minimised, capped = getattr(found, self.minimised), getattr(found, self.capped)
        return without_noise(minimised), without_noise(capped)

    def is_kept(self, scored: Score) -> bool:
        return self.allows(getattr(scored, self.capped))

    def allows(self, figure: float) -> bool:
        return bool(figure <= self.amount * (1 + 1e-12))

    def outcome(self, reached: float, bound: float, currency: str) -> str:
        """Return a sentence on how a plan stands, given a `bound` on the capped figure."""
        cap = f"cap of {money_text(self.amount, currency)} on {in_words(self.capped)}"
        found = money_text(reached, currency)
        if self.allows(reached):
            return f"The {cap} is kept, at {found}."
        if self.allows(bound):
            return f"No plan was found within the {cap}, but one may exist. The nearest is {found}."
        return (
            f"The {cap} is out of reach: no plan on the planner's calendars goes below "
            f"{money_text(bound, currency)}. The nearest found is {found}."
        )


def site_limit(
    max_risk: float | str | None, budget: float | str | None, today: Score
) -> SiteLimit | None:
    """Return the limit that is given, if any. Each is an amount of money a year, or "today"."""
    capped, given = ("spend_per_year", budget) if max_risk is None else ("risk_per_year", max_risk)
    if given is None:
        return None
    is_today = str(given).strip().casefold() == "today"
    limit = SiteLimit(capped, getattr(today, capped) if is_today else _amount(capped, given))
    require_priced_risk(today.assets.site, "A risk cap or a budget")
    return limit


def _amount(capped: str, given: float | str) -> float:
    with suppress(ValueError):
        if 0 <= float(given) < math.inf:
            return float(given)
    raise InputError(
        f"The cap on {in_words(capped)} must be an amount such as 150000, or today; not {given!r}."
    )


def in_words(figure: str) -> str:
    return figure.replace("_per_year", " a year")


def require_priced_risk(site: Site, question: str) -> None:
    if site.settings.objective != "cost":
        raise InputError(
            f'{question} weighs risk, and a site with objective = "targets" prices none. Give its '
            'hazard data, and set objective = "cost".'
        )


def brought_within(
    choices: Choices, limit: SiteLimit, start: Selection, control: Control
) -> Selection | None:
    """Return the selection with as few jobs changed as keep the limit, or None if that fails.

    The largest steps come first, and then the cheapest one that is enough.
    """
    candidates, moves = choices.candidates, Moves(choices, start)
    minimised, capped = limit.figures(choices)
    job_of, excess = candidates.policies.job, getattr(start.score, limit.capped) - limit.amount
    place = ranks_of(choices.assets.jobs.tags)[job_of]
    untried, stepping = choices.usable.copy(), control.with_grace()
    while excess > 0 and not stepping.should_stop():
        now = moves.option[job_of]
        fall, price = (capped[now] - capped) * untried, minimised - minimised[now]
        if (most := fall.max()) <= 0:
            break
        offered = np.flatnonzero(fall >= excess if most >= excess else fall > 0)
        for option in _least_first(offered, price if most >= excess else -fall, place):
            untried[option] = False
            if not moves.keeps_limits(option):
                continue
            calendars = candidates.calendars(option)
            premium = moves.added_premium(job_of[option], calendars)
            least = premium.min()
            gain = fall[option] - (least if limit.capped == "spend_per_year" else 0)
            if np.isfinite(least) and gain > 0:
                moves.take(option, calendars[premium.argmin()])
                excess -= gain
                break
    if not limit.is_kept((result := moves.result()).score):
        return None
    if limit.minimised == "cost_per_year":
        return result
    cheapest = candidates.cheapest(choices.usable, minimised)
    return replace(result, bound=float(minimised[cheapest].sum()))


def _least_first(options: IntArray, rank: FloatArray, place: IntArray) -> list[int]:
    """Return the options of least rank in order: `MOVES_AT_ONCE` of them, and any that tie."""
    own = rank[options]
    last = min(MOVES_AT_ONCE, len(own) - 1)
    first = options[own <= np.partition(own, last)[last]]
    return list(first[np.lexsort((place[first], rank[first]))].tolist())

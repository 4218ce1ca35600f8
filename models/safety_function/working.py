"""The equations for one voted group, with its numbers put in."""

from collections.abc import Iterator
from math import comb, factorial

import numpy as np

from models.arrays import HOURS_PER_MONTH, HOURS_PER_YEAR
from models.safety_function.groups import Intervals, VotedGroups
from models.safety_function.iec import AnnexB
from models.safety_function.instant import exposures
from models.safety_function.reliability import Reliability
from models.working import Step, step

_ONLY = np.array([0])


class GroupWorking:
    """`group` holds one group, and `intervals` one policy."""

    def __init__(self, name: str, group: VotedGroups, intervals: Intervals, method: str) -> None:
        self._name, self._group, self._intervals = name, group, intervals
        self._model, self._annex_b = Reliability(group, method), AnnexB(group)
        self._shares = group.coverage_shares[:, 0].tolist()
        self._months = intervals.renewal_months[:, 0].tolist()
        self._hours = HOURS_PER_MONTH * float(np.dot(self._shares, self._months))
        self._needed, self._channels = int(group.needed[0]), int(group.channels[0])
        beta, beta_d = (float(each[0]) for each in group.common_shares)
        self._numbers = {
            "du": group.lambda_du_per_hour[0],
            "dd": group.lambda_dd_per_hour[0],
            "mttr": group.mttr_hours[0],
            "mrt": group.mrt_hours[0],
            "T": self._hours,
            "beta": beta,
            "beta_d": beta_d,
            "switch": group.failed_switchovers_per_hour[0],
        }

    def works(self) -> Step:
        """The chance that it works, t months from new."""
        (partial, full, _), tested = self._months, bool(self._intervals.has_full_test[0])
        since_full = f"(t mod {full:g})" if tested else "t"
        since_any = f"({since_full} mod {partial:g})" if partial < full else since_full

        def exposure(coefficients: np.ndarray) -> str:
            by_age: dict[str, float] = {}
            for age, value in zip(
                (since_any, since_full, "t", ""), coefficients[:, 0], strict=True
            ):
                by_age[age] = by_age.get(age, 0) + value
            return (
                " + ".join(f"{v:.6g} * {age}".rstrip(" *") for age, v in by_age.items() if v) or "0"
            )

        own, common = (exposure(each) for each in exposures(self._group))
        m, n = self._needed, self._channels
        terms = []
        for k in range(m, n + 1):
            weight, power = comb(k - 1, m - 1) * comb(n, k), f"{k} * " * (k > 1)
            terms.append(
                f"{'-' if (k - m) % 2 else '+'} {f'{weight} * ' * (weight > 1)}exp(-{power}({own}))"
            )
        vote = " ".join(terms).removeprefix("+ ")
        return step(
            f"{self._name} works", vote if common == "0" else f"({vote}) * exp(-({common}))", None
        )

    def simplified_pfd(self) -> Iterator[Step]:
        """By IEC 61508-6 Annex B."""
        spans = " + ".join(
            f"{c:.6g} * {m:g}" for c, m in zip(self._shares, self._months, strict=True) if c
        )
        yield step(
            f"{self._name}: T, hours to renewal", f"{HOURS_PER_MONTH} * ({spans})", self._hours
        )
        spare, switches = self._channels - self._needed, self._group.switches_over[0]
        last = "(1 - {beta}) * {du} * ({T} / 3 + {mrt})" if switches else self._failed(spare + 1)
        terms = [self._product(last)]
        if self._numbers["beta"]:
            terms.append("{beta} * {du} * " + self._wait(2))
        if self._numbers["beta_d"] * self._numbers["dd"]:
            terms.append("{beta_d} * {dd} * {mttr}")
        if switches:
            terms.append("{switch} * " + self._down(1))
        pfd = self._annex_b.pfd(_ONLY, self._intervals)[0]
        yield step(f"{self._name}: PFDavg by IEC 61508-6", " + ".join(terms), pfd, **self._numbers)

    def pfh(self) -> Step:
        equation = self._product("{du}")
        if self._needed < self._channels:
            equation = self._product("(1 - {beta}) * {du}") + " + {beta} * {du}"
        equation += " + {switch}" * bool(self._group.switches_over[0])
        pfh = self._annex_b.pfh_per_hour(_ONLY, self._intervals)[0]
        return step(f"{self._name}: PFH", equation, pfh, **self._numbers)

    def events(self, demands_per_year: float) -> Step:
        demands = np.array([demands_per_year])
        events = self._model.events_per_year(_ONLY, self._intervals, demands)[0]
        met = " + ".join(
            f"{share:.6g} * g({{D}} * {months:g} / 12)"
            for share, months in zip(self._shares, self._months, strict=True)
            if share
        )
        alone = (
            "{beta} * "
            if self._needed < self._channels
            else f"{self._channels} * " * (self._channels > 1)
        )
        rest = self._model.pfd_of_the_rest(_ONLY, self._intervals)[0]
        equation = f"{alone}{{du}} * {HOURS_PER_YEAR} * ({met})" + " + {D} * {rest}" * bool(rest)
        numbers = self._numbers | {"D": demands_per_year, "rest": rest}
        return step(f"{self._name}: failed demands a year", equation, events, **numbers)

    def _product(self, last_failure: str) -> str:
        orders = factorial(self._channels) // factorial(self._needed - 1)
        spares = map(self._failed, range(1, self._channels - self._needed + 1))
        return " * ".join([*[str(orders)] * (orders > 1), *spares, last_failure])

    def _failed(self, failed: int) -> str:
        """A channel's own rate times its mean time down, with so many channels failed."""
        own = (1 - self._numbers["beta"]) * self._numbers[
            "du"
        ] + self._group.safe_detected_per_hour[0]
        own += (1 - self._numbers["beta_d"]) * self._numbers["dd"]
        return f"{own:.6g} * {self._down(failed)}"

    def _down(self, failed: int) -> str:
        hidden = self._group.undetected_share[0]
        if hidden == 1:
            return self._wait(failed + 1)
        return f"({hidden:.6g} * {self._wait(failed + 1)} + {1 - hidden:.6g} * {{mttr}})"

    def _wait(self, divisor: int) -> str:
        return f"({{T}} / {divisor} + {{mrt}})" if self._numbers["mrt"] else f"{{T}} / {divisor}"

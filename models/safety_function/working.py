"""Show the equations for one function under one policy, with its numbers put in."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from math import factorial

import numpy as np

from models.arrays import HOURS_PER_MONTH, HOURS_PER_YEAR, FloatArray
from models.safety_function.blocks import Channels, Role
from models.safety_function.bypass import demands_met_per_hour
from models.safety_function.exact import survival_terms
from models.safety_function.groups import Intervals, VotedGroups
from models.safety_function.iec import AnnexB
from models.safety_function.instant import exposures
from models.safety_function.reliability import Reliability
from models.working import BY_ANNEX_B, MEAN_OF, Step, step

_ONLY = np.array([0])


class FunctionWorking:
    """This writes out one function's working under the one policy in `intervals`.

    Each row has the name of its vote, and one of its own.
    """

    def __init__(
        self,
        model: Reliability,
        function: int,
        intervals: Intervals,
        vote_names: Sequence[str],
        row_names: Sequence[str],
    ) -> None:
        self._model, self._function, self._intervals = model, np.array([function]), intervals
        self._bypass = model.bypass_share(self._function, intervals)[0]
        _, members, own = model.blocks_of(self._function, intervals)
        blocks, self._blocks = model.blocks, dict[int, _BlockWorking]()
        for place, block in enumerate(members.tolist()):
            first, end = (
                each[block] - model.groups.starts[function]
                for each in (blocks.first_row, blocks.end_row)
            )
            name = (row_names if end - first == 1 else vote_names)[first] + {
                Role.WHOLE: "",
                Role.INDEPENDENT: " (independent failures)",
                Role.COMMON: " (common cause)",
            }[Role(blocks.role[block])]
            self._blocks[block] = _BlockWorking(
                name, model, block, own.take(slice(place, place + 1))
            )

    def steps(self, pfh_demands: float | None, priced_demands: float | None) -> Iterator[Step]:
        """Yield the steps. PFH and events are included only if their demands a year are given."""
        model, function, intervals = self._model, self._function, self._intervals
        yield from self._time_in_bypass()
        names = {block: f"R{n}(t)" for n, block in enumerate(self._blocks, 1)}
        for number, working in self._blocks.items():
            yield from working.common_rates()
            chance = working.works()
            yield chance._replace(label=f"{names[number]}: {chance.label}")
        if model.method == "exact":
            yield from self._exact_pfd(names)
        events = model.block_events(function, intervals, np.array([priced_demands or 0.0]))[2]
        for block, own_events in zip(self._blocks.values(), events, strict=True):
            yield from block.simplified_pfd()
            if pfh_demands is not None:
                yield block.pfh()
            if priced_demands is not None:
                yield block.events(priced_demands, own_events)
        if model.method == "iec" and (len(self._blocks) > 1 or self._bypass):
            terms = [each.pfd for each in self._blocks.values()]
            terms += [self._bypass] * bool(self._bypass)
            total = " + ".join(f"{each:.6g}" for each in terms)
            equation = total if sum(terms) <= 1 else f"min({total}, 1)"
            yield step("PFDavg", equation, model.pfd_avg(function, intervals)[0])
        if self._bypass and model.bypasses and pfh_demands is not None:
            chances = np.minimum(self._bypass_hours * min(pfh_demands, 1e300) / HOURS_PER_YEAR, 1)
            hours = model.bypasses.hours[:, function]
            met = demands_met_per_hour(hours, intervals, np.array([pfh_demands]))[0]
            yield step("Bypasses that meet a demand: PFH", self._per_hour(chances), met)
        if self._bypass and priced_demands is not None:
            met = priced_demands * self._bypass
            yield step(
                "Demands a year in bypass", "{D} * {b}", met, D=priced_demands, b=self._bypass
            )

    @property
    def _bypass_hours(self) -> FloatArray:
        bypasses = self._model.bypasses
        return bypasses.hours[:, self._function[0]] if bypasses else np.zeros(2)

    def _per_hour(self, of_each_test: FloatArray) -> str:
        pairs = zip(self._intervals.tests_per_cycle[:, 0], of_each_test, strict=True)
        total = " + ".join(f"{tests:g} * {each:.6g}" for tests, each in pairs if tests * each)
        return f"({total or 0}) / ({HOURS_PER_MONTH} * {self._intervals.cycle_as_tested[0]:g})"

    def _time_in_bypass(self) -> Iterator[Step]:
        if self._bypass:
            label = "Share of time in bypass, from the tests in a cycle and their hours"
            yield step(label, self._per_hour(self._bypass_hours), self._bypass)

    def _exact_pfd(self, names: dict[int, str]) -> Iterator[Step]:
        model, function, intervals = self._model, self._function, self._intervals
        _, spans, pfds = model.span_pfds(function, intervals)
        bypasses = model.bypasses
        hours = bypasses.hours_ending_each_gap(function, intervals)[0] if bypasses else 0
        ending = f", without the last {hours:g} hours before each test" * bool(hours)
        for span, pfd in zip(spans, pfds, strict=True):
            members = range(*model.spans.starts[span : span + 2])
            own = self._blocks[members[0]].intervals
            label = "PFDavg" + " out of bypass" * bool(self._bypass)
            yield step(
                label + f", for a life of {own.mission[0]:g} months" * (len(spans) > 1),
                f"{MEAN_OF} 1 - {' * '.join(names[block] for block in members)} "
                f"over {{cycles}} cycles of {{months}} months{ending}",
                pfd,
                cycles=own.mission[0] / own.cycle[0],
                months=own.cycle[0],
            )
        if self._bypass or len(spans) > 1:
            total = " + ".join(f"{pfd:.6g}" for pfd in pfds)
            equation = f"{{b}} + (1 - {{b}}) * ({total})" if self._bypass else total
            yield step("PFDavg", equation, model.pfd_avg(function, intervals)[0], b=self._bypass)


class _BlockWorking:
    def __init__(self, name: str, model: Reliability, block: int, intervals: Intervals) -> None:
        self._name, self._model, self.intervals = name, model, intervals
        self._block, unlike = np.array([block]), model.blocks.unlike
        self._group = model.blocks.groups.take(self._block, np.arange(2))
        self._own = _ChannelTerms(self._group, intervals)
        self._needed, self._channels = int(self._group.needed[0]), int(self._group.channels[0])
        self._spare = self._channels - self._needed
        members = unlike.members(self._block)[1] if unlike else _ONLY[:0]
        self._unlike = unlike.take(members, np.array([0, len(members)])) if unlike else None
        self._unlike_terms = [
            _ChannelTerms(unlike.take(np.array([each]), np.arange(2)), intervals)
            for each in members
            if unlike
        ]

    def common_rates(self) -> Iterator[Step]:
        """Yield how unlike channels' rates give this block's, if it is their common cause."""
        blocks, rows = self._model.blocks, self._model.groups
        own = slice(blocks.first_row[self._block[0]], blocks.end_row[self._block[0]])
        if blocks.role[self._block[0]] != Role.COMMON or not rows.channel_number[own].any():
            return
        channels, count = Channels.of(rows, rows.vote[own][:1]), rows.spare_channels[own][0] + 1
        parts = channels.parts
        for words, name, beta in (
            ("undetected rate", "lambda_du_per_hour", parts.beta),
            ("detected rate", "lambda_dd_per_hour", parts.beta_d),
            ("faults left by a test", "left_exposure", parts.beta_left_failed),
        ):
            if common := getattr(self._group, name)[0]:
                rate = getattr(parts, name)
                worst = [f"{each:.6g}" for each in np.sort(parts.total(rate))[::-1][:count]]
                yield step(
                    f"{self._name}: {words}, from the worst {count} channels",
                    f"min({{beta}} * ({' * '.join(worst)}) ^ (1 / {count}), {worst[-1]})",
                    common,
                    beta=channels.greatest_beta(rate, beta * rate)[0],
                )

    def works(self) -> Step:
        """Return the step for the chance that the block works, t months from new."""
        partial, full, _ = self.intervals.renewal_months[:, 0].tolist()
        since_full = f"(t mod {full:g})" if self.intervals.has_full_test[0] else "t"
        since_any = f"({since_full} mod {partial:g})" if partial < full else since_full

        def exposure(coefficients: FloatArray) -> str:
            by_age: dict[str, float] = {}
            for age, value in zip((since_any, since_full, "t", ""), coefficients, strict=True):
                by_age[age] = by_age.get(age, 0) + value
            return (
                " + ".join(f"{v:.6g} * {age}".rstrip(" *") for age, v in by_age.items() if v) or "0"
            )

        found = exposures(self._group, self._unlike)
        _, weights, exponents = survival_terms(self._group, found)
        own, common = exposure(found.independent[:, 0]), exposure(found.common[:, 0])
        terms = []
        for place, weight in enumerate(weights.tolist()):
            power = f"{self._needed + place} * " * (self._needed + place > 1)
            inside = (
                f"({exposure(exponents[:, place])})" if self._unlike_terms else f"{power}({own})"
            )
            factor = f"{abs(weight):.0f} * " * (abs(weight) > 1)
            terms.append(f"{'-' if weight < 0 else '+'} {factor}exp(-{inside})")
        vote = " ".join(terms).removeprefix("+ ")
        return step(
            f"{self._name} works", vote if common == "0" else f"({vote}) * exp(-({common}))", None
        )

    @property
    def pfd(self) -> float:
        """Return the block's PFDavg by IEC 61508-6 Annex B."""
        return float(self._model.annex_b.pfd(self._block, self.intervals)[0])

    def simplified_pfd(self) -> Iterator[Step]:
        """Yield the steps to the block's PFDavg by IEC 61508-6 Annex B."""
        label, own = f"{self._name}: {BY_ANNEX_B}", self._own
        pfd = self.pfd
        if self._unlike_terms:
            for number, channel in enumerate(self._unlike_terms, 1):
                yield channel.renewal(f"{self._name}, channel {number}")
                for place in range(1, self._spare + 2):
                    yield channel.factor(f"{self._name}, channel {number}", place)
            last = [channel.value(self._spare + 1) for channel in self._unlike_terms]
            yield step(label, self._every_order(last), pfd)
            return
        yield own.renewal(self._name)
        numbers, group = own.numbers, self._group
        last_failure = own.failed(self._spare + 1)
        if group.switches_over[0] and not group.alarm_share[0]:
            last_failure = own.plus_left("(1 - {beta}) * {du} * ({T} / 3 + {mrt})", 2)
        terms = [self._product(last_failure)]
        if numbers["beta"]:
            terms.append("{beta} * {du} * " + own.wait(2))
        if numbers["beta_d"] * numbers["dd"]:
            terms.append("{beta_d} * {dd} * {mttr}")
        if numbers["left_in_all"]:
            terms.append("{left_in_all}")
        if group.switches_over[0]:
            terms.append("{switch} * " + own.down(1))
        yield step(label, " + ".join(terms), pfd, **numbers)

    def pfh(self) -> Step:
        label, numbers = f"{self._name}: PFH", self._own.numbers
        pfh = self._model.annex_b.pfh_per_hour(self._block, self.intervals)[0]
        if self._unlike_terms:
            return step(label, self._every_order([each.rate for each in self._unlike_terms]), pfh)
        own, common = ["(1 - {beta}) * {du}" if self._spare else "{du}"], ["{beta} * {du}"]
        if numbers["alarms"]:
            own.append("(1 - {beta_d}) * {alarms}" if self._spare else "{alarms}")
            common.append("{beta_d} * {alarms}")
        for terms, left in ((own, "left_in_one"), (common, "left_in_all")):
            terms += [f"{{{left}}} * {{tests}}"] * bool(numbers[left])
        terms = [self._product(f"({' + '.join(own)})" if len(own) > 1 else own[0])]
        terms += common * bool(self._spare) + ["{switch}"] * bool(self._group.switches_over[0])
        return step(label, " + ".join(terms), pfh, **numbers)

    def events(self, demands_per_year: float, events: float) -> Step:
        met = " + ".join(
            f"{share:.6g} * g({{D}} * {months:g} / 12)" for share, months in self._own.renewals
        )
        alone = "{beta} * " if self._spare else f"{self._channels} * " * (self._channels > 1)
        rest = self._model.residual_pfd(self._block, self.intervals)[0]
        equation = f"{alone}{{du}} * {HOURS_PER_YEAR} * ({met})" + " + {D} * {rest}" * bool(rest)
        numbers = self._own.numbers | {"D": demands_per_year, "rest": rest}
        label = f"{self._name}: failed demands a year"
        only_residual = self._spare and not self._group.defeating_per_hour[0]
        return step(label, "{D} * {rest}" if only_residual else equation, events, **numbers)

    def _product(self, last_failure: str) -> str:
        orders = factorial(self._channels) // factorial(self._needed - 1)
        spares = map(self._own.failed, range(1, self._spare + 1))
        return " * ".join([*[str(orders)] * (orders > 1), *spares, last_failure])

    def _every_order(self, last: Sequence[float]) -> str:
        """Return a product for each order in which unlike channels can defeat the vote, summed."""
        places = range(1, self._spare + 1)
        factors = [*([each.value(i) for each in self._unlike_terms] for i in places), last]
        return " + ".join(
            " * ".join(f"{own[each]:.6g}" for own, each in zip(factors, order, strict=True))
            for order in permutations(range(self._channels), len(factors))
        )


class _ChannelTerms:
    """These are the pieces of Annex B's equations for one channel, as templates of `numbers`."""

    def __init__(self, group: VotedGroups, intervals: Intervals) -> None:
        self._group, self._annex_b = group, AnnexB(group)
        pairs = zip(group.coverage_shares[:, 0], intervals.renewal_months[:, 0], strict=True)
        self.renewals = [(share, months) for share, months in pairs if share]
        self.rate = float(self._annex_b.dangerous_per_hour(_ONLY, intervals)[0][0])
        self._hours = self._annex_b.interval_hours(_ONLY, intervals)
        (beta, beta_d), (left_in_one, left_in_all) = group.common_shares, group.left_exposures
        arrays = {
            "du": group.lambda_du_per_hour,
            "dd": group.lambda_dd_per_hour,
            "alarms": group.alarm_share * group.lambda_dd_per_hour,
            "mttr": group.mttr_hours,
            "mrt": group.mrt_hours,
            "T": self._hours,
            "beta": beta,
            "beta_d": beta_d,
            "switch": group.failed_switchovers_per_hour,
            "left_in_one": left_in_one,
            "left_in_all": left_in_all,
            "tests": intervals.tests_per_hour.sum(axis=0),
        }
        self.numbers = {name: float(each[0]) for name, each in arrays.items()}

    def renewal(self, name: str) -> Step:
        spans = " + ".join(f"{share:.6g} * {months:g}" for share, months in self.renewals)
        return step(
            f"{name}: T, hours to renewal", f"{HOURS_PER_MONTH} * ({spans})", self._hours[0]
        )

    def factor(self, name: str, place: int) -> Step:
        label = f"{name}: its factor as failure {place}"
        return step(label, self.failed(place), self.value(place), **self.numbers)

    def value(self, place: int) -> float:
        return float(self._annex_b.failure_factor(_ONLY, self._hours, place)[0])

    def failed(self, place: int) -> str:
        """Return a channel's own rate times its mean time down, with so many channels failed."""
        numbers = self.numbers
        own = (1 - numbers["beta"]) * numbers["du"] + self._group.safe_detected_per_hour[0]
        own += (1 - numbers["beta_d"]) * numbers["dd"]
        return self.plus_left(f"{own:.6g} * {self.down(place)}", place)

    def plus_left(self, term: str, place: int) -> str:
        left = "{left_in_one}" + f" / {place}" * (place > 1)
        return f"({term} + {left})" if self.numbers["left_in_one"] else term

    def down(self, place: int) -> str:
        hidden = self._group.undetected_share[0]
        if hidden == 1:
            return self.wait(place + 1)
        return f"({hidden:.6g} * {self.wait(place + 1)} + {1 - hidden:.6g} * {{mttr}})"

    def wait(self, divisor: int) -> str:
        return f"({{T}} / {divisor} + {{mrt}})" if self.numbers["mrt"] else f"{{T}} / {divisor}"

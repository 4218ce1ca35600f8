"""Seeded random sites of every kind of asset, for the judge's laws. All their data is invented.

A `Plant` is a small site of its own, with one unit and one crew. Judging costs much the same for
one plant as for fifty, so those of a `Batch` share their settings and are judged as one site.
"""

import math
import random
from copy import deepcopy
from dataclasses import dataclass, field

import pandas as pd

import proofplan
from tests.support.random_records import add_findings

GREEN, OPEN, FAILS = STATES = ("within limits", "open", "fails")
JOB_TABLES = ("functions", "subsystems", "relief_valves", "pipelines", "equipment")
AMPLE_HOURS = 200  # a month, for one plant
_NAMES = ("tag", "function", "subsystem", "unit", "crew", "equipment_group")
_NAMES += ("hazard", "layer", "group")
_INTERVALS = (3, 6, 12, 18, 24, 36, 48)
_OPTIONS = {
    "longest_step": 2,
    "target_margin": 0.25,
    "longest_overrun": 0.5,
    "confidence": 0.8,
    "longest_interval_months": {"SIL 2": 24, "relief_valves": 36, "pipelines": 36},
}


def month(offset):
    """The month that lies so many after the start, which is 2027-01."""
    return f"{2027 + offset // 12}-{offset % 12 + 1:02}"


def day(offset):
    return f"{month(offset)}-15"


def offset_of(date):
    return 12 * (int(date[:4]) - 2027) + int(date[5:7]) - 1


@dataclass
class Plant:
    seed: str
    tables: dict = field(default_factory=dict)
    proposed: dict = field(default_factory=dict)  # by tag, the full interval to try
    change: str = ""  # how it differs from the plant that it was copied from

    def add(self, table, row):
        self.tables.setdefault(table, []).append(row)
        return row

    def rows(self, *tables):
        return [(name, row) for name in tables or self.tables for row in self.tables.get(name, ())]

    def jobs(self):
        return [row for _, row in self.rows(*JOB_TABLES) if row["tag"] in self.proposed]

    def copy(self):
        return deepcopy(self)


@dataclass
class Batch:
    seed: str
    settings: dict
    as_of: str
    uses_proposed: bool  # or else the current intervals are judged
    plants: list

    def site(self, plants):
        """The plants as one site, in which each name starts with the number of its plant."""
        tables = {}
        for number, plant in enumerate(plants):
            for table, row in plant.rows():
                names = {name: f"{number}-{row[name]}" for name in _NAMES if name in row}
                tables.setdefault(table, []).append(row | names)
        return proofplan.build_site(tables, self.settings)

    def evaluate(self, plants):
        site, longer = self.site(plants), proposals(plants)
        return self.scored(site, longer) if self.uses_proposed else self.scored(site)

    def scored(self, site, full_months=None):
        """The current intervals, or a plan that has these full intervals in their place."""
        if full_months is None:
            return proofplan.evaluate(site, as_of=self.as_of)
        jobs = pd.concat(site.table(name) for name in JOB_TABLES).query("test_hours > 0")
        full = jobs["tag"].map(full_months).fillna(jobs["current_interval_months"])
        partial = jobs["current_partial_interval_months"]
        columns = {"tag": jobs["tag"], "full_interval_months": full}
        columns["partial_interval_months"] = partial.where(partial < full)
        intervals = pd.DataFrame({name: own.to_numpy() for name, own in columns.items()})
        return proofplan.evaluate(site, intervals=intervals, as_of=self.as_of)

    def defer(self, site, plan, tag, rng):
        """The answer on putting off a job's next test of either kind by a few months."""
        tests = plan.schedule.query("tag == @tag and test != 'overhaul' and month > @self.as_of")
        first = tests.iloc[0]
        to = month(offset_of(first["month"]) + rng.choice([1, 2, 5]))
        given = None if plan.summary["intervals_from"] == "today" else plan
        try:
            return proofplan.defer(
                site, tag=tag, to=to, test=first["test"], plan=given, as_of=self.as_of
            )
        except proofplan.InputError as refusal:  # a record or a shutdown has moved the test
            if not any(words in str(refusal) for words in ("is due in", "cannot wait past")):
                raise
            return None


def proposals(plants):
    """The full interval to try for each job, by its tag on the plants' site."""
    return {
        f"{n}-{tag}": own for n, plant in enumerate(plants) for tag, own in plant.proposed.items()
    }


def with_deferrals(site, answers):
    """The site with these deferrals approved."""
    names = ("tag", "test", "due", "deferred_to", "last_test")
    rows = [{name: getattr(each, name) for name in names} for each in answers]
    rows = [row | {"approved_by": "An engineer"} for row in rows]
    return site.replace(deferrals=[*site.deferrals.to_dict("records"), *rows])


def by_plant(values):
    """A series by tag, as a mapping from each plant's number to its own tags' values."""
    found = {}
    for tag, value in values.items():
        number, _, own = tag.partition("-")
        found.setdefault(int(number), {})[own] = value
    return found


def states_of(plan):
    return plan.intervals.set_index("tag")["state"]


def random_batch(seed, number, size, sound=False, only=""):
    """Each option of the settings is on in one batch of a pair, and off in the other.

    With `sound`, every plant has complete data, no bad news and much room under its limits.
    `only` names the one kind that every plant has.
    """
    pair = random.Random(f"{seed}/{number // 2}")

    def is_on():
        return pair.getrandbits(1) == number % 2

    settings = {
        "start": month(0),
        "horizon_months": 48 if is_on() else 60,
        "mission_months": 120,
        "intervals_months": list(_INTERVALS),
        "pfd_method": "iec" if is_on() else "exact",
        "objective": "cost" if is_on() else "targets",
        "practice": {name: value for name, value in _OPTIONS.items() if is_on()},
    }
    if is_on():
        settings["alarp"] = {"intolerable_events_per_year": {"2": 1e-3, "3": 2e-4, "4": 1e-4}}
    if is_on():
        settings["commissioned"] = month(-pair.choice([20, 55] if sound else [20, 55, 70]))
    now = pair.randint(1, 5) * is_on()
    plants = [_Maker(f"{seed}/{number}/{each}", now, sound).plant(only) for each in range(size)]
    return Batch(f"{seed}/{number}", settings, month(now), is_on(), plants)


class _Maker:
    """Draws one plant. Most figures lie near their limits, where a fault in a rule would show."""

    def __init__(self, seed, now, sound):
        self.rng, self.now, self.sound, self.made = random.Random(seed), now, sound, Plant(seed)

    def plant(self, only):
        kinds = (self.trip, self.voted, self.shared, self.valve, self.line, self.standby)
        for kind in [getattr(self, only)] if only else self.rng.sample(kinds, 2):
            kind()
        if not self.sound:
            add_findings(self.made, random.Random(self.made.seed + " findings"))
        hours = 9 if self.mishap(0.08) else AMPLE_HOURS
        self.made.add("crews", {"crew": "crew", "hours_per_month": hours, "rate_per_hour": 50})
        if any(job.keys() & {"needs_shutdown", "overhaul_cost"} for job in self.made.jobs()):
            for each in range(self.rng.randrange(3), 66, self.rng.choice([3, 6])):
                self.made.add("shutdowns", {"unit": "unit", "month": month(each)})
        self.lopa(random.Random(f"{self.made.seed}/lopa"))
        return self.made

    def lopa(self, rng):
        """By chance, make its assets the layers of a hazard, or expose some people to them."""
        tags = [row["tag"] for _, row in self.made.rows("functions", "relief_valves", "equipment")]
        room = 1000 if self.sound else rng.choice([1, 4, 10, 30, 300])
        if not tags or rng.random() < 0.5:
            for _, row in self.made.rows("functions", "relief_valves") if room < 10 else ():
                exposed = {"group": "crew", "hazard": row["tag"], "chance_of_death": 1}
                self.made.add("people", exposed)
            return
        layers = rng.sample(tags, min(len(tags), 2))
        typical = 0.02 * 0.005 ** (
            1 if layers[1:] and {*layers} == {"SIF-A", "SIF-B"} else len(layers)
        )
        row = {"hazard": "H", "category": "3", "tolerable_per_year": typical * room}
        self.made.add("hazards", row)
        for cause, frequency in (("blocked outlet", 0.01), ("overfill", 0.03)):
            row = {"hazard": "H", "cause": cause, "frequency_per_year": frequency}
            self.made.add("causes", row | {"probability": 0.5})
        for layer in layers:
            self.made.add("layers", {"hazard": "H", "layer": layer})
        self.made.add("layers", {"hazard": "H", "cause": "overfill", "layer": "bund", "pfd": 0.5})

    def maybe(self, chance, **cells):
        return cells if self.rng.random() < chance else {}

    def mishap(self, chance):
        return not self.sound and self.rng.random() < chance

    def share_of_limit(self):
        low, high = (0.005, 0.02) if self.sound else (0.05, 0.95)
        return self.rng.uniform(low, high)

    def rate(self, target, months):
        return 2 * target * self.share_of_limit() / (730 * months)

    def hazard(self):
        return {
            "category": self.rng.choice(["2", "3"]),
            "escalation_probability": self.rng.choice([0.001, 0.01 if self.sound else 0.03]),
        }

    def job(self, table, tag, **cells):
        rng, months = self.rng, self.rng.choice([6, 12] if self.sound else [6, 12, 12, 24])
        last = min(self.now - rng.randint(1, months - 1), -1)
        if self.mishap(0.08):
            last -= months
        row = {"tag": tag, "unit": "unit", "crew": "crew", "test_hours": rng.choice([2, 4, 8])}
        row |= {"test_cost": 100, "last_test": day(last), "current_interval_months": months}
        if not self.sound:
            row |= self.maybe(0.15, needs_shutdown=True, **self.maybe(0.5, outage_cost=5000))
            row |= self.maybe(0.08, locked=True) or (
                self.maybe(0.1, max_interval_months=months + 6)
                | self.maybe(0.1, min_interval_months=6)
            )
        self.made.proposed[tag] = (
            months + 6 if self.sound else rng.choice([months] * 8 + [months + 6, 2 * months, 6, 36])
        )
        return self.made.add(table, row | cells)

    def records(self, job):
        """Add some earlier tests, one since the start, a demand and a deferral, each by chance."""
        rng, last, months = self.rng, offset_of(job["last_test"]), job["current_interval_months"]
        for back in range(rng.choice([0, 1, 3])):
            result = "fail" if self.mishap(0.25 if back else 0.06) else "pass"
            self.record(job, last - back * months, "full test", result)
        if self.now and rng.random() < 0.25:
            self.record(job, self.now, "full test", "fail" if self.mishap(0.2) else "pass")
        elif self.mishap(0.12):
            deferral = {"due": month(last + months), "last_test": month(last)}
            deferral |= {"deferred_to": month(last + months + rng.choice([1, 3, 6]))}
            self.made.add("deferrals", {"tag": job["tag"], "approved_by": "An engineer"} | deferral)

    def record(self, job, offset, event, result):
        row = {"tag": job["tag"], "date": day(offset), "event": event, "result": result}
        return self.made.add("history", row)

    def partial_test(self, job):
        """Give the job a partial test by chance, and return the cells for what it tests."""
        if self.rng.random() < 0.7:
            return {}
        since = max(self.now - 2, offset_of(job["last_test"]))
        job |= {"partial_test_hours": 1, "current_partial_interval_months": 3}
        if since > 0:
            self.record(job, since, "partial test", "fail" if self.mishap(0.2) else "pass")
        else:
            job["last_partial_test"] = day(since)
        return {"partial_coverage": 0.6}

    def function(self):
        name, target = self.rng.choice([("SIL 1", 0.1), ("SIL 2", 0.01), ("SIL 2", 0.01)])
        cells = {"class": name, "demand_rate_per_year": self.rng.choice([0.05, 0.2])}
        if self.rng.random() < 0.3:
            cells["target_pfd"] = target = target / 2
        if self.mishap(0.1):
            cells |= self.rng.choice([{"class": "SIL E"}, {"demand_mode": "high"}])
        return cells | self.hazard(), target

    def trip(self):
        cells, target = self.function()
        job = self.job("functions", "TRIP", **cells)
        coverage = self.rng.choice([1, 1, 0.9])
        job["lambda_du_per_hour"] = self.rate(target * coverage**4, job["current_interval_months"])
        job |= {"full_coverage": coverage} | self.partial_test(job) | self.spread()
        self.records(job)
        if self.mishap(0.15):  # a record that shows it to be old
            self.record(job, -self.rng.choice([50, 90, 200]), "full test", "pass")
        if self.mishap(0.15):
            self.record(job, -1, "demand", self.rng.choice(["pass", "fail"]))

    def element(self, name, job, target):
        rng, voting = self.rng, self.rng.choice(["1oo1", "1oo1", "1oo2", "2oo3"])
        coverage = rng.choice([1, 1, 0.9])
        rate = self.rate(target * coverage**4, job["current_interval_months"])
        row = {"element": name, "voting": voting, "full_coverage": coverage}
        row |= {"lambda_du_per_hour": rate}
        if voting != "1oo1":
            row |= {"beta": 0.1, "lambda_du_per_hour": 3 * rate}
        row |= self.maybe(0.25, lambda_dd_per_hour=3 * rate, mttr_hours=72, beta_d=0.05)
        row |= self.maybe(0.2, bypass_hours=0.1 if self.sound else 2)
        row |= self.maybe(0.1, hep_left_failed=target / 50)
        return row | self.life() | self.spread()

    def spread(self):
        return self.maybe(0.3, error_factor=self.rng.choice([1, 2, 5, 10]))

    def life(self):
        if self.rng.random() < 0.6:
            return {}
        if self.sound:
            return {"last_overhaul": day(-24), "useful_life_months": 180}
        cells = {"last_overhaul": day(-self.rng.choice([30, 30, 50, 100, 150]))}
        cells |= self.maybe(0.4, useful_life_months=self.rng.choice([96, 144]))
        return cells | self.maybe(0.3, life_months=self.rng.choice([72, 144]))

    def voted(self):
        cells, target = self.function()
        job = self.job("functions", "SIF", **cells)
        partial = self.partial_test(job)
        for name in ("pressure transmitter", "shutdown valve"):
            self.made.add(
                "elements", {"function": "SIF"} | self.element(name, job, target / 2) | partial
            )
        self.records(job)

    def shared(self):
        """Add two functions, each with its own sensor, that share one valve."""
        functions = {tag: self.function() for tag in ("SIF-A", "SIF-B")}
        target = min(own for _, own in functions.values())
        for tag, (cells, _) in functions.items():
            self.made.add("functions", {"tag": tag, "unit": "unit", "test_hours": 0} | cells)
        for tag, name, served in (
            ("PT-A", "pressure transmitter", ["SIF-A"]),
            ("PT-B", "pressure transmitter", ["SIF-B"]),
            ("XV", "shutdown valve", list(functions)),
        ):
            job = self.job("subsystems", tag)
            row = self.element(name, job, target / 2) | self.partial_test(job) | {"subsystem": tag}
            if "last_overhaul" in row:
                job |= self.maybe(0.4, overhaul_hours=8, overhaul_cost=2000)
            for function in served:
                self.made.add("elements", row | {"function": function})
            self.records(job)

    def valve(self):
        job = self.job("relief_valves", "PSV", demand_rate_per_year=0.1, **self.hazard())
        job["lambda_fto_per_hour"] = self.rate(0.04, job["current_interval_months"])
        job |= {"target_pfd": 0.04, "hep_test": self.rng.choice([0.01, 0.1]), "hep_isolation": 0.01}
        if life := self.life():
            job |= life | self.maybe(0.6, life_shape=1.5)
        job |= self.spread()
        self.records(job)

    def line(self):
        rng = self.rng
        wall = rng.uniform(9.98 if self.sound else 8.5, 10 if self.sound else 9.8)  # it may be new
        job = self.job("pipelines", "LINE", target_pof=0.01, wall_thickness_mm=10, **self.hazard())
        years, least = job["current_interval_months"] / 12, rng.choice([4, 6, 8])
        scale = (wall - least) / years / math.sqrt(-math.log(0.01 * self.share_of_limit()))
        scale *= 0.1 if self.sound else rng.choice([0.3, 1])
        job |= {"measured_wall_mm": wall, "min_wall_mm": least}
        job |= {"rate_shape": 2, "rate_scale_mm_per_year": scale}
        self.records(job)
        for _, row in self.made.rows("history"):
            if row["tag"] == "LINE":
                since = offset_of(row["date"]) - offset_of(job["last_test"])
                row["measured_wall_mm"] = min(wall - since * scale / 120, 10)

    def standby(self):
        job = self.job("equipment", "PUMP", min_readiness=0.9, replacement_hours=24)
        life = job["current_interval_months"] / 12 / (0.17 * self.share_of_limit())
        job |= {"mean_life_years": life, "miss_probability": 0.05}
        job |= {"life_shape": self.rng.choice([1, 2])}
        age = 30 if self.sound else self.rng.choice([10, 30, 90, 200])
        job |= self.maybe(0.3, replacement_cost=3000) | self.spread()
        job |= self.maybe(1 if self.sound else 0.6, last_replacement=day(-age))
        self.records(job)

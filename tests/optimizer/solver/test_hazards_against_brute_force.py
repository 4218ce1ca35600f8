"""Every choice of intervals on tiny sites with hazards, by arithmetic that shares no model."""

import random
from itertools import combinations, product
from math import prod

import pytest

import proofplan
from benchmarks.shapes import shaped_site
from optimizer.solver import product_solver
from tests.support.hazards import built_from, one_hazard, pfd_by_hand, site_with, two_trips

pytestmark = pytest.mark.thorough

INTERVALS = (3, 6, 12, 24)
WEIGHTED_HARM = 6 * 207_200  # of category 3


class Plant:
    def __init__(self, seed):
        rng = random.Random(seed)
        self.rates = {f"D{n}": rng.uniform(5e-7, 4e-6) for n in range(5)}
        self.prices = {tag: rng.choice([50, 400, 3000]) for tag in self.rates}
        self.functions = {f"F{n}": [f"D{n}", f"D{rng.randint(3, 4)}"] for n in range(3)}
        self.functions["F3"] = ["D3", "D4"]
        self.layers = {
            "G": ["F0", "F1"],
            "H": rng.sample(sorted(self.functions), rng.randint(1, 3)),
        }
        now = self.frequencies(dict.fromkeys(self.rates, 12))
        self.limits = {name: own * rng.choice([0.1, 0.4, 0.8, 1.5]) for name, own in now.items()}
        self.for_one_person = sum(now.values()) * rng.choice([0.3, 0.5, 9]) / 2

    def frequencies(self, months):
        pfd = {tag: pfd_by_hand(rate, months[tag]) for tag, rate in self.rates.items()}
        every = [set(each) for size in range(1, 4) for each in combinations(pfd, size)]
        found = {}
        for name, layers in self.layers.items():
            cuts = [each for each in every if all(each & {*self.functions[f]} for f in layers)]
            cuts = [each for each in cuts if not any(other < each for other in cuts)]
            terms = (prod(2 * pfd[tag] for tag in each) / (len(each) + 1) for each in cuts)
            found[name] = 0.1 * sum(terms)
        return found

    def outcome(self, months):
        """The cost, and the share of each limit that is used."""
        events = self.frequencies(months)
        spend = sum(12 / months[tag] * (4 * 60 + price) for tag, price in self.prices.items())
        used = [events[name] / limit for name, limit in self.limits.items()]
        used.append(sum(events.values()) / 2 / self.for_one_person)
        return spend + WEIGHTED_HARM * sum(events.values()), used

    def site(self):
        tables = built_from(self.functions, self.rates)
        for row in tables["functions"]:  # one that is no layer sets no limit and has no risk
            row |= {"class": "SIL 1", "escalation_probability": 0}
        for row in tables["subsystems"]:
            row["test_cost"] = self.prices[row["tag"]]
        people = [{"group": "all", "hazard": name, "chance_of_death": 0.5} for name in self.layers]
        return site_with(
            tables,
            *(
                one_hazard(own, self.limits[n], 0.1, n, category="3")
                for n, own in self.layers.items()
            ),
            {"people": people},
            intervals_months=INTERVALS,
            horizon_months=48,
            alarp={"individual_risk_per_year": {"all": self.for_one_person}},
        )


@pytest.mark.parametrize("is_listed", [True, False])
@pytest.mark.parametrize("seed", range(15))
def test_the_bound_is_true_and_no_limit_is_missed_needlessly(seed, is_listed, monkeypatch):
    if not is_listed:
        monkeypatch.setattr(product_solver, "MOST_LISTED", 1)
    plant = Plant(seed)
    every = [
        plant.outcome(dict(zip(plant.rates, months, strict=True)))
        for months in product(INTERVALS, repeat=len(plant.rates))
    ]
    nearest = [
        max(min(own), 1) * (1 + 1e-7) for own in zip(*(used for _, used in every), strict=True)
    ]
    least = min(cost for cost, used in every if all(map(float.__le__, used, nearest)))

    plan = proofplan.plan(plant.site())
    cost, used = plant.outcome(plan.intervals.set_index("tag")["full_interval_months"].dropna())
    assert all(own <= most for own, most in zip(used, nearest, strict=True))
    assert plan.summary["cost_per_year"] == pytest.approx(cost)
    assert plan.summary["lower_bound"] <= least * (1 + 1e-7)
    assert cost <= least * (1 + (1e-7 if is_listed else 0.02))


def dear_trip(tolerable, **settings):
    site = two_trips(tolerable, objective="targets", intervals_months=INTERVALS, **settings)
    return site.replace(functions=site.functions.assign(test_cost=[9000, 0]))


def test_the_cheap_layer_is_tested_more_and_the_dear_one_less():
    plan = proofplan.plan(dear_trip(1.02e-4))
    assert plan.intervals["full_interval_months"].tolist() == [24, 6]
    assert (
        "With a full test every 12 months, the frequency of hazard H" in plan.intervals["reason"][1]
    )


def test_a_limit_out_of_reach_is_approached_and_its_cut_set_named():
    plan = proofplan.plan(dear_trip(1e-7))
    assert plan.intervals["full_interval_months"].tolist() == [3, 3]
    assert "the cut set of ALARM and TRIP" in plan.intervals["reason"][0]
    assert not plan.meets_all_rules


def test_no_layer_is_extended_on_the_credit_of_a_test_that_must_wait():
    site = dear_trip(1.02e-4)
    site = site.replace(functions=site.functions.assign(last_test=["2026-12-15", "2026-02-15"]))
    assert proofplan.plan(site).meets_all_rules


def test_a_replan_keeps_its_intervals_until_the_hazard_needs_others():
    earlier = proofplan.plan(dear_trip(1.02e-4))
    same, tighter = (proofplan.plan(dear_trip(each), earlier=earlier) for each in (3e-4, 6e-5))
    assert same.intervals["full_interval_months"].tolist() == [24, 6]
    assert tighter.intervals["full_interval_months"].tolist() == [24, 3]


@pytest.mark.parametrize("option", ["max_risk", "budget"])
def test_a_cap_or_a_budget_counts_the_hazards_risk(option):
    site = two_trips(1e-2, intervals_months=INTERVALS)
    outcomes = [
        (640 * (12 / a + 12 / b), 4 / 3 * pfd_by_hand(1e-6, a) * pfd_by_hand(4e-6, b) * 1_336_800)
        for a, b in product(INTERVALS, repeat=2)
    ]
    if option == "budget":
        least = min(risk for spend, risk in outcomes if spend <= 2600)
    else:
        least = min(spend + 10 * risk for spend, risk in outcomes if risk <= 35)
    summary = proofplan.plan(site, **{option: 2600 if option == "budget" else 35}).summary
    assert summary["limit"]["kept"]
    assert summary["lower_bound"] <= least * (1 + 1e-7)
    assert summary[summary["minimised"]] == pytest.approx(least)


def test_a_short_crew_still_keeps_the_hazard():
    site = dear_trip(1.02e-4)
    crews = [{"crew": "instrument", "hours_per_month": 4, "rate_per_hour": 60}]
    plan = proofplan.plan(
        site.replace(crews=crews, functions=site.functions.assign(crew="instrument"))
    )
    assert plan.meets_all_rules
    assert plan.summary["lower_bound"] <= plan.summary["cost_per_year"] == pytest.approx(4620 + 480)


@pytest.mark.thorough
def test_a_plant_too_large_to_list_keeps_every_hazard_by_hand():
    site = shaped_site("hazards", scale=0.1)
    plan, elements = proofplan.plan(site), site.elements
    months = plan.intervals.set_index("tag")["full_interval_months"]
    rates = elements.groupby("subsystem")["lambda_du_per_hour"].max()
    pfd = {tag: pfd_by_hand(rate, months[tag]) for tag, rate in rates.items()}
    devices = elements.groupby("function")["subsystem"].agg(set)
    for row in plan.hazard_frequencies.itertuples():
        first, *others = devices[site.layers.query("hazard == @row.hazard")["layer"]]
        last = others[0] if others else first
        shared, own, other = (
            sum(map(pfd.get, e)) for e in (first & last, first - last, last - first)
        )
        assert row.frequency_per_year == pytest.approx(0.05 * (shared + 4 / 3 * own * other))
        assert row.frequency_per_year <= row.tolerable_per_year
    assert plan.meets_all_rules
    assert plan.summary["gap"] < 0.05

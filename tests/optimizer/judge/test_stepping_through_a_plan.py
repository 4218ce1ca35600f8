"""Steps through an issued schedule, by code that shares nothing with the evaluators.

No asset with a known age may have a mean above a target that the plan says it meets.
"""

import math
import random

import numpy as np
import pytest

import proofplan

HORIZON, STEPS = 72, 10  # months, and steps in a month
STEP_HOURS = 730 / STEPS


def date(months_ago):
    year, month = divmod(12 * 2027 - months_ago, 12)
    return f"{year}-{month + 1:02}-15"


def offset(text):
    return 12 * (int(text[:4]) - 2027) + int(text[5:7]) - 1


def invented_tables(rng):
    """Only the targets stop an interval from growing, so most assets end near theirs."""
    tables = {name: [] for name in ("functions", "subsystems", "elements")}

    def job(tag):
        row = {"tag": tag, "unit": "U", "test_hours": 4, "test_cost": 500}
        row |= {"last_test": date(rng.randint(1, 11)), "current_interval_months": 12}
        return row | {"needs_shutdown": rng.random() < 0.2}

    def subsystem(tag):
        row, voting = job(tag), rng.choice(["1oo1", "1oo1", "1oo2", "2oo3"])
        data = {"element": tag, "subsystem": tag, "voting": voting, "beta": 0.1}
        data["lambda_du_per_hour"] = rng.uniform(1e-7, 4e-7) * (1 if voting == "1oo1" else 4)
        data |= {"full_coverage": rng.choice([1, 0.9, 0.7]), "partial_coverage": 0}
        data["last_overhaul"] = date(rng.randint(12, 200))
        if rng.random() < 0.4:
            row["partial_test_hours"], data["partial_coverage"] = 1, 0.5
        if rng.random() < 0.4:
            row |= {"overhaul_hours": 8, "overhaul_cost": 3000}
        tables["subsystems"].append(row)
        return data

    for number in range(16):
        if number % 2 == 0:
            valve = subsystem(f"XV-{number}")
        function = {"tag": f"F-{number}", "class": "SIL 2", "demand_rate_per_year": 0.1}
        tables["functions"].append(function | {"test_hours": 0})
        for data in (subsystem(f"PT-{number}"), valve):
            tables["elements"].append(data | {"function": f"F-{number}"})
    tables["relief_valves"] = [
        job(f"PSV-{number}")
        | {"lambda_fto_per_hour": rng.uniform(1e-6, 3e-6), "hep_test": 0.05}
        | {"life_shape": rng.choice([1, 2]), "last_overhaul": date(rng.randint(12, 160))}
        for number in range(8)
    ]
    tables["equipment"] = [
        job(f"P-{number}")
        | {"min_readiness": 0.93, "mean_life_years": rng.uniform(10, 20), "miss_probability": 0.1}
        | {"life_shape": rng.choice([1, 3]), "last_replacement": date(rng.randint(12, 220))}
        | {"replacement_hours": 24, "replacement_cost": rng.choice([None, 9000])}
        for number in range(8)
    ]
    tables["shutdowns"] = [{"unit": "U", "month": date(-m)[:7]} for m in (1, 15, 33, 45, 63, 80)]
    return tables


def work_by_step(plan, row):
    """Yield each step from the last test on, with the work that is done as it begins."""
    work = {}
    for each in plan.schedule[plan.schedule["tag"] == row["tag"]].to_dict("records"):
        done = work.setdefault(offset(each["month"]) * STEPS, set())
        done |= {each["test"], "replace" if each["replace"] else ""}
    for step in range(offset(row["last_test"]) * STEPS, HORIZON * STEPS):
        yield step, work.get(step, ())


def working_votes(plan, job, element):
    """Return the chance that a vote works, in the middle of each step of the horizon.

    An overhaul removes the failures that no test finds, and stands in for no test.
    """
    needed, channels = map(int, element["voting"].split("oo"))
    beta = element["beta"] if needed < channels else 0
    some, most = element["partial_coverage"], element["full_coverage"]
    gain = element["lambda_du_per_hour"] * STEP_HOURS * np.array([some, most - some, 1 - most])
    unseen_steps = (offset(job["last_test"]) - offset(element["last_overhaul"])) * STEPS
    hidden, found = gain * [0, 0, unseen_steps], []
    for step, work in work_by_step(plan, job):
        for name, cleared in (("partial", [0]), ("full", [0, 1]), ("overhaul", [2])):
            hidden[cleared] *= name not in work
        exposure, hidden = (hidden + gain / 2).sum(), hidden + gain
        up = math.exp(-(1 - beta) * exposure)
        counts = range(needed, channels + 1)
        voted = sum(math.comb(channels, n) * up**n * (1 - up) ** (channels - n) for n in counts)
        found += [voted * math.exp(-beta * exposure)] * (step >= 0)
    return np.array(found)


def hazard(mean_life_hours, shape, steps):
    return (steps * STEP_HOURS * math.gamma(1 + 1 / shape) / mean_life_hours) ** shape


def valve_pfd(plan, valve):
    """It works, has a hidden failure, or waits for a repair. A test or a repair can fail."""
    life, slip = (1 / valve["lambda_fto_per_hour"], valve["life_shape"]), valve["hep_test"]
    new, good, hidden, waiting, total = offset(valve["last_overhaul"]) * STEPS, 1, 0, 0, 0
    for step, work in work_by_step(plan, valve):
        if work:
            hidden, waiting = hidden * slip, waiting + hidden * (1 - slip)
            good, waiting = good + waiting * (1 - slip), waiting * slip
        failing = good * -math.expm1(hazard(*life, step - new) - hazard(*life, step + 1 - new))
        total += (1 - good + failing / 2) * (step >= 0)
        good, hidden = good - failing, hidden + failing
    return total / (HORIZON * STEPS)


def unreadiness(plan, item):
    """Follow the chance that a unit of each age is in place, and works."""
    ages = np.arange(400 * STEPS)
    survival = np.exp(-np.diff(hazard(item["mean_life_years"] * 8760, item["life_shape"], ages)))
    works, down_hours = np.zeros(len(survival)), 0
    works[(offset(item["last_test"]) - offset(item["last_replacement"])) * STEPS] = 1
    for step, work in work_by_step(plan, item):
        if work:
            replaced = (1 - works.sum()) * (1 - item["miss_probability"])
            if "replace" in work:
                works[:], replaced = 0, 1
            works[0] += replaced
            down_hours += item["test_hours"] + replaced * item["replacement_hours"]
        down_hours += (1 - works @ (1 + survival) / 2) * STEP_HOURS * (step >= 0)
        works = np.append(0, (works * survival)[:-1])
    return down_hours / (HORIZON * 730)


def test_no_mean_exceeds_a_target_that_the_plan_says_is_met():
    tables = invented_tables(random.Random(1))
    settings = {"start": "2027-01", "horizon_months": HORIZON, "objective": "targets"}
    plan = proofplan.plan(proofplan.build_site(tables, settings))
    rows, jobs = plan.intervals.set_index("tag"), {row["tag"]: row for row in tables["subsystems"]}
    working = {}
    for each in tables["elements"]:
        own = working_votes(plan, jobs[each["subsystem"]], each)
        working[each["function"]] = working.get(each["function"], 1) * own
    stepped = {tag: 1 - own.mean() for tag, own in working.items()}
    # The plan adds a function's parts, which errs a little high.
    assert dict(rows.loc[list(stepped), "horizon_value"]) == pytest.approx(stepped, rel=0.004)
    stepped |= {each["tag"]: valve_pfd(plan, each) for each in tables["relief_valves"]}
    assert [tag for tag, mean in stepped.items() if mean > rows.loc[tag, "horizon_value"]] == []
    used = {tag: mean / rows.loc[tag, "target"] for tag, mean in stepped.items()}
    used |= {each["tag"]: unreadiness(plan, each) / 0.07 for each in tables["equipment"]}
    met = [share for tag, share in used.items() if rows.loc[tag, "meets_target"]]
    assert len(met) > 20
    assert 0.95 < max(met) <= 1

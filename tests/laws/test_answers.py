"""The answers agree, what is approved together holds together, and a sound asset is extended."""

import random
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import proofplan
from optimizer.whatif.in_force import IN_FORCE, issued
from optimizer.whatif.late_test import LateTest, judge_deferrals
from tests.support.planning import site_of, trip
from tests.support.random_sites import (
    FAILS,
    GREEN,
    STATES,
    day,
    month,
    offset_of,
    proposals,
    states_of,
    with_deferrals,
)

pytestmark = pytest.mark.thorough

EVERY = 4  # a deferral is asked on one site in so many, since each is a call of its own


def extensions(batch):
    return {
        f"{number}-{job['tag']}": months
        for number, plant in enumerate(batch.plants)
        for job in plant.jobs()
        if (months := plant.proposed[job["tag"]]) != job["current_interval_months"]
    }


def agrees(said, evaluated, may_be_stricter):
    return said == evaluated or (may_be_stricter and STATES.index(said) > STATES.index(evaluated))


def test_evaluate_passes_what_a_what_if_allows(batch):
    """The states are the same, unless the answer says that a plan is another question."""
    site, wanted = batch.site(batch.plants), extensions(batch)
    plan = batch.scored(site, {}) if batch.uses_proposed else None
    changes = proofplan.what_if(site, extend=wanted, plan=plan, as_of=batch.as_of).changes
    states = states_of(batch.scored(site, wanted))
    for each in changes:
        texts = " ".join([*each["notes"], *each["rests_on"]])
        differs = "schedule a replacement" in texts or "test planned for" in texts
        assert agrees(each["state"], states[each["tag"]], differs), each
        assert each["allowed"] == (each["state"] != FAILS)


def test_evaluate_passes_what_a_deferral_allows(batch, rng):
    plants = batch.plants[::EVERY]
    before = batch.evaluate(plants)
    tags = [f"{number}-{rng.choice(plant.jobs())['tag']}" for number, plant in enumerate(plants)]
    answers = [each for tag in tags if (each := batch.defer(before.site, before, tag, rng))]
    site = with_deferrals(before.site, answers)
    states = states_of(batch.scored(site, proposals(plants) if batch.uses_proposed else None))
    for each in answers:
        differs = each.compared_with == IN_FORCE or "test planned for" in " ".join(each.rests_on)
        assert agrees(each.state, states[each.tag], differs), (each.tag, each.findings)
        assert each.allowed == (each.state != FAILS)


@pytest.mark.thorough
def test_evaluate_passes_a_turnaround_in_its_latest_month(batch):
    plants = [each for each in batch.plants if any("needs_shutdown" in job for job in each.jobs())]
    site = batch.site(plants := plants[::2] or batch.plants[:1])
    stops, deferrals, slipped = site.shutdowns, [], {}
    for unit in stops["unit"].unique():
        latest = proofplan.turnaround(site, unit=unit, as_of=batch.as_of).latest_month
        answer = latest and proofplan.turnaround(site, unit=unit, to=latest, as_of=batch.as_of)
        if not answer or not answer.shutdown < latest < "2030":
            continue
        assert answer.wanted.allowed_as_it_is
        if all(each.work == "full test" for each in answer.wanted.deferred):
            is_own = (stops["unit"] == unit) & stops["month"].between(answer.shutdown, latest)
            stops = pd.concat([stops[~is_own], stops[is_own][:1].assign(month=latest)])
            slipped |= {each.tag: answer.state for each in answer.wanted.deferred}
            deferrals += [
                {"tag": each.tag, "due": each.planned, "last_test": each.last_done}
                | {"deferred_to": latest, "approved_by": "An engineer"}
                for each in answer.wanted.deferred
            ]
    site = site.replace(shutdowns=stops, deferrals=[*site.deferrals.to_dict("records"), *deferrals])
    states = states_of(batch.scored(site))
    assert [tag for tag in slipped if states[tag] == FAILS] == []


def test_the_status_and_the_judge_find_the_same_tests_overdue(batch, rng):
    """Some first tests are done early or late, and the rest not at all."""
    plan = batch.evaluate(batch.plants)
    firsts = plan.schedule.query("test == 'full'").groupby("tag")["month"].min().map(offset_of)
    done = [
        {"tag": tag, "date": day(when), "event": "full test", "result": "pass"}
        for tag, planned in firsts.items()
        if 5 < (when := planned + rng.choice([-2, 0, 1, 3, 99])) < 20
    ]
    site = plan.site.replace(history=[*plan.site.history.to_dict("records"), *done])
    as_of = month(rng.choice([1, 4, 9, 14, 19]))
    site = site.replace(history=site.history[site.history["date"] < f"{as_of}-28"])
    tests = proofplan.status(site, plan, as_of=as_of).tests.query("test != 'overhaul'")
    found = proofplan.evaluate(site, intervals=plan.intervals, schedule=plan.schedule, as_of=as_of)
    late = found.exceptions.query("code == 'overdue' and ~detail.str.contains('withdraws')")
    # An interval that breaks a rule is never in force, so the status counts by the current one.
    broken = found.exceptions.query("code in ('lock_broken', 'too_long', 'rail_broken')")
    assert set(tests.query("state == 'overdue'")["tag"]) ^ set(late["tag"]) <= set(broken["tag"])


def test_with_no_plan_the_later_tests_follow_a_deferred_one():
    """Both are due in July, and the crew has hours for one. A year later they no longer meet."""
    site = site_of(trip("A", test_hours=5), trip("B", test_hours=4), hours=8)
    answer = proofplan.defer(site, tag="A", to="2027-09")
    assert "made_late_by_crew" not in {each["code"] for each in answer.findings}


def allowed_deferrals(programme, tags, rng):
    """Deferrals by a few months that `defer` would allow. No two tags are of one site, so they are
    judged at once, which is far quicker.
    """
    scored = programme.baseline.score
    job = scored.assets.jobs.tags.get_indexer(tags)
    lates = [LateTest(scored, each, "full") for each in job.tolist()]
    due, to = np.array([(each.due, each.first + rng.choice([0, 1, 4])) for each in lates]).T
    judged = [judge_deferrals(f.score, job, "full", due, to) for f in programme.footings(job)]
    return [
        as_row(late, month)
        for late, month in zip(lates, to.tolist(), strict=True)
        if not any(each.blocking_issues(late.tag) for each in judged)
    ]


def as_row(late, to):
    months = {"due": late.due, "deferred_to": to, "last_test": late.last}
    return SimpleNamespace(
        tag=late.tag, test="full", **{k: late.name(m) for k, m in months.items()}
    )


def test_what_is_approved_one_at_a_time_holds_together(shared_batch, tmp_path):
    """Each site with a shared valve asks, by turns, for longer intervals and for deferrals."""
    batch, plants, rng = shared_batch, shared_batch.plants, random.Random(shared_batch.seed)
    site, approved, touched = batch.site(plants), {}, set()
    for turn in range(2):
        tags = [f"{n}-{rng.choice(['PT-A', 'XV'])}" for n in range(len(plants))]
        current = site.subsystems.set_index("tag")["current_interval_months"]
        asked = {tag: current[tag] + rng.choice([3, 6, 12]) for tag in tags}
        folder = proofplan.write_site(site, tmp_path / str(turn))
        plan, groups = batch.scored(site, asked), [f"{tag}*" for tag in asked]
        with suppress(proofplan.InputError):  # every one of them fails
            done = proofplan.approve(
                folder, plan, groups, by="An engineer", reference="MOC-1", as_of=batch.as_of
            )
            site = done.site
            approved |= {tag: asked[tag] for tag in done.added["tag"]}
        programme = issued(site, batch.scored(site, approved), batch.as_of)
        tags = [f"{n}-{rng.choice(['PT-A', 'XV'])}" for n in range(len(plants))]
        allowed = allowed_deferrals(programme, tags, rng)
        site = with_deferrals(site, allowed)
        touched |= {*approved, *(each.tag for each in allowed)}
    states = states_of(batch.scored(site, approved))
    assert touched
    assert [tag for tag in sorted(touched) if states[tag] == FAILS] == []


def test_no_page_is_green_for_an_asset_that_is_not(batch):
    plan = batch.evaluate(batch.plants)
    site, given, states = plan.site, plan if batch.uses_proposed else None, states_of(plan)
    sheets = proofplan.sil_sheets(site, given, as_of=batch.as_of)
    words = dict(zip(STATES, ("met", "open", "not met"), strict=True))
    assert [each.verdict for each in sheets] == [words[states[each.tag]] for each in sheets]
    cases = proofplan.alarp_cases(site, plan, as_of=batch.as_of)
    assert {states[each["tag"]] for each in cases if each["verdict"] == "demonstrated"} <= {GREEN}
    assert {each["verdict"] for each in cases if states[each["tag"]] == FAILS} <= {
        "not demonstrated"
    }


def test_the_planner_and_evaluate_give_the_same_states(batch):
    site = batch.site(batch.plants)
    plan = proofplan.plan(site, gap=0.2)
    again = proofplan.evaluate(site, intervals=plan.intervals, schedule=plan.schedule)
    assert states_of(plan).to_dict() == states_of(again).to_dict()


def test_a_sound_asset_is_within_limits_and_can_be_extended(sound_batch):
    site, wanted = sound_batch.site(sound_batch.plants), extensions(sound_batch)
    today = proofplan.evaluate(site, as_of=sound_batch.as_of)
    assert set(states_of(today)) == {GREEN}, today.exceptions[["tag", "detail"]].to_string()
    changes = proofplan.what_if(site, extend=wanted, as_of=sound_batch.as_of).changes
    said = {each["tag"]: (each["state"], each["allowed"]) for each in changes}
    assert said == dict.fromkeys(wanted, (GREEN, True))

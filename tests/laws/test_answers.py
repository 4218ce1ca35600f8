"""The answers agree, what is approved together holds together, and a sound asset is extended."""

from contextlib import suppress

import proofplan
from tests.support.planning import site_of, trip
from tests.support.random_sites import FAILS, GREEN, STATES, proposals, states_of, with_deferrals

EVERY = 4  # a deferral is asked on one site in so many, since each is a call of its own


def extensions(batch):
    return {
        f"{number}-{job['tag']}": months
        for number, plant in enumerate(batch.plants)
        for job in plant.jobs()
        if (months := plant.proposed[job["tag"]]) != job["current_interval_months"]
    }


def test_evaluate_passes_what_a_what_if_allows(batch):
    site, wanted = batch.site(batch.plants), extensions(batch)
    plan = batch.scored(site, {}) if batch.uses_proposed else None
    changes = proofplan.what_if(site, extend=wanted, plan=plan, as_of=batch.as_of).changes
    states = states_of(batch.scored(site, wanted))
    said = {each["tag"]: (each["state"], each["allowed"]) for each in changes}
    assert said == {tag: (states[tag], states[tag] != FAILS) for tag in wanted}


def test_evaluate_passes_what_a_deferral_allows(batch, rng):
    plants = batch.plants[::EVERY]
    before = batch.evaluate(plants)
    tags = [f"{number}-{rng.choice(plant.jobs())['tag']}" for number, plant in enumerate(plants)]
    answers = [each for tag in tags if (each := batch.defer(before.site, before, tag, rng))]
    site = with_deferrals(before.site, answers)
    states = states_of(batch.scored(site, proposals(plants) if batch.uses_proposed else None))
    said = {each.tag: (each.state, each.allowed) for each in answers}
    assert said == {tag: (states[tag], states[tag] != FAILS) for tag in said}


def test_with_no_plan_the_later_tests_follow_a_deferred_one():
    """Both are due in July, and the crew has hours for one. A year later they no longer meet."""
    site = site_of(trip("A", test_hours=5), trip("B", test_hours=4), hours=8)
    answer = proofplan.defer(site, tag="A", to="2027-09")
    assert "made_late_by_crew" not in {each["code"] for each in answer.findings}


def test_what_is_approved_one_at_a_time_holds_together(batch, rng, tmp_path):
    """Each site with a shared valve asks, by turns, for longer intervals and for deferrals."""
    plants = [each for each in batch.plants if "XV" in each.proposed]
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
        in_force = batch.scored(site, approved)
        tags = [f"{n}-{rng.choice(['PT-A', 'XV'])}" for n in range(len(plants))]
        answers = [batch.defer(site, in_force, tag, rng) for tag in tags]
        allowed = [each for each in answers if each and each.allowed]
        site = with_deferrals(site, allowed)
        touched |= {*approved, *(each.tag for each in allowed)}
    states = states_of(batch.scored(site, approved))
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

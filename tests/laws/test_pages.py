"""A page adds up: each printed equation gives its result, and those results give the headline."""

import re

import pytest

import proofplan
from proofplan.documents.deferral import deferral_html
from tests.support.printed_working import assert_redone, redone

EVERY = 4  # pages are made for one site in so many, since each is slow to redo


def assert_adds_up(page, headline, working):
    """Each test's table of equations reaches its part of the headline, and the parts sum to it."""
    assert_redone(page, 1)
    tables = re.findall(r'<table class="small working">.*?</table>', page, re.S)
    for table, part in zip(tables[: len(working)], working, strict=True):
        results = [result for _, _, result in redone(table)]
        assert pytest.approx(part["value"], rel=1e-3, abs=1e-12) in results
    assert min(sum(part["value"] for part in working), 1) == pytest.approx(headline, rel=1e-3)


def test_an_alarp_case_adds_up(batch, rng):
    plants = batch.plants[1::EVERY]
    plan = batch.evaluate(plants)
    assets = plan.intervals.query("asset_kind != 'subsystem'")
    tags = [
        rng.choice([*own]) for _, own in assets["tag"].groupby(assets["tag"].str.split("-").str[0])
    ]
    for case in proofplan.alarp_cases(plan.site, plan, tags=tags):
        assert_adds_up(proofplan.alarp_html(plan.site, case), case["value"], case["working"])


def test_a_deferral_record_adds_up(batch, rng):
    plants = batch.plants[2::EVERY]
    plan = batch.evaluate(plants)
    for number, plant in enumerate(plants):
        if answer := batch.defer(
            plan.site, plan, f"{number}-{rng.choice(plant.jobs())['tag']}", rng
        ):
            page = deferral_html(answer, "", "")
            headline = re.search(r"on time, (\S+) at a gap of", page)[1]
            assert_adds_up(page, float(headline), answer.working)

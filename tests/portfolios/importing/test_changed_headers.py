"""No change to a file's headers gives a traceback, or another site in silence.

The outcome must be the same site, a question or an error that names the column, or open assets with
no longer interval. PROOFPLAN_HEADER_SEEDS is the number of changes to each sample.
"""

import os
import shutil
from functools import cache
from random import Random

import numpy as np
import openpyxl
import pytest

import proofplan
from portfolios.headers.matching import match_header
from portfolios.schema import TABLES
from portfolios.schema.columns import Role
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.questions import open_questions
from tests.support.exports import SAMPLES, Changed, changed_at_random

pytestmark = pytest.mark.thorough

SEEDS = range(int(os.environ.get("PROOFPLAN_HEADER_SEEDS", "8")))
# These change no figure and no verdict. A reference does so only through the number of records.
LABELS = {"description", "source", "assumed", "remarks", "done_by", "reference", "failure_mode"}


def saved(changed, path):
    book = openpyxl.Workbook()
    for row in changed.rows:
        book.active.append([cell or None for cell in row])
    for row, first, last in changed.merges:
        book.active.merge_cells(None, row + 1, first + 1, row + 1, last + 1)
    book.save(path)
    return path


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Imports a sample as it is, or with a change, into any site that it joins."""
    folder = tmp_path_factory.mktemp("samples")

    @cache
    def base(names):
        site = folder / "+".join(names)
        site.mkdir()
        (site / "site.toml").write_text('start = "2027-01"\nobjective = "targets"\n', "utf-8")
        for name in names:
            file = saved(Changed(SAMPLES[name].rows, 0), folder / "first.xlsx")
            proofplan.import_register(file, site, overwrite=True, **SAMPLES[name].options)
        return site

    def run(name, changed):
        sample, site = SAMPLES[name], folder / "site"
        shutil.rmtree(site, ignore_errors=True)
        if sample.joins:
            shutil.copytree(base(sample.joins), site)
        file, out = saved(changed, folder / "export.xlsx"), site if sample.joins else None
        return proofplan.import_register(file, out, overwrite=True, **sample.options)

    as_it_is = cache(lambda name: run(name, Changed(SAMPLES[name].rows, 0)))
    return lambda name, changed=None: run(name, changed) if changed else as_it_is(name)


def rows_of(site):
    """Return what a site states about its figures and its dates, as a set of rows."""
    rows = set()
    for name, table in TABLES.items():
        columns = [c.name for c in table.columns if c.role is not Role.INFORMATION]
        kept = site.table(name)[[each for each in columns if each not in LABELS]]
        rows |= {(name, *map(str, row)) for row in kept.to_numpy().tolist()}
    return rows


def names_the_column(text, changed, columns):
    """A column that is now missing may go by proofplan's own name for it."""
    lost = [each.target for each in columns if each.header.endswith(tuple(changed.names))]
    matches = (match_header(target, table) for target in lost for table in TABLES)
    ours = {match.column.name.removeprefix("current_").split("_")[0] for match in matches if match}
    return any(name in text for name in {*changed.names, *ours})


def assert_no_better(site, whole):
    """Each asset is open or fails, or else has no longer interval and no better state."""
    ours, theirs = (proofplan.plan(each).intervals.set_index("tag") for each in (site, whole))
    assets = [
        tag for name in ASSET_NAMES if name != "subsystems" for tag in whole.table(name)["tag"]
    ]
    assert set(assets) <= set(ours.index)
    both = theirs.index.intersection(ours.index)
    ours, theirs = ours.loc[both], theirs.loc[both]
    months = [each["full_interval_months"].astype(float).fillna(np.inf) for each in (ours, theirs)]
    assert (months[0] <= months[1]).all()
    rank = {"within limits": 0, "open": 1, "fails": 2}
    assert (ours["state"].map(rank) >= theirs["state"].map(rank)).all()
    figures = [each["value"].astype(float) for each in (ours, theirs)]
    assert (figures[0] >= 0.999 * figures[1])[
        (ours["state"] == "within limits") & (months[0] == months[1])
    ].all()


def check(read, name, changed):
    whole, columns = read(name).site, read(name).columns
    try:
        site = read(name, changed).site
    except proofplan.InputError as error:
        assert changed.names and names_the_column(str(error), changed, columns), str(error)
        return
    if questions := open_questions(site):
        assert changed.names and names_the_column(" ".join(questions), changed, columns), questions
    elif rows_of(site) != rows_of(whole):
        assert changed.names and not SAMPLES[name].joins, rows_of(site) ^ rows_of(whole)
        assert_no_better(site, whole)


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_is_read_with_no_question(read, name):
    assert not open_questions(read(name).site)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_changed_header_changes_nothing_in_silence(read, name, seed):
    check(read, name, changed_at_random(SAMPLES[name], Random(f"{name} {seed}")))


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "index"),
    [
        (name, index)
        for name, sample in SAMPLES.items()
        for index, header in enumerate(sample.rows[sample.header_row])
        if header and header not in sample.options.get("columns", {})
    ],
)
def test_no_header_can_be_replaced_by_nonsense_in_silence(read, name, index):
    changed = Changed(SAMPLES[name].rows, SAMPLES[name].header_row)
    changed.rename(index, "Zork")
    check(read, name, changed)

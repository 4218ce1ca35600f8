import pickle
import runpy
from pathlib import Path

import pytest

from portfolios.schema.problems import InputError
from tests.support.registers import clean_site


def test_a_site_is_frozen_and_pickles(tmp_path):
    site = clean_site(tmp_path)
    frame = site.functions
    frame.loc[0, "test_hours"] = 99
    assert site.functions.loc[0, "test_hours"] == 2.5
    assert pickle.loads(pickle.dumps(site)) == site != site.replace(functions=frame)


def test_replace_keeps_the_defaults_that_still_hold_and_checks(tmp_path):
    site = clean_site(tmp_path)
    frame = site.functions.iloc[::-1].copy()
    frame.loc[1, "demand_rate_per_year"] = 0.2
    new = site.replace(functions=frame, settings={"horizon_months": 24})
    rows = {default.column: default.rows for default in new.defaults}
    assert (rows["demand_rate_per_year"], rows["escalation_probability"]) == ((1,), (0, 1))
    assert "mission_months" in rows
    assert "horizon_months" not in rows
    with pytest.raises(InputError, match="test_hours"):
        site.replace(functions=frame.assign(test_hours=-1))


def test_the_format_page_is_current():
    script = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "update_site_format.py"))
    page = script["PAGE"].read_text(encoding="utf-8")
    assert page == script["updated"](page), "run python docs/update_site_format.py"

"""Events and risk, against hand calculations with the HSE checklist's values of harm."""

import numpy as np
import pandas as pd
import pytest

from optimizer.hazards.risk import Hazards
from portfolios.schema.settings import Settings


def test_risk_comes_from_the_category_or_the_counts_and_is_nil_with_no_hazard():
    valves = pd.DataFrame({"category": "3", "escalation_probability": 0.1, "leak_cost": [500, 0]})
    valves["deaths"] = [np.nan, 50]
    hazards = Hazards([valves, pd.DataFrame({"tag": ["fire pump"]})], Settings())
    risk = hazards.risk(np.full(3, 0.02), leaks=0.5)
    assert hazards.events(0.02) == pytest.approx([0.002, 0.002, 0])
    assert risk == pytest.approx([0.002 * 207_200 + 250, 0.002 * 50 * 1_336_800, 0])
    assert hazards.weighted(risk) == pytest.approx(6 * risk)
    assert hazards.tolerable_events_per_year.tolist() == [np.inf, 1 / 5000, np.inf]

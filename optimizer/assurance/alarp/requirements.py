"""What a case needs before it can be demonstrated, whatever its options say."""

from collections.abc import Iterator
from typing import TypedDict

import numpy as np
import pandas as pd

from optimizer.kinds.site_assets import Assets
from portfolios.checking.asset_groups import AssetGroups
from portfolios.schema.assumed import assumed_cells
from portfolios.schema.harm import HARM_VALUES, erased_hazards, outgrows_category, understates_harm
from portfolios.schema.pipelines import CONDITION_COLUMNS, left_out_of_the_survey
from portfolios.schema.problems import InputError
from portfolios.site import Site

_HAZARD_INPUTS = {
    "category": "hazard category",
    "demand_rate_per_year": "demand rate",
    "escalation_probability": "escalation probability",
}
_DECISIVE_INPUTS = {
    **dict.fromkeys(
        ("lambda_du_per_hour", "lambda_fto_per_hour", "lambda_dd_per_hour"), "failure rate"
    ),
    **dict.fromkeys(("rate_scale_mm_per_year", "depth_exponent"), "corrosion rate"),
    "rate_shape": "spread of the corrosion rate",
    **dict.fromkeys(("mean_life_years", "life_shape"), "life"),
    **dict.fromkeys(
        ("full_coverage", "partial_coverage", "miss_probability", "hep_test"), "test coverage"
    ),
    **dict.fromkeys(
        ("wall_thickness_mm", "min_wall_mm", "measured_wall_mm", "measured_depth_mm"),
        "wall thickness",
    ),
    **dict.fromkeys(("class", "target_pfd", "target_pof", "min_readiness"), "target"),
    **dict.fromkeys(HARM_VALUES, "counts of harm"),
    **dict.fromkeys((each.name for each in CONDITION_COLUMNS), "operating condition"),
    **dict.fromkeys(("beta", "beta_d", "beta_left_failed"), "common-cause factor"),
    **dict.fromkeys(
        ("mttr_hours", "mrt_hours", "bypass_hours", "partial_bypass_hours"), "time out of service"
    ),
    **dict.fromkeys(("hep_left_failed", "hep_isolation"), "chance of an error in testing"),
    **dict.fromkeys(("consequence", "exposure", "avoidance"), "risk graph"),
    **dict.fromkeys(("life_months", "last_overhaul"), "life"),
    "voting": "voting",
    "demand_mode": "demand mode",
    **dict.fromkeys(("last_test", "last_partial_test", "next_due"), "date of the last test"),
    "current_interval_months": "current interval",
}
_HAZARD_TABLES = ("functions", "relief_valves", "pipelines")


class Justification(TypedDict):
    applies_to: str
    justification: str
    author: str
    date: str
    reference: str


def justifications_by_tag(site: Site) -> dict[str, list[Justification]]:
    groups, found = AssetGroups(site), dict[str, list[Justification]]()
    for row in site.justifications.to_dict("records"):
        own = Justification(
            applies_to=row["applies_to"],
            justification=row["justification"],
            author=row["author"],
            date="" if pd.isna(row["date"]) else f"{row['date']:%Y-%m-%d}",
            reference=row["reference"],
        )
        try:
            tags = groups.tags(row["applies_to"])
        except InputError:  # loading the site warned of it
            continue
        for tag in tags:
            found.setdefault(tag, []).append(own)
    return found


def missing_inputs(assets: Assets, doubts: "pd.Series[str]") -> dict[str, list[str]]:
    """By each protection's tag. `doubts` are the models' own, by tag."""
    site, protections = assets.site, assets.protections
    missing: dict[str, list[str]] = {tag: [] for tag in protections.tags.tolist()}

    def add(tags: "pd.Index | pd.Series[str]", text: str) -> None:
        for tag in tags.tolist():
            missing[tag].append(text)

    has_harm = (protections.texts("category") != "").to_numpy()
    add(
        protections.tags[~has_harm & np.isnan(protections.targets)],
        "A limit: it has neither harm nor a min_readiness, so there is no case to demonstrate.",
    )
    if not protections.is_priced:
        add(
            protections.tags[has_harm],
            'Hazard data: with objective = "targets", its risk is not priced.',
        )
    else:
        add(
            protections.tags[has_harm & np.isinf(protections.tolerable_events_per_year)],
            "A tolerability criterion for its category, in alarp.intolerable_events_per_year.",
        )
        for each in site.defaults:
            if each.table in _HAZARD_TABLES and each.column in _HAZARD_INPUTS:
                tags = site.table(each.table)["tag"].take(list(each.rows))
                add(
                    tags,
                    f"The site's own {_HAZARD_INPUTS[each.column]}: {each.value} is a default.",
                )
        for rows in map(site.table, _HAZARD_TABLES):
            add(
                rows.loc[understates_harm(rows, site.settings), "tag"],
                "Counts of harm that agree with its category: they are worth far less.",
            )
            add(
                rows.loc[outgrows_category(rows, site.settings), "tag"],
                "A category that agrees with its counts of harm: they are worth far more, "
                "and the category sets the disproportion factor and the tolerable frequency.",
            )
            for column, is_zero in erased_hazards(rows).items():
                add(
                    rows.loc[is_zero, "tag"],
                    f"Its real {_HAZARD_INPUTS[column]}: with 0, no risk is weighed.",
                )
    add(left_out_of_the_survey(site), "A wall reading, as other lines have: no loss is counted.")
    for tags, text in _assumed_inputs(site):
        add(tags, text)
    for tag, doubt in doubts[doubts.fillna("") != ""].items():
        missing[str(tag)].append(f"An answer to this: {doubt}")
    return {tag: list(dict.fromkeys(texts)) for tag, texts in missing.items()}


def _assumed_inputs(site: Site) -> Iterator[tuple["pd.Series[str]", str]]:
    elements = site.elements
    for table in (*_HAZARD_TABLES, "equipment", "subsystems", "elements"):
        rows = site.table(table)
        for column, is_marked in assumed_cells(rows):
            if words := (_HAZARD_INPUTS | _DECISIVE_INPUTS).get(column):
                is_assumed = is_marked & rows[column].notna()  # and not marked as unknown
                tags = rows.loc[is_assumed, "function" if table == "elements" else "tag"]
                if table == "subsystems":
                    tags = elements.loc[elements["subsystem"].isin(tags), "function"]
                yield tags, f"The site's own {words}: it is assumed."

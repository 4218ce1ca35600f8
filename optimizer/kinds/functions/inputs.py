"""Turns the functions, subsystems and elements tables into the arrays that the model takes."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import starts_of_sorted
from models.safety_function.architecture import Ratings
from models.safety_function.columns import NUMBER_COLUMNS, ratings, voted_groups
from models.safety_function.groups import VotedGroups
from models.safety_function.voting import parse_voting, row_name
from optimizer.assets.ages import Ages
from optimizer.assets.condition import Condition
from optimizer.assets.evaluator import Parts
from optimizer.assets.history import overhauls_of_elements
from optimizer.assets.human_error import resolve_heps
from optimizer.assets.lives import Lives
from optimizer.assets.rate_spreads import RateSpreads, has_generic_rate
from portfolios.schema.assumed import assumed_cells
from portfolios.schema.elements import ELEMENTS
from portfolios.schema.functions import FUNCTIONS
from portfolios.schema.subsystems import SUBSYSTEMS, has_planned_overhaul
from portfolios.site import Site

Texts = NDArray[Any]


class Structure(NamedTuple):
    """Describes how a site's functions are built and tested.

    A *row* here is a row of the elements table, or a function that gives its own failure rate.
    """

    job_rows: pd.DataFrame  # the functions that have a test of their own, then the subsystems
    parts: Parts
    groups: VotedGroups  # the rows, with each part as a function of its own
    least_credited_months: FloatArray  # by part: a shorter full interval counts as this one
    has_planned_overhaul: BoolArray  # by part: if so, its policy gives its life
    # For each row.
    function: IntArray
    table_row: IntArray  # in the elements table; past its end for a function's own rate
    element_names: Texts
    row_names: Texts  # with its part and channel
    ratings: Ratings
    lives: Lives  # with none for a row whose overhauls are planned
    ages: Ages
    voting_is_assumed: BoolArray

    @property
    def first_rows(self) -> IntArray:
        """Return the number of each function's first row."""
        return self.groups.starts[self.parts.starts[:-1]]

    @property
    def worsens_with_age(self) -> BoolArray:
        """Return which rows have failures that a full test misses, and only a renewal removes."""
        return self.groups.full_coverage < 1


def function_structure(site: Site) -> Structure:
    """Return the functions' structure. One with its own rate is a 1oo1 group named by its tag."""
    functions, subsystems, elements = site.functions, site.subsystems, site.elements
    # These functions have no element rows, but give the rate of their one channel.
    self_rated = np.flatnonzero(functions["lambda_du_per_hour"].notna())
    tags = functions["tag"].to_numpy(object)

    def texts(column: str, of_self_rated: Texts | str = "") -> Texts:
        return np.append(
            elements[column].to_numpy(object), np.full(len(self_rated), of_self_rated, object)
        )

    owner = np.concatenate([pd.Index(tags).get_indexer(pd.Index(elements["function"])), self_rated])
    named = texts("subsystem")
    tested = functions.take(np.unique(owner[named == ""]))
    job_rows = pd.concat(
        [
            tested.assign(table=FUNCTIONS.name, asset_kind=FUNCTIONS.kind),
            subsystems.assign(table=SUBSYSTEMS.name, asset_kind=SUBSYSTEMS.kind),
        ],
        ignore_index=True,
    )
    job = pd.Index(job_rows["tag"]).get_indexer(pd.Index(np.where(named == "", tags[owner], named)))
    pairs, part = np.unique(owner * len(job_rows) + job, return_inverse=True)
    part_owner, part_job = np.divmod(pairs, max(len(job_rows), 1))

    names = texts("element", tags[self_rated])
    part_names = texts("part")
    channel_names = texts("channel")
    own_names, first_of_vote = names.copy(), np.arange(len(names))
    if len(several := np.flatnonzero((part_names != "") | (channel_names != ""))):
        own_names[several] = [row_name(names[n], part_names[n], channel_names[n]) for n in several]
        vote = part * len(names) + pd.factorize(names)[0]
        _, first, vote = np.unique(vote, return_index=True, return_inverse=True)
        first_of_vote = first[vote]
    order = np.lexsort((first_of_vote, part))

    def ordered(of_elements: FloatArray, of_self_rated: FloatArray | float = np.nan) -> FloatArray:
        return np.append(of_elements, np.full(len(self_rated), of_self_rated))[order]

    def column(name: str) -> FloatArray:
        if name == "hep_left_failed":
            return ordered(resolve_heps(site, elements[name]))
        own = functions[name].to_numpy(float)[self_rated] if name in functions else np.nan
        return ordered(elements[name].to_numpy(float), own)

    numbers = {name: column(name) for name in NUMBER_COLUMNS}
    overhauled = ordered(np.asarray(has_planned_overhaul(site), float), 0) > 0
    of_lives = numbers["life_months"], column("useful_life_months")
    life, useful_life = np.where(overhauled, np.nan, of_lives)
    jobs_of_rows = job_rows[["tag", "current_interval_months"]].take(job[order])
    service = Condition(site, jobs_of_rows["tag"]).service(
        ordered(overhauls_of_elements(site)),
        jobs_of_rows["current_interval_months"].to_numpy(float),
    )
    lives = Lives(site.settings, life, useful_life, service.without(overhauled))
    numbers["life_months"] = lives.credited_months
    if not np.isnan(life).all():  # a blank is then the mission, but a 0 leaves it to the policy
        numbers["life_months"] = np.where(overhauled, 0, lives.credited_months)
    # Only a full test that can never fall outside a shutdown is sure to need no bypass.
    in_shutdowns = (job_rows["needs_shutdown"] & job_rows["outage_cost"].isna()).to_numpy(bool)
    full, partial = numbers["bypass_hours"], numbers["partial_bypass_hours"]
    numbers["partial_bypass_hours"] = np.where(np.isnan(partial), full, partial)
    numbers["bypass_hours"] = np.where(in_shutdowns[job[order]], 0, full)

    codes, known = pd.factorize(elements["voting"])
    votings = np.array([parse_voting(text) for text in (*known, "1oo1")], dtype=np.int64)
    groups = voted_groups(
        numbers,
        starts_of_sorted(part, len(pairs)),
        votings[np.append(codes, np.full(len(self_rated), -1))[order]],
        first_of_vote[order] != order,
        channel_names[order],
        mission_months=site.settings.mission_months,
        beta_factors=site.settings.functions.factors_on_beta(),
    )
    assumed = dict(assumed_cells(elements)).get("voting", np.zeros(len(elements), dtype=bool))
    return Structure(
        job_rows,
        Parts(part_job, part_owner, len(job_rows)),
        groups,
        np.maximum.reduceat(np.nan_to_num(column("stated_interval_months")), groups.starts[:-1]),
        overhauled[groups.starts[:-1]],
        owner[order],
        order,
        names[order],
        own_names[order],
        ratings(numbers, texts("hardware_type")[order]),
        lives,
        replace(lives, service=service).ages(owner[order], groups.full_coverage < 1),
        ordered(assumed.astype(float), 0) > 0,
    )


def rate_spreads(site: Site, structure: Structure) -> RateSpreads:
    """Return the spread of each row's rates. An element that gives none takes its function's."""
    functions, elements, function = site.functions, site.elements, structure.function
    is_element = structure.table_row < len(elements)
    row = structure.table_row[is_element]
    stated = functions["error_factor"].to_numpy(float)[function]
    own = elements["error_factor"].to_numpy(float)[row]
    stated[is_element] = np.where(np.isnan(own), stated[is_element], own)
    is_generic = has_generic_rate(functions, FUNCTIONS)[function]
    is_generic[is_element] = has_generic_rate(elements, ELEMENTS)[row]
    return RateSpreads(stated, is_generic)

"""Gathers an asset's inputs and their sources, its record and its equations, for a signed page."""

from collections.abc import Collection
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from models.safety_function.voting import row_name
from optimizer.assets.findings import Effect
from optimizer.assets.history import judged_records, record_details
from optimizer.assets.policies import Policies
from optimizer.assets.wording import policy_text
from optimizer.judge.judgement import Judgement
from optimizer.kinds.site_assets import Assets
from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.schema.assumed import assumed_cells
from portfolios.schema.lookups import column_or

_NOT_INPUTS = (
    "source",
    "was_relaxed",
    "description",
    "unit",
    "assumed",
    "maintenance_key",
    "partial_maintenance_key",
)


class Input(TypedDict):
    """Holds one cell of an asset's data, with where it came from."""

    of: str  # the element with any part and channel, or the subsystem; "" for the asset itself
    table: str
    name: str
    value: Any
    default: bool
    assumed: bool
    source: str


class Record(TypedDict):
    """Holds one row of the history table, with its outcome."""

    tag: str
    date: str
    event: str
    result: str  # pass, fail, safe failure or unknown
    details: str  # the element, the failure mode and the reading


class Working(TypedDict):
    """Holds the equations for the part of a protection that one job covers."""

    job: str
    policy: str
    value: float
    events_per_year: float
    steps: list[dict[str, Any]]


def blocking_issues(judged: Judgement, tag: str) -> list[str]:
    """Return why an asset fails, with the name of each rule before its sentence."""
    points = judged.points(tag, Effect.FAILS)
    return list(
        dict.fromkeys(f"{each.kind.title.capitalize()}. {each.text(tag)}" for each in points)
    )


class Dossiers:
    """Gathers the inputs and records of some assets, and of their subsystems and elements."""

    def __init__(self, assets: Assets, tags: Collection[str]) -> None:
        self._assets, site = assets, assets.site
        elements = site.elements
        elements = elements[elements["function"].isin(tags) | elements["subsystem"].isin(tags)]
        wanted = {*tags, *elements["subsystem"]}
        self._defaults = {(each.table, each.column): set(each.rows) for each in site.defaults}
        self._own: dict[str, list[Input]] = {}
        for table in ASSET_TABLES:
            rows = site.table(table.name)
            for row, inputs in self._cells(table.name, rows[rows["tag"].isin(wanted)], ("tag",)):
                self._own[row["tag"]] = inputs
        self._elements: dict[str, list[Input]] = {}
        self._subsystems: dict[str, list[str]] = {}
        keys = ("function", "element", "part", "channel")
        for row, inputs in self._cells("elements", elements, keys):
            name = row_name(row["element"], row["part"], row["channel"])
            own = [each | {"of": name} for each in inputs]
            self._elements.setdefault(row["function"], []).extend(own)
            if column_or(row, "subsystem", ""):
                self._subsystems.setdefault(row["function"], []).append(row["subsystem"])

        self._history: dict[str, list[Record]] = {}
        history = judged_records(site)
        history = history[history["tag"].isin(wanted)].sort_values("date", kind="stable")
        for row in history.to_dict("records"):
            record = Record(
                tag=row["tag"],
                date=f"{row['date']:%Y-%m-%d}",
                event=row["event"],
                result=row["outcome"],
                details=record_details(row),
            )
            self._history.setdefault(row["tag"], []).append(record)

    def inputs(self, tag: str) -> list[Input]:
        """Return an asset's own inputs, then those of its elements and of its subsystems."""
        shared = [
            each | {"of": subsystem}
            for subsystem in dict.fromkeys(self._subsystems.get(tag, ()))
            for each in self._own[subsystem]
        ]
        return [*self._own[tag], *self._elements.get(tag, ()), *shared]

    def history(self, tag: str) -> list[Record]:
        """Return an asset's own records, then those of its subsystems."""
        tags = dict.fromkeys([tag, *self._subsystems.get(tag, ())])
        return [record for each in tags for record in self._history.get(each, ())]

    def working(
        self, protection: int, policies: Policies, only_job: int | None = None
    ) -> list[Working]:
        """Return the equations of each part of a protection. `policies` has one for each job."""
        assets, found = self._assets, []
        for part in range(*assets.parts.starts[protection : protection + 2]):
            job = assets.parts.job[part]
            if only_job not in (None, job):
                continue
            policy = policies.take(np.array([job]))
            figures = assets.figures(part, policy)
            found.append(
                Working(
                    job=assets.jobs.tags[job],
                    policy=policy_text(policy, 0),
                    value=float(figures.value[0]),
                    events_per_year=float(figures.failures_per_year[0]),
                    steps=[step._asdict() for step in assets.working(part, policy)],
                )
            )
        return found

    def _cells(
        self, table: str, rows: pd.DataFrame, keys: tuple[str, ...]
    ) -> list[tuple[dict[Any, Any], list[Input]]]:
        """Return each row, with its filled cells as inputs. The `keys` are left out."""
        assumed = {name: set(rows.index[marked]) for name, marked in assumed_cells(rows)}
        rows = rows.dropna(axis=1, how="all")
        # A blank flag is stored as "no", so such a "no" may not be the site's own data.
        blank_is_no = {each.name for each in TABLES[table].columns if each.default is None}
        return [
            (
                row,
                [
                    Input(
                        of="",
                        table=table,
                        name=str(column),
                        value=f"{value:%Y-%m-%d}" if isinstance(value, pd.Timestamp) else value,
                        default=position in self._defaults.get((table, str(column)), ())
                        or (value is False and column in blank_is_no),
                        assumed=position in assumed.get(str(column), ()),
                        source=row["source"],
                    )
                    for column, value in row.items()
                    if column not in (*keys, *_NOT_INPUTS) and value != "" and not pd.isna(value)
                ],
            )
            for position, row in zip(rows.index, rows.to_dict("records"), strict=True)
        ]

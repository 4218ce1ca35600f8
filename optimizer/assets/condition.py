"""States each job's condition, which is all that the evaluators and the judge know of its records.

The history table is read once for each site, and only as far as it is asked for.
"""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray
from optimizer.assets.ages import Service
from optimizer.assets.history import (
    first_on_record,
    judged_records,
    last_on_record,
    months_on_record,
    record_details,
)
from optimizer.assets.setbacks import Cause, Setback, setbacks
from optimizer.assets.walls import Wall, walls
from portfolios.number_formats import percent_text
from portfolios.schema.history import (
    DEMAND,
    FAIL,
    FULL_TEST,
    OTHER,
    OVERHAUL,
    PARTIAL_TEST,
    PASS,
    pop_ratios,
)
from portfolios.schema.months import month_name, month_offsets
from portfolios.site import Site

# The project's own choice: twice the tenth by which a valve may lift too high.
_LOWEST_POP_RATIO = 0.8
_OCCASIONS = {OVERHAUL: "before its overhaul", OTHER: "in service"}


class Condition:
    """Holds what the records say of some jobs. Each array has an entry for each of `tags`.

    Months count from the site's start, and are NaN where nothing is on record. Work that is dated
    after the first month earns no credit.
    """

    def __init__(self, site: Site, tags: "pd.Series[str] | pd.Index") -> None:
        self._site, self.tags = site, pd.Index(tags)

    @cached_property
    def last_full_test(self) -> FloatArray:
        return last_on_record(self._site, self.tags, FULL_TEST)

    @cached_property
    def last_partial_test(self) -> FloatArray:
        return last_on_record(self._site, self.tags, PARTIAL_TEST)

    @cached_property
    def last_overhaul(self) -> FloatArray:
        """Return the month of each job's last overhaul or replacement."""
        return last_on_record(self._site, self.tags, OVERHAUL)

    def service(self, stated: FloatArray, interval_months: FloatArray) -> Service:
        """Return each one's time in service, given the month of renewal that its own row states.

        With no renewal, it counts from the site's commissioning, or from an earlier first record.
        With neither, it had been in service for one interval by its first record.
        """
        settings, own = self._site.settings, np.fmax(stated, self.last_overhaul)
        first, since = first_on_record(self._site, self.tags), own
        if settings.commissioned:
            commissioned = min(month_offsets([settings.commissioned], settings.start)[0], 0)
            since = np.where(np.isnan(own), np.fmin(commissioned, first), own)
        least_months = np.where(np.isnan(since), np.nan_to_num(interval_months) - first, np.nan)
        return Service(since, ~np.isnan(own), least_months)

    @cached_property
    def open_failure(self) -> "pd.Series[str]":
        """Return, in words, each job's dangerous failures that no pass has closed, or ""."""
        return self._in_words(
            self._setbacks(Cause.FAILURE, is_open=True),
            "{tag} failed {records}, and has passed no test since. Repair it and retest it.",
        )

    @cached_property
    def needs_retest(self) -> BoolArray:
        """Return which jobs have an open failure that was found by the first month."""
        found = self._setbacks(Cause.FAILURE, is_open=True)
        return self._marked(each for each in found if each.month <= 0)

    @cached_property
    def unproven_repair(self) -> "pd.Series[str]":
        """Return, in words, each job's failures that only a retest has closed, or ""."""
        return self._in_words(
            self._setbacks(Cause.FAILURE, is_open=False),
            "{tag} failed {records}. The repair is not proven until a full test passes as found, "
            "in {proof_from} or later.",
        )

    def remarks_in_question(self, *, is_open: bool | None = None) -> "pd.Series[str]":
        """Return, in words, each job's remarks that speak of an unrecorded failure, or ""."""
        return self._in_words(
            self._setbacks(Cause.REMARK, is_open=is_open),
            "Had {tag} failed {records}? The remark says so, but the result does not.",
        )

    @cached_property
    def lacks_a_result(self) -> BoolArray:
        """Return which jobs have a test or a demand with no result, and no pass since."""
        return self._marked(self._setbacks(Cause.NO_RESULT, is_open=True))

    def may_have_failed(self, *, is_open: bool) -> BoolArray:
        """Return which jobs may have an open failure, or else an unproven repair, unrecorded."""
        return self._marked(self._setbacks(Cause.NO_RESULT, Cause.REMARK, is_open=is_open))

    @cached_property
    def low_lift(self) -> "pd.Series[str]":
        """Return, in words, each relief valve's last lift as found if it was far too low, or ""."""
        if (records := self._site.history).empty:
            return self._by_tag({})
        ratios = pop_ratios(records)[~records["as_left"]].dropna()
        pops = records.loc[ratios.index].assign(ratio=ratios)
        pops = pops.sort_values(["date", "ratio"], ascending=[True, False])
        last = pops.drop_duplicates("tag", keep="last")
        last = last[(last["ratio"] > 0) & (last["ratio"] < _LOWEST_POP_RATIO)]
        texts = {
            tag: f"On {day:%Y-%m-%d} it lifted at only {percent_text(ratio)} of its set pressure, "
            "so it may leak or open in normal running. Check its spring and its setting."
            for tag, day, ratio in last[["tag", "date", "ratio"]].to_numpy()
        }
        return self._by_tag(texts)

    @cached_property
    def walls(self) -> list[Wall]:
        """Return each line's readings and corrosion rates. Every job must be a pipeline.

        A line with no reading and no date of its own has corroded for all its time in service.
        """
        by_tag, rows = walls(self._site), self._site.pipelines.set_index("tag").loc[self.tags]
        intervals = rows["current_interval_months"].to_numpy(float)
        service = self.service(np.full(len(rows), np.nan), intervals)
        since = np.fmin(service.since, -service.least_months)
        since = np.fmin(since, months_on_record(rows["last_test"], self._site))
        pairs = zip(self.tags.tolist(), since.tolist(), strict=True)
        return [by_tag[tag].if_undated_new_in(month) for tag, month in pairs]

    @cached_property
    def demands_met(self) -> pd.DataFrame:
        """Return the records of the demands that were met, by the position of each one's tag.

        Each has its `month`, and says whether the asset `has_failed_since`.
        """
        records = judged_records(self._site)
        records = records[records["tag"].isin(self.tags)]
        last_failure = records[records["outcome"] == FAIL].groupby("tag")["date"].max()
        met = records[(records["event"] == DEMAND) & (records["outcome"] == PASS)]
        met = met.assign(
            has_failed_since=met["date"] <= last_failure.reindex(met["tag"]).to_numpy()
        )
        return met.set_axis(self.tags.get_indexer(pd.Index(met["tag"])))

    def _setbacks(self, *causes: Cause, is_open: bool | None = None) -> list[Setback]:
        found = setbacks(self._site)
        return [each for each in found if each.cause in causes and is_open in (None, each.is_open)]

    def _marked(self, found: Iterable[Setback]) -> BoolArray:
        return self.tags.isin([each.job for each in found])

    def _by_tag(self, texts: Mapping[str, str]) -> "pd.Series[str]":
        return pd.Series([texts.get(tag, "") for tag in self.tags.tolist()], dtype=str)

    def _in_words(self, found: list[Setback], sentence: str) -> "pd.Series[str]":
        """Return the sentence for each job, once for each tag under which its records stand."""
        if not found:
            return self._by_tag({})
        rows = self._site.history.loc[[each.record for each in found]].to_dict("records")
        alike: dict[tuple[str, str], list[tuple[str, float]]] = {}
        for each, row in zip(found, rows, strict=True):
            occasion = _OCCASIONS.get(row["event"], f"a {row['event']}")
            details = f" ({details})" if (details := record_details(row)) else ""
            text = f"{occasion} on {row['date']:%Y-%m-%d}{details}"
            alike.setdefault((each.job, row["tag"]), []).append((text, each.proof_from))
        texts: dict[str, str] = {}
        for (job, tag), own in alike.items():
            records, months = zip(*own, strict=True)
            month = month_name(math.ceil(max(months)), self._site.settings.start)
            text = sentence.format(tag=tag, records=", ".join(records), proof_from=month)
            texts[job] = f"{texts.get(job, '')} {text}".lstrip()
        return self._by_tag(texts)

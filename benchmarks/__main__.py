"""`python -m benchmarks [SITE]`: SITE takes the place of the generated 5,220-asset site."""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

import proofplan
from benchmarks import baselines
from benchmarks.browser import browser_times
from benchmarks.processes import Run, run_python

WANTED_SPEED_UP = 10


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        _Benchmark(Path(scratch)).run()


class _Benchmark:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def run(self) -> None:
        site = proofplan.load_site(sys.argv[1]) if sys.argv[1:] else proofplan.synthetic_site()
        fresh, summary = self._plan("reference", site)
        self._replan(site, fresh)
        self._in_process(site, summary)
        print(browser_times(site if sys.argv[1:] else proofplan.synthetic_site(shared=True)))
        for horizon in (30, 60):
            self._plan(
                f"horizon {horizon}", site.replace(settings={"horizon_months": horizon}), fresh
            )
        for scale, staffing in ((0.5, 0.8), (0.2, 1.0)):
            for seed in range(1, 6):
                small = proofplan.synthetic_site(scale=scale, seed=seed, staffing=staffing)
                self._plan(f"scale {scale} staffing {staffing} seed {seed}", small, fresh)
        self._plan("scale 10", proofplan.synthetic_site(scale=10), fresh)
        for scale in (0.02, 0.2):
            name = f"scale {scale}"
            self._plain_milp(name, *self._plan(name, proofplan.synthetic_site(scale=scale), fresh))
        self._plain_milp("reference", fresh, summary)

    def _plan(
        self, name: str, site: proofplan.Site, reference: Run | None = None, *options: object
    ) -> tuple[Run, dict[str, Any]]:
        source, out = proofplan.write_site(site, self._folder / name), self._folder / f"{name} plan"
        run = run_python("-m", "proofplan", "plan", source, "--out", out, *options)
        summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
        print(
            f"{name:32}{summary['assets']:>7,} assets {run.seconds:6.1f} s "
            f"(x{run.seconds / (reference or run).seconds:.2f}) {run.megabytes:6,.0f} MB  "
            f"gap {summary['gap']:.3%}  rules broken {summary['rules_broken']}",
            flush=True,
        )
        return run, summary

    def _replan(self, site: proofplan.Site, fresh: Run) -> None:
        rows = site.shutdowns
        moved = (rows["unit"] == rows["unit"][0]) & (rows["month"] == rows["month"][0])
        rows.loc[moved, "month"] = str(pd.Period(rows["month"][0]) + 2)
        earlier = self._folder / "reference plan"
        _, summary = self._plan(
            "one shutdown moved", site.replace(shutdowns=rows), fresh, "--from", earlier
        )
        print(f"  assets changed: {summary['changes_from_earlier_plan']}")

    def _in_process(self, site: proofplan.Site, summary: dict[str, Any]) -> None:
        print(f"--help: {run_python('-m', 'proofplan', '--help').seconds:.2f} s")
        print(
            "figures for {:,} policies: {:.2f} s".format(*baselines.candidate_figures_seconds(site))
        )
        ours, theirs, difference = baselines.against_repyability()
        print(
            f"PFDavg a second: {ours:,.0f}; repyability {theirs:,.0f} (x{ours / theirs:.0f}); "
            f"differ by {difference:.1e}"
        )
        habit = baselines.spreadsheet_habit(site)
        for name in ("cost_per_year", "risk_per_year"):
            figure = getattr(habit, name)
            print(
                f"spreadsheet habit, {name}: {figure:,.0f} "
                f"(x{figure / summary[name]:.2f} the plan's)"
            )
        print(f"spreadsheet habit, crew-months overloaded: {(habit.shortfall_hours > 0).sum()}")

    def _plain_milp(self, name: str, ours: Run, summary: dict[str, Any]) -> None:
        """Capped at the time past which the wanted speed-up is shown."""
        cap = WANTED_SPEED_UP * ours.seconds + 5
        arguments = (self._folder / name, max(summary["gap"], 1e-6), cap)
        run = run_python("-m", "benchmarks.plain_milp", *arguments, seconds=cap + 5)
        found = {} if run.capped_by else json.loads(run.output.splitlines()[-1])
        outcome = f"no plan (cap: {run.capped_by or 'time'})"
        if found.get("cost"):
            outcome = f"gap {found['cost'] / summary['lower_bound'] - 1:.3%} on our bound"
        ratio = run.seconds / ours.seconds
        print(
            f"  plain MILP, {name}: {run.seconds:.0f} s (x{ratio:.1f}), "
            f"{run.megabytes:,.0f} MB, {outcome}",
            flush=True,
        )


if __name__ == "__main__":
    main()

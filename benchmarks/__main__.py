"""Run the benchmark from a git checkout: `python -m benchmarks [SITE] [--only NAME ...]`."""

import argparse
import compileall
import io
import json
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import pandas as pd

import proofplan
from benchmarks import baselines, revisions, sites
from benchmarks.processes import Run, run_python

RELEASE_2 = "9219f8d"
PEERS = {"plain MILP": "benchmarks.plain_milp", "CP-SAT": "benchmarks.cp_sat"}
PEER_TIMES_OURS = 10  # a peer is stopped once this is shown
REPEATS = 5  # runs of the two usual sites, by turns with release 2
SEEDS = range(1, 6)
_CHECKOUT = Path(__file__).parents[1]
_PARTS = (
    *("shapes", "options", "variants", "large"),
    *("questions", "browser", "revisions", "baselines", "peers"),
)
Summary = dict[str, Any]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument(
        "site", nargs="?", type=Path, help="a site's folder that release 2 reads, as the reference"
    )
    parser.add_argument("--only", nargs="*", choices=_PARTS, default=_PARTS)
    parser.add_argument(
        "--tools", type=Path, help="a folder with make_site.py, make_shape.py and audit_plan.py"
    )
    parser.add_argument(
        "--scale", type=float, default=1, help="multiplies the sites' sizes, for a quick trial"
    )
    parser.add_argument("--repeats", type=int, default=REPEATS)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        tools = options.tools and options.tools.resolve()
        benchmark = _Benchmark(Path(scratch), tools, options.scale)
        benchmark.usual_sites(options.site, options.repeats)
        for part in options.only:
            getattr(benchmark, part)()


class _Benchmark:
    def __init__(self, folder: Path, tools: Path | None, scale: float) -> None:
        self._folder, self._tools, self._release = folder, tools, folder / "release 2"
        self._generator = sites.Generator(tools, self._release, scale)
        self._results: dict[str, tuple[Run, Summary]] = {}
        archive = subprocess.run(
            ["git", "archive", RELEASE_2], cwd=_CHECKOUT, capture_output=True, check=True
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(self._release, filter="data")
        for tree in (
            self._release,
            _CHECKOUT,
        ):  # as installing does, whatever Python is set to keep
            for package in ("models", "optimizer", "portfolios", "proofplan"):
                compileall.compile_dir(tree / package, quiet=1)

    def usual_sites(self, reference: Path | None, repeats: int) -> None:
        """Time this checkout and release 2 by turns, since a shared machine's speed drifts."""
        if reference:
            shutil.copytree(reference, self._folder / "reference")
        else:
            self._generator.write(self._folder / "reference")
        self._generator.write(self._folder / "shared", shared=True)
        for tree in (self._release, _CHECKOUT):  # Numba compiles the search's loops once
            self._run("first", "shared", cwd=tree)
        for name in ("shared", "reference"):
            rounds = [
                (self._run(name, name), self._run("release 2", name, cwd=self._release))
                for _ in range(repeats)
            ]
            ours, theirs = (
                sorted(runs, key=lambda run: run.seconds)[repeats // 2]
                for runs in zip(*rounds, strict=True)
            )
            if name == "shared":
                self._unit_seconds = theirs.seconds
                print(f"R, release 2 on the shared site: {self._unit_seconds:.1f} s")
            self._report(name, name, ours)
            print(f"  {ours.seconds / theirs.seconds:.2f} times as long as release 2")

    def shapes(self) -> None:
        for shape in ("cluster", "matrix", "hazards"):
            for seed in SEEDS:
                self._shaped(shape, seed)
        for shape in ("tight", "refinery", "loops"):
            self._shaped(shape)

    def options(self) -> None:
        usual, summary = self._results["shared"]
        for option, value in (
            ("--budget", "today"),
            ("--budget", round(0.9 * summary["spend_per_year"])),
            ("--gap", 0.01),
            ("--time-limit", round(0.6 * usual.seconds, 1)),
            ("--time-limit", 0),
        ):
            self._plan(f"shared, {option} {value}", option, value, site="shared")
        name = "re-plan, a shutdown moved"
        sites.with_a_shutdown_moved(self._copy("reference", name))
        self._plan(name, "--from", self._folder / "reference plan")

    def variants(self) -> None:
        self._generated("shared, targets only", shared=True, targets_only=True)
        self._generated("scale 0.5, staffing 0.8", scale=0.5, staffing=0.8)
        self._changed("200 crews", "reference", sites.among_200_crews)
        self._generated("scale 0.2", scale=0.2)
        self._changed("  a shutdown every month", "scale 0.2", sites.with_monthly_shutdowns)
        self._changed("  every interval, 1 to 120", "scale 0.2", sites.with_every_interval)

    def large(self) -> None:
        for shape in ("cluster", "hazards"):
            small, large = self._shaped(shape), self._shaped(shape, scale=10)
            print(f"  {large.seconds / small.seconds:.1f} times the {shape}")
        large = self._generated("shared, scale 10", shared=True, scale=10)
        print(f"  {large.seconds / self._results['shared'][0].seconds:.1f} times the shared site")

    def revisions(self) -> None:
        revisions.measure(self._folder, {"now": _CHECKOUT, "release 2": self._release})

    def questions(self) -> None:
        site, plan = self._folder / "shared", self._folder / "shared plan"
        times = []
        for unit, month in (
            proofplan.load_site(site).shutdowns.groupby("unit")["month"].min().items()
        ):
            options = (
                "--unit",
                unit,
                "--to",
                pd.Period(month) + 12,
                "--out",
                self._folder / f"pack {unit}.html",
            )
            times.append(
                run_python("-m", "proofplan", "turnaround", site, "--plan", plan, *options).seconds
            )
        print(
            f"turnaround, a year's slip, with its pack: {median(times):.1f} s "
            f"(the slowest of {len(times)} units: {max(times):.1f} s)"
        )
        print(f"--help: {run_python('-m', 'proofplan', '--help').seconds:.2f} s", flush=True)

    def browser(self) -> None:
        from benchmarks.browser import browser_times

        print(browser_times(proofplan.load_site(self._folder / "shared")), flush=True)

    def baselines(self) -> None:
        site, summary = (
            proofplan.load_site(self._folder / "reference"),
            self._results["reference"][1],
        )
        print(
            "figures for {:,} policies: {:.2f} s".format(*baselines.candidate_figures_seconds(site))
        )
        ours, theirs, difference = baselines.against_repyability()
        print(
            f"PFDavg a second: {ours:,.0f}; repyability {theirs:,.0f} (x{ours / theirs:.0f}); "
            f"differ by {difference:.1e}"
        )
        habit = baselines.spreadsheet_habit(site)
        cost, risk = (
            getattr(habit, name) / summary[name] for name in ("cost_per_year", "risk_per_year")
        )
        print(
            f"spreadsheet habit: x{cost:.2f} the cost, x{risk:.2f} the risk, "
            f"{(habit.shortfall_hours > 0).sum()} crew-months overloaded"
        )

    def peers(self) -> None:
        self._generated("scale 0.02", scale=0.02)
        self._shaped("cluster")
        self._shaped("matrix")
        for name in ("scale 0.02", "cluster", "matrix", "shared"):
            ours, summary = self._results[name]
            cap = PEER_TIMES_OURS * ours.seconds + 5
            for peer, module in PEERS.items():
                run = run_python(
                    "-m",
                    module,
                    self._folder / name,
                    max(summary["gap"], 1e-6),
                    cap,
                    seconds=cap + 10,
                )
                cost = None if run.capped_by else json.loads(run.output.splitlines()[-1])["cost"]
                outcome = (
                    f"gap {cost / summary['lower_bound'] - 1:.3%}"
                    if cost
                    else f"no plan in the {run.capped_by or 'time'} allowed"
                )
                print(
                    f"{peer + ', ' + name:34}{run.seconds:4.0f} s "
                    f"(x{run.seconds / ours.seconds:4.1f} ours) "
                    f"{run.megabytes:6,.0f} MB  {outcome}",
                    flush=True,
                )

    def _generated(self, name: str, **options: Any) -> Run:
        self._generator.write(self._folder / name, **options)
        return self._plan(name)

    def _shaped(self, shape: str, seed: int = 1, scale: int = 1) -> Run:
        """Plan a site of this shape, unless another part has done so already."""
        name = shape + f", seed {seed}" * (seed != 1) + f", scale {scale}" * (scale != 1)
        if name not in self._results:
            self._generator.write_shape(self._folder / name, shape, scale, seed)
            self._plan(name)
        return self._results[name][0]

    def _changed(self, name: str, base: str, change: Callable[[Path], None]) -> None:
        change(self._copy(base, name))
        self._plan(name)

    def _copy(self, base: str, name: str) -> Path:
        return shutil.copytree(self._folder / base, self._folder / name)

    def _plan(self, name: str, *options: object, site: str = "") -> Run:
        run = self._run(name, site or name, *options)
        return self._report(name, site or name, run)

    def _run(self, name: str, site: str, *options: object, cwd: Path = _CHECKOUT) -> Run:
        shutil.rmtree(out := self._folder / f"{name} plan", ignore_errors=True)
        command = "-m", "proofplan", "plan", self._folder / site, "--out", out
        return run_python(*command, *options, cwd=cwd)

    def _report(self, name: str, site: str, run: Run) -> Run:
        source, out = self._folder / site, self._folder / f"{name} plan"
        summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
        self._results[name] = run, summary
        lacking = f"  lacks {summary['shortfall_hours']:,.0f} h" * bool(summary["shortfall_hours"])
        print(
            f"{name:40}{summary['assets']:>7,} assets {run.seconds:5.1f} s "
            f"{run.seconds / self._unit_seconds:5.2f} R {run.megabytes:6,.0f} MB  "
            f"gap {summary['gap']:.3%}{self._audit(source, out)}{lacking}",
            flush=True,
        )
        return run

    def _audit(self, site: Path, plan: Path) -> str:
        if not self._tools:
            return ""
        command = [sys.executable, str(self._tools / "audit_plan.py"), str(site), str(plan)]
        command.append("--due-dates")
        found = re.search(
            r"(\d+) faults?", subprocess.run(command, capture_output=True, text=True).stdout
        )
        return f"  faults {found[1] if found else 'unknown'}"


if __name__ == "__main__":
    main()

"""Defines the command `alarp`."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import proofplan
from proofplan.cli.arguments import (
    AsOfOption,
    ExcelCsv,
    JsonOption,
    SiteArgument,
    UpdatedRates,
    site_given,
)
from proofplan.cli.json_output import echo_json
from proofplan.cli.terminal import echo, echo_lines
from proofplan.version import __version__

if TYPE_CHECKING:
    from optimizer.assurance.alarp.case import Case
    from optimizer.assurance.alarp.hazard_case import HazardCase

_PAGES = (".html", ".htm")


def alarp_command(
    site: SiteArgument,
    plan: Annotated[Path, typer.Option(metavar="FOLDER", help="The plan to justify.")],
    tag: Annotated[
        list[str] | None, typer.Option(help="An asset, a pattern or unit:NAME. May be repeated.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Every asset, with a register.")] = False,
    hazard: Annotated[
        list[str] | None, typer.Option(help="A hazard, or a pattern such as *. May be repeated.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="PATH", help="An .html or .json file, or else a folder.")
    ] = None,
    as_of: AsOfOption = None,
    as_json: JsonOption = False,
    updated_rates: UpdatedRates = False,
    excel_csv: ExcelCsv = False,
) -> None:
    """Write cost-benefit cases that an inspector can redo by hand."""
    from proofplan.api.alarp_cases import write_case_pages
    from proofplan.storage.atomic import write_text_file

    if every + bool(tag) + bool(hazard) != 1 or not (out or as_json):
        raise proofplan.InputError(
            "Give either --tag TAG or --all or --hazard NAME, and --out PATH or --json."
        )
    if out:
        _check_out(out, site, plan)
    loaded = site_given(site, updated_rates)
    if hazard:
        saved = proofplan.load_plan(plan, loaded)
        _hazards(
            loaded, proofplan.hazard_cases(loaded, saved, hazards=hazard, as_of=as_of), out, as_json
        )
        return
    cases = proofplan.alarp_cases(
        loaded, proofplan.load_plan(plan, loaded), tags=tag or None, as_of=as_of
    )
    suffix = out.suffix.lower() if out else ""
    answer = {"proofplan_version": __version__, "cases": cases}
    written = f"Written to {out}."
    if out and suffix == ".json":
        write_text_file(out, json.dumps(answer, allow_nan=False), loaded.source)
    elif out and suffix in _PAGES and not out.is_dir():
        write_case_pages(loaded, cases, out)
        written += f" It lists the cases, each in {out.stem}-TAG{out.suffix}." * (len(cases) > 1)
    elif out:
        proofplan.write_alarp_cases(loaded, cases, out, excel_csv=excel_csv)
    if not cases[0]["plan_matches_inputs"]:
        echo(f"The plan in {plan} was made from other inputs than this site's.", err=True)
    if as_json:
        echo_json(answer, indent=None)
        return
    echo_lines([*_verdict_lines(cases), written])


def _hazards(
    site: "proofplan.Site", cases: Sequence["HazardCase"], out: Path | None, as_json: bool
) -> None:
    from proofplan.storage.atomic import write_text_file

    answer = {"proofplan_version": __version__, "cases": cases}
    if out and (out.is_dir() or out.suffix.lower() not in (".json", *_PAGES)):
        raise proofplan.InputError("For hazards, give --out an .html or a .json file.")
    if out:
        is_json = out.suffix.lower() == ".json"
        text = (
            json.dumps(answer, allow_nan=False) if is_json else proofplan.hazard_html(site, cases)
        )
        write_text_file(out, text, site.source)
    if as_json:
        echo_json(answer, indent=None)
        return
    counts = Counter(case["verdict"] for case in cases)
    verdicts = " ".join(f"{word.capitalize()}: {count:,}." for word, count in counts.items())
    echo_lines([f"Hazards: {len(cases):,}. {verdicts}", f"Written to {out}."])


def _verdict_lines(cases: Sequence["Case"]) -> Iterator[str]:
    verdicts = Counter(case["verdict"] for case in cases)
    yield (
        f"Cases: {len(cases):,}. Demonstrated: {verdicts['demonstrated']:,}. "
        f"Incomplete: {verdicts['incomplete']:,}. Not demonstrated: "
        f"{verdicts['not demonstrated']:,}."
    )
    yield (
        f"Longer than today: {sum(case['longer_than_today'] for case in cases):,}. "
        f"Withdrawn: {sum(case['withdrawn'] for case in cases):,}. "
        f"Marginal: {sum(case['marginal'] for case in cases):,}."
    )
    yield f"The verdicts are as of {cases[0]['as_of']}."
    for case in [case for case in cases if case["objections"]][:5]:
        yield f"  {case['tag']}: {' '.join(case['objections'])}"
    lacking = Counter(text for case in cases for text in case["missing"])
    for text, count in lacking.most_common(3):
        yield f"  Missing{f' from {count:,} cases' * (count > 1)}: {text}"


def _check_out(out: Path, site: Path, plan: Path) -> None:
    """Refuse an output file or folder that would overwrite an input or someone's own file."""
    from proofplan.storage.guards import check_file, check_not_document, check_output
    from proofplan.storage.output_sets import ALARP_OUTPUT

    if out.suffix.lower() in (".json", *_PAGES) and not out.is_dir():
        check_file(out, site, plan)
    else:
        check_not_document(out, "Name an .html file, a .json file, or a folder.")
        check_output(out, ALARP_OUTPUT, site)

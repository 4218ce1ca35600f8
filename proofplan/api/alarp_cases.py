"""Holds the public functions that make ALARP cases and write their pages."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from optimizer.assurance.alarp import cases
from optimizer.assurance.alarp import hazard_cases as of_hazards
from optimizer.assurance.alarp.case import Case
from optimizer.assurance.alarp.hazard_case import HazardCase
from portfolios.schema.outputs import OUTPUTS
from portfolios.schema.problems import InputError
from portfolios.site import Site
from proofplan.documents.templates import render
from proofplan.formats.csv_files import write_csv
from proofplan.formats.names import file_names
from proofplan.plan_files.by_path import taking_paths
from proofplan.storage.atomic import write_text_file, write_text_files
from proofplan.storage.output_sets import ALARP_OUTPUT
from proofplan.storage.outputs import staged_output

__all__ = ["alarp_cases", "alarp_html", "hazard_cases", "hazard_html", "write_alarp_cases"]

alarp_cases = taking_paths(cases.alarp_cases)
hazard_cases = taking_paths(of_hazards.hazard_cases)


@taking_paths
def alarp_html(site: Site, case: Case) -> str:
    """Return one ALARP case as a web page that needs no other file.

    Parameters:
        site: The site that the case was made for, or its path.
        case: One of the cases that `alarp_cases` gave.

    Returns:
        The page's HTML. Save it as UTF-8.

    Raises:
        InputError: The site is given as a path, and cannot be read.

    Example:
        >>> [case] = proofplan.alarp_cases(site, plan, tags=["PSV-104"])
        >>> page = proofplan.alarp_html(site, case)
        >>> _ = Path("PSV-104.html").write_text(page, encoding="utf-8")
    """
    cited = {"digest": case["input_digest"], "fingerprint": case["fingerprint"]}
    return render("alarp_case.html", case=case, settings=site.settings, **cited)


@taking_paths
def hazard_html(site: Site, cases: Sequence[HazardCase]) -> str:
    """Return the ALARP cases of some hazards as one web page that needs no other file.

    Parameters:
        site: The site that the cases were made for, or its path.
        cases: What `hazard_cases` gave. Each starts a new sheet in print.

    Returns:
        The page's HTML. Save it as UTF-8.

    Raises:
        InputError: There are no cases, or the site is given as a path and cannot be read.

    Example:
        >>> guarded = site.replace(
        ...     hazards=[{"hazard": "Burst", "category": "3", "tolerable_per_year": 1e-3}],
        ...     causes=[{"hazard": "Burst", "cause": "Outlet shut", "frequency_per_year": 0.01}],
        ...     layers=[{"hazard": "Burst", "layer": "PSV-104"}],
        ... )
        >>> page = proofplan.hazard_html(guarded, proofplan.hazard_cases(guarded, plan))
        >>> _ = Path("hazards.html").write_text(page, encoding="utf-8")
    """
    if not cases:
        raise InputError("There is no hazard to write a case for. Fill in the hazards table.")
    cited = {"digest": cases[0]["input_digest"], "fingerprint": cases[0]["fingerprint"]}
    return render("hazard_cases.html", cases=cases, settings=site.settings, **cited)


@taking_paths
def write_alarp_cases(
    site: Site, cases: Sequence[Case], folder: str | PathLike[str], *, excel_csv: bool = False
) -> Path:
    """Write a page for each ALARP case in cases/, with index.html and register.csv.

    Parameters:
        site: The site that the cases were made for, or its path.
        cases: What `alarp_cases` gave.
        folder: Where the files go. Its other files are treated as by `write`.
        excel_csv: Start each CSV file that is not plain ASCII with the byte-order mark that Excel
            on Windows needs.

    Returns:
        The folder.

    Raises:
        InputError: The files would replace or spoil the site.
        OSError: A file is open in another program, or the disk is full.

    Example:
        >>> cases = proofplan.alarp_cases(site, plan, tags=["PSV-104"])
        >>> folder = proofplan.write_alarp_cases(site, cases, "alarp")
        >>> [page.name for page in (folder / "cases").iterdir()]
        ['PSV-104.html']
    """
    folder = Path(folder).expanduser()
    files = _page_names(cases, "cases/", ".html")
    with staged_output(folder, ALARP_OUTPUT, source=site.source) as staging:
        (staging / "cases").mkdir()
        for case in cases:
            (staging / files[case["tag"]]).write_text(alarp_html(site, case), encoding="utf-8")
        register = pd.DataFrame(list(cases), columns=OUTPUTS["alarp_register"].names)
        register["objections"] = [" ".join(case["objections"]) for case in cases]
        register["missing"] = [" ".join(case["missing"]) for case in cases]
        write_csv(register, staging / "register.csv", excel_csv)
        (staging / "index.html").write_text(_index_html(site, cases, files), encoding="utf-8")
    return folder


def write_case_pages(site: Site, cases: Sequence[Case], path: Path) -> None:
    """Write one case to `path`, or several beside it with a list of them at `path`."""
    if len(cases) == 1:
        write_text_file(path, alarp_html(site, cases[0]), site.source)
        return
    files = _page_names(cases, f"{path.stem}-", path.suffix)
    pages = {files[case["tag"]]: alarp_html(site, case) for case in cases}
    pages[path.name] = _index_html(site, cases, files)
    write_text_files(path.parent, pages, site.source)


def _page_names(cases: Sequence[Case], before: str, after: str) -> dict[str, str]:
    names = file_names(case["tag"] for case in cases)
    return {tag: f"{before}{name}{after}" for tag, name in names.items()}


def _index_html(site: Site, cases: Sequence[Case], files: dict[str, str]) -> str:
    return render(
        "alarp_index.html",
        cases=cases,
        files=files,
        settings=site.settings,
        digest=site.digest,
        fingerprint=cases[0]["fingerprint"],
    )

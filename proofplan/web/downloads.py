"""Serves files and documents. Each route names its work, so no tab gets another site's."""

import tempfile
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse, HTMLResponse

import proofplan
from portfolios.importing.mappings import mappings_content
from proofplan.documents.sil_sheets import sil_sheets_html
from proofplan.site_files.template import write_template
from proofplan.web.state.uploads import visible_files, zipped
from proofplan.web.state.work import Work
from proofplan.web.state.workspace import Workspace

# Windows' registry can give scripts the wrong type.
_STATIC = {
    "application.css": "text/css",
    "application.js": "text/javascript",
    "sheet.js": "text/javascript",
}


def router(workspace: Workspace) -> APIRouter:
    routes = APIRouter()

    @routes.get("/static/{name}")
    def static_file(name: str) -> Response:
        if name not in _STATIC:
            raise HTTPException(404)
        path = Path(__file__).with_name(name)
        return FileResponse(path, media_type=_STATIC[name], headers={"Cache-Control": "no-cache"})

    @routes.get("/template.xlsx")
    def template() -> Response:
        return _written_file(
            "proofplan-template.xlsx", partial(write_template, require_approval=True)
        )

    @routes.get("/template.zip")
    def csv_template() -> Response:
        with tempfile.TemporaryDirectory(prefix="proofplan-") as folder:
            write_template(Path(folder, "site"), require_approval=True)
            return _attachment("proofplan-template.zip", zipped(Path(folder, "site")))

    @routes.get("/work/{name}/mapping")
    def unfinished_mapping(name: str) -> Response:
        intake = workspace.open(name).intake
        if not (intake and intake.attempt.proposed):
            raise HTTPException(404)
        content = mappings_content(intake.attempt.proposed)
        return _attachment(f"{intake.path.stem}.mapping.toml", content)

    @routes.get("/work/{name}/case")
    def alarp_case(name: str, tag: str) -> Response:
        return alarp_page(workspace.open(name), tag)

    @routes.get("/work/{name}/sheet")
    def sil_sheet(name: str, tag: str) -> Response:
        plan = workspace.open(name).require_plan()
        sheets = proofplan.sil_sheets(plan.site, plan, tags=tag, as_of=date.today())
        return HTMLResponse(sil_sheets_html(sheets))

    @routes.get("/work/{name}/files/{path:path}")
    def file(name: str, path: str) -> Response:
        return work_file(workspace.open(name), path)

    return routes


def alarp_page(work: Work, tag: str) -> Response:
    """Return the case of an asset, or of the hazard of this name, which no asset can share."""
    plan = work.require_plan()
    if (plan.site.hazards["hazard"] == tag).any():
        cases = proofplan.hazard_cases(plan.site, plan, hazards=[tag], as_of=date.today())
        return HTMLResponse(proofplan.hazard_html(plan.site, cases))
    case = proofplan.alarp_cases(plan.site, plan, tags=[tag], as_of=date.today())[0]
    return HTMLResponse(proofplan.alarp_html(plan.site, case))


def work_file(work: Work, path: str) -> Response:
    """Return a file of the work, a folder of it as FOLDER.zip, or the site as site.xlsx."""
    if path == "site.xlsx":
        site = work.require_site()
        return _written_file(
            f"{work.name}-site.xlsx", lambda file: proofplan.write_site(site, file)
        )
    if path.startswith("plan"):
        work.require_plan()
        work.write_plan()
    files = {each.relative_to(work.folder).as_posix(): each for each in visible_files(work.folder)}
    if file := files.get(path):
        name = None if file.suffix == ".html" else file.name
        return FileResponse(file, filename=name, headers={"Cache-Control": "no-store"})
    folder = path.removesuffix(".zip")
    if folder != path and any(name.startswith(f"{folder}/") for name in files):
        return _attachment(f"{work.name}-{Path(path).name}", zipped(work.folder / folder))
    raise HTTPException(404)


def _written_file(name: str, write: Callable[[Path], object]) -> Response:
    with tempfile.TemporaryDirectory(prefix="proofplan-") as folder:
        write(Path(folder) / name)
        return _attachment(name, (Path(folder) / name).read_bytes())


def _attachment(name: str, content: bytes) -> Response:
    headers = {
        "Content-Disposition": f"attachment; filename*=utf-8''{quote(name)}",
        "Cache-Control": "no-store",
    }
    return Response(content, media_type="application/octet-stream", headers=headers)

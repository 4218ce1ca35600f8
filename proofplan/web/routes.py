"""Serves the routes of release 1, for programs. They act on the site that was opened last."""

import tempfile
from dataclasses import asdict
from pathlib import Path, PureWindowsPath
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse

import proofplan
from optimizer.presentation.blanks import records
from portfolios.schema.unit_lists import shutdowns_by_unit
from proofplan.web.downloads import alarp_page, work_file
from proofplan.web.state import solves, uploads
from proofplan.web.state.work import Work
from proofplan.web.state.workspace import Workspace
from proofplan.wording.headline import FIGURE_LABELS, remarks

_UPLOAD_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv")


def loading(workspace: Workspace) -> APIRouter:
    router = APIRouter(prefix="/api")

    def load(path: Path | None) -> None:
        if workspace.current:
            workspace.current.job.require_idle()
        workspace.add(proofplan.load_site(path) if path else proofplan.demo_site())

    @router.get("/state")
    def state() -> dict[str, Any]:
        work = workspace.current
        return _state(work) if work else {"busy": False, "progress": None, "error": ""}

    @router.post("/demo")
    def demo() -> None:
        load(None)

    @router.post("/upload")
    async def upload(request: Request, name: str) -> None:
        given = PureWindowsPath(name)
        if given.suffix.lower() not in _UPLOAD_SUFFIXES:
            raise proofplan.InputError(f"Choose a file that ends in {', '.join(_UPLOAD_SUFFIXES)}.")
        stem = "".join(each for each in given.stem if each.isalnum() or each == "_")[:40] or "site"
        limit = uploads.LARGEST_UPLOAD_BYTES
        workspace.folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".upload-", dir=workspace.folder) as folder:
            path, size = Path(folder) / f"{stem}{given.suffix.lower()}", 0
            with path.open("wb") as file:
                async for chunk in request.stream():
                    size += len(chunk)
                    if size > limit:
                        raise HTTPException(413, f"The limit is {limit:,} bytes.")
                    file.write(chunk)
            await run_in_threadpool(load, path)

    return router


def questions(workspace: Workspace) -> APIRouter:
    router, work = APIRouter(prefix="/api"), workspace.require_current

    @router.post("/plan")
    def plan() -> None:
        solves.start_plan(work())

    @router.post("/frontier")
    def frontier() -> None:
        solves.start_frontier(work())

    @router.post("/stop")
    def stop() -> None:
        workspace.stop_all()

    @router.post("/scenario")
    def scenario(changes: dict[str, Any]) -> None:
        work().require_plan()
        solves.start_scenarios(work(), {"changed": changes})

    @router.get("/assets")
    def assets() -> Response:
        columns = ["tag", "description", "full_interval_months", "change"]
        return JSONResponse(records(work().require_plan().intervals[columns]))

    @router.get("/whatif")
    def what_if(tag: str, months: int) -> Response:
        plan = work().require_plan()
        answer = proofplan.what_if(plan.site, extend={tag: months}, plan=plan)
        change, load = answer.changes[0], answer.crew_load
        crews_load = records(load[load["crew"] == change["crew"]])
        return JSONResponse({"change": change, "load": crews_load, "functions": answer.functions})

    return router


def outputs(workspace: Workspace) -> APIRouter:
    router = APIRouter()

    @router.get("/files/{name}")
    def output_file(name: str) -> Response:
        work = workspace.require_current()
        work.require_plan()
        return work_file(work, name if name == "plan.zip" else f"plan/{name}")

    @router.get("/alarp")
    def alarp(tag: str) -> Response:
        return alarp_page(workspace.require_current(), tag)

    return router


def _state(work: Work) -> dict[str, Any]:
    job, site, plan = work.job, work.site, work.plan
    busy, progress = job.is_running, job.progress
    state: dict[str, Any] = {
        "busy": busy,
        "progress": asdict(progress) if busy and progress else None,
        "error": job.error,
    }
    if site is None or busy:
        return state
    if plan:
        files = sorted(path.name for path in work.plan_folder.glob("*") if path.is_file())
        state |= {"summary": plan.summary, "remarks": list(remarks(plan.summary)), "files": files}
    if found := work.answers.frontier:
        state["frontier"] = {"points": records(found.points), "crews": records(found.crews)}
    if compared := work.answers.comparison:
        state["comparison"] = compared.to_dict()
    settings = site.settings
    return state | {
        "site": {
            "name": settings.name,
            "currency": settings.currency,
            "mission_months": settings.mission_months,
            "crews": site.crews["crew"].tolist(),
            "shutdowns": records(shutdowns_by_unit(site)[["unit", "month"]].drop_duplicates()),
            "warnings": [str(note) for note in site.notes if note.kind == "warning"],
        },
        "labels": {k: text.format(currency=settings.currency) for k, text in FIGURE_LABELS.items()},
    }

"""The routes, and the guards round them."""

import tempfile
from collections.abc import Awaitable, Callable
from dataclasses import asdict
from pathlib import Path, PureWindowsPath
from typing import Any

from fastapi import APIRouter, FastAPI, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse

import proofplan
from proofplan.documents.records import records
from proofplan.documents.report import chart_library
from proofplan.documents.templates import STATIC_FOLDER
from proofplan.web.workspace import Workspace

LARGEST_UPLOAD_BYTES = 100_000_000
_UPLOAD_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv")
_OWN_FOLDER = Path(__file__).parent


def create_app(workspace: Workspace, port: int) -> FastAPI:
    app = FastAPI(openapi_url=None)
    hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}

    @app.middleware("http")
    async def only_this_page(
        request: Request, answer: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        host = request.headers.get("host")
        if host not in hosts or request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return Response("This server answers only its own page.", status_code=403)
        response = await answer(request)
        response.headers.update({"X-Frame-Options": "DENY", "X-Content-Type-Options": "nosniff"})
        return response

    @app.exception_handler(proofplan.InputError)
    def refuse(_: Request, error: proofplan.InputError) -> Response:
        # Bad input is an answer that the page shows; an error status would also fill the console.
        return JSONResponse({"problems": [asdict(each) for each in error.problems]})

    for routes in (_pages, _loading, _questions):
        app.include_router(routes(workspace))
    return app


def _pages(workspace: Workspace) -> APIRouter:
    router = APIRouter()
    static = {name: STATIC_FOLDER / name for name in ("style.css", "charts.js")}
    static |= {"page.js": _OWN_FOLDER / "page.js", "plotly.js": chart_library()}

    @router.get("/")
    def page() -> Response:
        return FileResponse(_OWN_FOLDER / "page.html")

    @router.get("/static/{name}")
    def static_file(name: str) -> Response:
        if name not in static:
            raise HTTPException(404)
        # Windows' registry can give scripts the wrong type.
        return FileResponse(
            static[name], media_type="text/css" if "css" in name else "text/javascript"
        )

    @router.get("/files/{name}")
    def output_file(name: str) -> Response:
        workspace.require_plan()
        files = {
            path.name: path for path in (workspace.folder / "plan").iterdir() if path.is_file()
        }
        files["plan.zip"] = workspace.folder / "plan.zip"
        if name not in files:
            raise HTTPException(404)
        return FileResponse(files[name], filename=None if name.endswith(".html") else name)

    @router.get("/alarp")
    def alarp(tag: str) -> Response:
        site = workspace.require_site()
        case = proofplan.alarp_cases(site, workspace.require_plan(), tags=[tag])[0]
        return HTMLResponse(proofplan.alarp_html(site, case))

    return router


def _loading(workspace: Workspace) -> APIRouter:
    router = APIRouter(prefix="/api")
    router.get("/state")(workspace.state)

    @router.post("/demo")
    def demo() -> None:
        workspace.load(proofplan.demo_site)

    @router.post("/upload")
    async def upload(request: Request, name: str) -> None:
        given = PureWindowsPath(name)
        if given.suffix.lower() not in _UPLOAD_SUFFIXES:
            raise proofplan.InputError(f"Choose a file that ends in {', '.join(_UPLOAD_SUFFIXES)}.")
        stem = "".join(each for each in given.stem if each.isalnum() or each == "_")[:40] or "site"
        with tempfile.TemporaryDirectory(dir=workspace.folder) as folder:
            path, size = Path(folder) / f"{stem}{given.suffix.lower()}", 0
            with path.open("wb") as file:
                async for chunk in request.stream():
                    size += len(chunk)
                    if size > LARGEST_UPLOAD_BYTES:
                        raise HTTPException(413, f"The limit is {LARGEST_UPLOAD_BYTES:,} bytes.")
                    file.write(chunk)
            await run_in_threadpool(workspace.load, lambda: proofplan.load_site(path))

    return router


def _questions(workspace: Workspace) -> APIRouter:
    router = APIRouter(prefix="/api")
    router.post("/plan")(workspace.start_plan)
    router.post("/frontier")(workspace.start_frontier)

    @router.post("/stop")
    def stop() -> None:
        workspace.stop.set()

    @router.post("/scenario")
    def scenario(changes: dict[str, Any]) -> None:
        workspace.start_scenario(changes)

    @router.get("/assets")
    def assets() -> Response:
        columns = ["tag", "description", "full_interval_months", "change"]
        return JSONResponse(records(workspace.require_plan().intervals[columns]))

    @router.get("/whatif")
    def what_if(tag: str, months: int) -> Response:
        plan = workspace.require_plan()
        answer = proofplan.what_if(plan.site, extend={tag: months}, plan=plan)
        change, load = answer.changes[0], answer.crew_load
        crews_load = records(load[load["crew"] == change["crew"]])
        return JSONResponse({"change": change, "load": crews_load, "functions": answer.functions})

    return router

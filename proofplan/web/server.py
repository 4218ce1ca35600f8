"""Builds the server: the application, its routes, and a guard against other pages' requests."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI, Request, Response
from fastapi.responses import JSONResponse
from nicegui import Client, ui
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

import proofplan
from proofplan.web import downloads, manual, routes, shell
from proofplan.web.state import uploads
from proofplan.web.state.workspace import Workspace

# A solve can keep Python from answering the browser's pings for several seconds.
_RECONNECT_SECONDS = 60
_FORM_OVERHEAD_BYTES = 100_000


class OnlyThisPage:
    """This middleware refuses any request or socket that names another Host or Origin."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update({"X-Frame-Options": "DENY", "X-Content-Type-Options": "nosniff"})
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(Headers(scope=scope))
        if refusal is None:
            await self._app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})  # before it is accepted, this is a 403
        else:
            await refusal(scope, receive, send)

    def _refusal(self, headers: Headers) -> Response | None:
        host = headers.get("host")
        if host not in self._hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
            return Response("This server answers only its own page.", status_code=403)
        limit = uploads.LARGEST_UPLOAD_BYTES
        if int(headers.get("content-length", 0)) > limit + _FORM_OVERHEAD_BYTES:
            return Response(f"The limit is {limit:,} bytes.", status_code=413)
        return None


def create_app(workspace: Workspace, port: int) -> FastAPI:
    """Return the application. NiceGUI allows only one in a process, so call this once."""
    # As it starts, NiceGUI holds every object, which makes a tuple fail in any other thread.
    if workspace.current:
        workspace.current.wait_for_writing()

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        workspace.stop_all()
        # On Python 3.11, a page's sender misses its cancellation if an update comes just then.
        for client in Client.instances.values():
            client.outbox.stop()

    app = FastAPI(openapi_url=None, lifespan=lifespan)
    app.add_middleware(OnlyThisPage, port=port)

    @app.exception_handler(proofplan.InputError)
    def refuse(_: Request, error: proofplan.InputError) -> Response:
        # Release 1 gives bad input as an answer, not as an error status.
        return JSONResponse({"problems": [each.to_dict() for each in error.problems]})

    for router in (routes.loading, routes.questions, routes.outputs, downloads.router):
        app.include_router(router(workspace))
    app.include_router(manual.router())

    @ui.page("/", response_timeout=_RECONNECT_SECONDS)
    async def page(work: str = "", screen: str = "", asset: str = "") -> None:
        await shell.open_tab(workspace, work, screen, asset)

    ui.run_with(
        app,
        title="proofplan",
        favicon=shell.ICON,
        language="en-GB",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=_RECONNECT_SECONDS,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    return app

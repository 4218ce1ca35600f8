"""Defines the command `serve`."""

import errno
import gc
import socket
import sys
from pathlib import Path
from typing import Annotated
from urllib.parse import urlencode

import typer

import proofplan
from proofplan.cli.terminal import echo

_BUSY = (errno.EADDRINUSE, errno.EACCES)  # Windows gives the second for a port that is reserved


def serve_command(
    site: Annotated[
        Path | None, typer.Argument(metavar="SITE", help="Or load one in the page.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8765,
    work: Annotated[
        Path,
        typer.Option(metavar="FOLDER", envvar="PROOFPLAN_WORK", help="Where your work is kept."),
    ] = Path("~/proofplan-work"),
    browser: Annotated[
        bool, typer.Option(help="Open the browser, when run from a terminal.")
    ] = True,
) -> None:
    """Open the application in a browser on this computer."""
    import webbrowser
    from threading import Thread

    import uvicorn

    from proofplan.web.server import create_app
    from proofplan.web.state.workspace import Workspace

    gc.set_threshold(20_000)  # unlike other commands, a server lives long enough to gather cycles
    with _listener(port) as listener:
        workspace = Workspace(work.expanduser().resolve())
        port = listener.getsockname()[1]
        address = f"http://127.0.0.1:{port}/"
        if site:
            opened = workspace.resume_from(site.expanduser())
            address += f"?{urlencode({'work': opened.name})}"
        config = uvicorn.Config(
            create_app(workspace, port), log_level="warning", timeout_graceful_shutdown=2
        )
        echo(f"Open {address} in a browser. Ctrl-C stops the server.")
        echo(f"Your work is kept in {workspace.folder}.")
        if site:
            echo(f"It is done on a copy of the site, in {opened.site_folder}.")
        if browser and sys.stdout.isatty():
            # The socket already listens, so the browser's request waits for the server.
            Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        try:
            uvicorn.Server(config).run([listener])
        finally:
            workspace.stop_all()


def _listener(port: int) -> socket.socket:
    """Return a socket that listens on this computer alone."""

    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        if error.errno not in _BUSY:
            raise
        raise proofplan.InputError(
            f"Port {port} is in use or reserved. If proofplan is running already, open "
            f"http://127.0.0.1:{port}/. Otherwise give --port 0 to take any free port."
        ) from error

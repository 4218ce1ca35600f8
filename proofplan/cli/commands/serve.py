"""`proofplan serve`."""

from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command("serve")(serve_command)


def serve_command(
    site: Annotated[
        Path | None, typer.Argument(metavar="SITE", help="Or load one in the page.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8765,
) -> None:
    """Explore a site in a web page on this computer."""
    import socket
    import tempfile

    import uvicorn

    import proofplan
    from proofplan.web.server import create_app
    from proofplan.web.workspace import Workspace

    with (
        tempfile.TemporaryDirectory(prefix="proofplan-", ignore_cleanup_errors=True) as folder,
        socket.create_server(("127.0.0.1", port)) as listener,
    ):
        workspace = Workspace(Path(folder))
        if site:
            workspace.load(lambda: proofplan.load_site(site))
        port = listener.getsockname()[1]
        typer.echo(f"Open http://127.0.0.1:{port}/ in a browser. Ctrl-C stops the server.")
        server = uvicorn.Server(uvicorn.Config(create_app(workspace, port), log_level="warning"))
        try:
            server.run([listener])
        finally:
            workspace.stop.set()

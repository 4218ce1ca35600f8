import socket
import threading
import time

import pytest
import uvicorn

import proofplan
from proofplan.web.server import create_app
from proofplan.web.state.workspace import Workspace
from tests.proofplan.web.steps import WAIT_MILLISECONDS
from tests.support.browser import browser_page


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One for the whole run, since NiceGUI is one application to a process."""
    workspace = Workspace(tmp_path_factory.mktemp("work"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        config = uvicorn.Config(create_app(workspace, port), log_level="error", log_config=None)
        running = uvicorn.Server(config)
        thread = threading.Thread(target=running.run, args=([listener],))
        thread.start()
        while thread.is_alive() and not running.started:  # see create_app for why
            time.sleep(0.02)
        yield workspace, f"http://127.0.0.1:{port}"
        running.should_exit = True
        thread.join()


@pytest.fixture
def workspace(server):
    server[0].current = None
    return server[0]


@pytest.fixture
def address(server, caplog):
    """An error that the server only logs fails the test too."""
    yield server[1]
    logged = [each for each in caplog.get_records("call") if each.levelname == "ERROR"]
    assert [each.getMessage() for each in logged if "A task failed" not in each.message] == []


@pytest.fixture(scope="module")
def page(server):
    """One for a file's tests, since starting Chromium takes longer than some of them."""
    with browser_page(server[1]) as made:
        made.context.set_default_timeout(WAIT_MILLISECONDS)
        made.emulate_media(reduced_motion="reduce")
        yield made


@pytest.fixture
def solves_wait(monkeypatch, workspace):
    """Holds the next solve of a kind until Stop, which so always comes in time."""

    def hold(name):
        solve = getattr(proofplan, name)

        def held(site, stop, **options):
            monkeypatch.setattr(proofplan, name, solve)
            stop.wait()
            return solve(site, stop=stop, **options)

        monkeypatch.setattr(proofplan, name, held)

    yield hold
    workspace.stop_all()

import socket
import threading

import pytest
import uvicorn

from proofplan.web.server import create_app
from proofplan.web.state.workspace import Workspace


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

import io
import os
import socket
import subprocess
import sys
import time
from zipfile import ZipFile

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

import proofplan
from proofplan.cli.commands.serve import serve_command
from proofplan.web.state import uploads

VALVE = b"tag,lambda_fto_per_hour,test_hours\nPSV-1,1e-6,4\n"


@pytest.fixture
def client(address, workspace):
    with httpx.Client(base_url=address, trust_env=False, timeout=60) as made:
        yield made


def settled(client):
    while (state := client.get("/api/state").json())["busy"]:
        time.sleep(0.05)
    return state


def test_the_guards(client, monkeypatch):
    monkeypatch.setattr(uploads, "LARGEST_UPLOAD_BYTES", 10)
    assert client.get("/", headers={"Host": "other.example"}).status_code == 403
    assert client.post("/api/demo", headers={"Origin": "http://other.example"}).status_code == 403
    assert client.post("/api/upload?name=a.csv", content=b"x" * 11).status_code == 413
    assert client.get("/static/server.py").status_code == 404
    assert client.get("/").headers["X-Frame-Options"] == "DENY"
    assert "Load a site" in client.post("/api/plan").text


@pytest.mark.parametrize(
    ("host", "origin", "is_let_in"),
    [("", "", True), ("", "http://other.example", False), ("other.example", "", False)],
)
def test_the_socket_has_the_same_guard(address, host, origin, is_let_in):
    own = address.removeprefix("http://")
    path = f"ws://{host or own}/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
    with socket.create_connection(("127.0.0.1", int(own.split(":")[1]))) as to_our_server:
        try:
            with connect(
                path, sock=to_our_server, origin=origin or f"http://{host or own}"
            ) as made:
                assert "sid" in made.recv()
            assert is_let_in
        except InvalidStatus as refusal:
            assert (refusal.response.status_code, is_let_in) == (403, False)


def test_the_routes_of_release_1(client):
    assert client.post("/api/upload?name=relief_valves.csv", content=VALVE + b"B,x,4\n").json()[
        "problems"
    ]
    client.post("/api/upload?name=relief_valves.csv", content=VALVE)
    client.post("/api/plan")
    state = settled(client)
    assert state["summary"]["assets"] == 1 and "plan.csv" in state["files"]
    assert client.get("/api/assets").json()[0]["tag"] == "PSV-1"
    assert not client.get("/api/whatif?tag=psv-1&months=600").json()["change"]["allowed"]
    assert "PSV-1" in client.get("/alarp?tag=PSV-1").text
    assert "plan.csv" in ZipFile(io.BytesIO(client.get("/files/plan.zip").content)).namelist()
    assert client.get("/files/nothing.csv").status_code == 404
    client.post("/api/scenario", json={"failure_rates": {"factor": 2}})
    assert len(settled(client)["comparison"]["scenarios"]) == 2
    client.post("/api/frontier")
    assert settled(client)["frontier"]["points"]


def test_a_download_is_of_the_work_in_its_address(client, workspace):
    client.post("/api/upload?name=relief_valves.csv", content=VALVE)
    first = workspace.current.name
    client.post("/api/demo")
    assert "PSV-104" not in client.get(f"/work/{first}/files/site/relief_valves.csv").text
    assert client.get(f"/work/{first}/files/..%2F{first}/work.json").status_code == 404
    assert "There is no work" in client.get("/work/nothing/files/site.zip").text


def test_a_busy_port_gets_advice(tmp_path):
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        pytest.raises(proofplan.InputError, match="--port 0"),
    ):
        serve_command(port=taken.getsockname()[1], work=tmp_path)


def test_a_terminated_server_leaves_only_the_work(tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    serve = [sys.executable, "-m", "proofplan", "serve", "--port", "0", "--work", tmp_path / "work"]
    places = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(temporary))
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True, env=os.environ | places) as run:
        try:
            with httpx.Client(base_url=run.stdout.readline().split()[1], trust_env=False) as client:
                client.post("/api/upload?name=relief_valves.csv", content=VALVE, timeout=60)
        finally:
            run.terminate()
    assert list(temporary.iterdir()) == []
    [saved] = (tmp_path / "work").iterdir()
    assert proofplan.load_site(saved / "site").relief_valves["tag"].tolist() == ["PSV-1"]

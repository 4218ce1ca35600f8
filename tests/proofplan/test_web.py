import socket
import threading

import httpx
import pytest
import uvicorn
from playwright.sync_api import expect

import proofplan
from proofplan.web import server
from proofplan.web.workspace import Workspace
from tests.support.browser import browser_page

expect.set_options(timeout=90_000)


@pytest.fixture
def address(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        app = server.create_app(Workspace(tmp_path), port)
        running = uvicorn.Server(uvicorn.Config(app, log_level="error"))
        thread = threading.Thread(target=running.run, args=([listener],))
        thread.start()
        yield f"http://127.0.0.1:{port}"
        running.should_exit = True
        thread.join()


def test_the_guards(address, monkeypatch):
    monkeypatch.setattr(server, "LARGEST_UPLOAD_BYTES", 10)
    with httpx.Client(base_url=address, trust_env=False, timeout=30) as client:
        assert client.get("/", headers={"Host": "other.example"}).status_code == 403
        assert (
            client.post("/api/demo", headers={"Origin": "http://other.example"}).status_code == 403
        )
        assert client.post("/api/upload?name=a.csv", content=b"x" * 11).status_code == 413
        assert client.get("/static/server.py").status_code == 404
        assert "Load a site" in client.post("/api/plan").text


def test_a_planner_can_do_every_job_in_the_page(address, tmp_path, monkeypatch):
    def upload(text):
        page.set_input_files(
            "#upload", {"name": "functions.csv", "mimeType": "text/csv", "buffer": text}
        )

    with browser_page(address) as page:
        page.goto(address)
        upload(b"tag,class,test_hours,lambda_du_per_hour\nA,SIL 1,<b>x</b>,1e-6\n")
        expect(page.locator("#problems")).to_contain_text("<b>x</b>")
        page.click("#demo")
        with monkeypatch.context() as broken:
            broken.setattr(proofplan, "plan", lambda *_, **__: 1 / 0)
            page.click("#plan")
            expect(page.locator("#problems")).to_contain_text("division by zero")

        page.click("#plan")
        expect(page.locator("#answer")).to_contain_text("is allowed")
        summary = page.request.get(f"{address}/files/summary.json").json()
        expect(page.locator("#headline")).to_contain_text(f"{summary['cost_per_year']:,.0f}")
        page.fill("#tag", "PZLL-205")
        page.press("#months", "End")
        expect(page.locator("#answer")).to_contain_text("PZLL-205 at 240 months is NOT allowed")
        case = page.request.get(f"{address}/{page.get_attribute('#alarp', 'href')}")
        assert "ALARP case: PZLL-205" in case.text()

        page.fill("#shift", "12")
        page.click("#compare")
        expect(page.locator("#broken")).to_contain_text("outside a shutdown")
        page.click("#frontier")
        expect(page.locator("#worth")).to_contain_text("instrument")
        page.screenshot(path=tmp_path / "page.png", full_page=True)

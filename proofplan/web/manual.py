"""Serves the manual, which is installed with the package, as pages that need no network."""

import re
from pathlib import Path

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse, HTMLResponse
from markdown_it import MarkdownIt

from proofplan.documents.templates import render

_PACKAGE = Path(__file__).parents[1]
# The wheel holds a copy of the checkout's README.md and docs/.
_ROOT = _PACKAGE / "manual" if (_PACKAGE / "manual").is_dir() else _PACKAGE.parent
_PLAIN_FILES = {".png": "image/png", ".csv": "text/plain", ".toml": "text/plain"}


def manual_address(page: str) -> str:
    """Return the address of a page of docs/, such as "web-page.md#results"."""
    return f"/manual/docs/{page}"


def router() -> APIRouter:
    routes = APIRouter()

    @routes.get("/manual/{name:path}")
    def manual_file(name: str) -> Response:
        files = (_ROOT / "README.md", *(_ROOT / "docs").rglob("*.*"))
        file = {each.relative_to(_ROOT).as_posix(): each for each in files}.get(name)
        if file and file.suffix == ".md":
            return HTMLResponse(page_html(file.read_text(encoding="utf-8")))
        if file and file.suffix in _PLAIN_FILES:
            return FileResponse(file, media_type=_PLAIN_FILES[file.suffix])
        raise HTTPException(404)

    return routes


def page_html(markdown: str) -> str:
    """Return a page as HTML. Its headings have the anchors that GitHub gives them."""
    reader = MarkdownIt("commonmark").enable("table")
    tokens, anchors = reader.parse(markdown), list[str]()
    headings = [
        (t, tokens[n + 1].content) for n, t in enumerate(tokens) if t.type == "heading_open"
    ]
    for token, title in headings:
        anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
        token.attrSet("id", f"{anchor}-{repeats}" if (repeats := anchors.count(anchor)) else anchor)
        anchors.append(anchor)
    body = reader.renderer.render(tokens, reader.options, {})
    return render("manual.html", title=headings[0][1], body=body, index=manual_address("README.md"))

"""The contributors' page names only what exists, and its layout is the one that is enforced."""

import re
from configparser import ConfigParser
from pathlib import Path

import pytest

from proofplan.storage.output_sets import PLAN_OUTPUT

ROOT = Path(__file__).parents[1]
PACKAGES = ("proofplan", "optimizer", "portfolios", "models")
PAGE = (ROOT / "docs/contributing.md").read_text(encoding="utf-8")
QUOTED = re.findall(r"`([^`]+)`", re.sub(r"```.*?```", "", PAGE, flags=re.DOTALL))
SOURCES = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
PLACEHOLDERS = {"NAME", "YourClass", "bursting_discs", "self"}
OF_THE_CHECKS = {"chromium", "lint-imports", "thorough", "PROOFPLAN_HEADER_SEEDS"}


def is_path(word):
    return "/" in word or bool(re.search(r"^\.|\.(py|pyi|md|toml|csv|xlsx)$", word))


def test_every_path_exists():
    """A path is given from the top folder, or by its end where the page says whose it is."""
    paths = {word for text in QUOTED for word in text.split() if is_path(word)}
    inner = [each.as_posix() for path in SOURCES for each in (path, path.parent)]
    missing = [
        path
        for path in paths - set(PLAN_OUTPUT.files)
        if not (ROOT / path.replace("NAME", "relief_valves")).exists()
        if not any(each.endswith(f"/{path.rstrip('/')}") for each in inner)
    ]
    assert paths and missing == []


def test_every_name_is_defined():
    code = "\n".join(path.read_text(encoding="utf-8") for path in SOURCES)
    # A function or a class, something that is assigned or annotated, or a name in quotes.
    definition = r'(?:def|class) (\w+)|^ *(\w+)(?::| = )|"(\w+)"'
    defined = {found[found.lastindex] for found in re.finditer(definition, code, re.MULTILINE)}
    named = {
        name
        for text in QUOTED
        if text not in OF_THE_CHECKS and not is_path(text)
        if (found := re.fullmatch(r"([\w.]+)(\(.*\)| = \w+)?", text))
        for name in found[1].split(".")
    }
    assert named and named - defined - PLACEHOLDERS - set(PACKAGES) == set()


@pytest.mark.parametrize("package", PACKAGES[:3])
def test_the_layout_table_has_every_folder_in_the_order_that_is_enforced(package):
    contracts = ConfigParser()
    contracts.read(ROOT / ".importlinter", encoding="utf-8")
    layers = contracts[f"importlinter:contract:{package}"]["layers"].splitlines()
    depth = {name: n for n, layer in enumerate(layers) for name in re.findall(r"\w+", layer)}
    depth.pop("__main__", None)

    rows = re.search(rf"^\| `{package}` .*\n(\| \| .*\n)*", PAGE, re.MULTILINE)[0].splitlines()
    listed = [name for row in rows for name in re.findall(r"`(\w+)[/.]", row.split("|")[2])]
    assert sorted(listed) == sorted(depth)
    assert listed == sorted(listed, key=depth.get)

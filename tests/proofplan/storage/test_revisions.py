import getpass
import json
import random
import shutil
import sqlite3
from contextlib import closing

import pytest

import proofplan
from proofplan.storage.site_store import locked_site
from proofplan.storage.zip_parts import pack
from tests.support.saved_sites import (
    NEW_VALVES,
    files_of,
    record_days,
    run,
    save_folder,
    save_log,
    save_site,
    save_text,
)


@pytest.fixture(params=["site", "site.xlsx"])
def site(tmp_path, request):
    return save_site(tmp_path / request.param)


def everything_in(folder):
    return {f: (f.stat().st_mtime_ns, f.is_file() and f.read_bytes()) for f in folder.rglob("*")}


def test_every_state_can_be_restored_byte_for_byte(site, tmp_path):
    states = [files_of(site)]
    for command in (
        ("record", site, save_log(tmp_path), "--by", "Shift lead"),
        ("import", save_text(tmp_path / "list.csv", NEW_VALVES), "--out", site, "--force"),
        ("init", site, "--force"),
    ):
        assert run(*command).exit_code == 0
        states.append(files_of(site))
    listed = json.loads(run("revisions", site, "--json").stdout)
    assert [(each["revision"], each["who"], each["what"]) for each in listed] == [
        (1, "unknown", "The site as it was first found"),
        (2, "Shift lead", "Added 1 record from log-11.csv"),
        (3, getpass.getuser(), "Imported list.csv"),
        (4, getpass.getuser(), "Replaced the site with the template"),
    ]
    for number in (1, 3, 4, 2):
        assert run("restore", site, number).exit_code == 0
        assert files_of(site) == states[number - 1]
    assert run("revisions", site).output.splitlines()[-1].endswith("Restored revision 2")
    assert "Its revisions are 1 to 8" in run("restore", site, 9).output


def test_an_edit_by_hand_becomes_a_revision_and_its_rows_are_shown(tmp_path):
    site = save_folder(tmp_path / "site")
    proofplan.import_records(site, save_log(tmp_path))
    valves = site / "relief_valves.csv"
    valves.write_bytes(valves.read_bytes().replace(b"blue", b"green"))
    save_text(site / "functions.csv", "tag,class\nSIF-2,SIL 1\n")  # which leaves a faulty site
    assert len(proofplan.revisions(site)) == 2
    assert proofplan.revision_changes(site)["name"].tolist() == ["SIF-1", "PSV-2"]
    proofplan.restore(site, 2)
    assert (
        proofplan.revisions(site)["what"][2]
        == "Edited outside proofplan: functions.csv, relief_valves.csv"
    )
    assert run("revisions", site, 3).output.splitlines() == [
        "Revision 3: 1 row removed, 1 cell changed.",
        "  functions.csv, row 2, removed: tag: SIF-1; class: SIL 1",
        '  relief_valves.csv, row 3 (PSV-2), Painted: "blue" became "green"',
    ]


def test_a_deleted_workbook_can_be_restored(tmp_path):
    site = save_site(tmp_path / "site.xlsx")
    proofplan.import_records(site, save_log(tmp_path))
    changes = proofplan.revision_changes(site, 2)
    assert changes[["sheet", "row", "change", "name"]].values.tolist() == [
        ["history", 4, "added", "PSV-2"]
    ]
    site.unlink()
    proofplan.restore(site, 2)
    assert record_days(site)[-1] == "2026-11-11"


@pytest.mark.parametrize("is_changed", [False, True])
def test_reading_writes_nothing(site, tmp_path, is_changed):
    log = save_log(tmp_path)
    if is_changed:
        proofplan.import_records(site, save_log(tmp_path, 12))
    before = everything_in(tmp_path)
    for command in (("check", site), ("revisions", site), ("record", site, log, "--dry-run")):
        assert run(*command).exit_code == 0
    assert everything_in(tmp_path) == before


def one_piece_changed(store):
    with closing(sqlite3.connect(store)) as database, database:
        database.execute("UPDATE pieces SET deflated = (SELECT deflated FROM pieces WHERE id = 1)")


DAMAGE = {
    "overwritten": lambda store: store.write_bytes(b"no database" * 500),
    "cut short": lambda store: store.write_bytes(store.read_bytes()[:9000]),
    "one piece changed": one_piece_changed,
    "emptied": lambda store: store.write_bytes(b""),
    "deleted": lambda store: store.unlink(),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_store_is_reported_and_kept_aside(tmp_path, caplog, damage):
    site = save_folder(tmp_path / "site")
    proofplan.import_records(site, save_log(tmp_path))
    DAMAGE[damage](store := site / ".proofplan/revisions.sqlite")
    left = store.read_bytes() if store.exists() else b""
    word, checked = "damaged" if left else "missing", run("check", site)
    assert checked.exit_code == 0
    assert word in checked.output
    assert run("restore", site, 2).exit_code == 2
    proofplan.import_records(site, save_log(tmp_path, 12))
    assert word in caplog.text
    assert [f.read_bytes() for f in store.parent.glob("*damaged*")] == [left] * bool(left)
    proofplan.restore(site, 1)
    assert record_days(site)[-1] == "2026-11-11"


def test_a_store_that_was_killed_within_a_transaction_is_read_as_it_was(tmp_path):
    site = save_folder(tmp_path / "site")
    proofplan.import_records(site, save_log(tmp_path))
    with closing(sqlite3.connect(site / ".proofplan/revisions.sqlite")) as database:
        database.execute("PRAGMA cache_size = 1")  # so that the file itself is changed at once
        database.execute("DELETE FROM revisions")
        database.execute("INSERT INTO pieces VALUES (999, 'x', zeroblob(500000))")
        killed = shutil.copytree(site, tmp_path / "killed")
    before = everything_in(killed)
    assert len(proofplan.revisions(killed)) == 2
    assert everything_in(killed) == before
    proofplan.import_records(killed, save_log(tmp_path, 12))
    assert len(proofplan.revisions(killed)) == 3


@pytest.mark.parametrize("name", ["history.csv", "history.xlsx"])
def test_a_small_edit_anywhere_in_a_large_file_adds_little(tmp_path, name):
    rng, sizes = random.Random(1), []
    end = b"\n" if name.endswith(".csv") else b"</row>"
    rows = [b"%x" % rng.getrandbits(160) + end for _ in range(20_000)]
    for _ in range(11):
        rows.insert(rng.randrange(len(rows)), b"a new row" + end)
        content = b"".join(rows) if end == b"\n" else pack({"sheet1.xml": b"".join(rows)})
        with locked_site(tmp_path) as site:
            site.commit(site.files.changed({name: content}), "An edit")
        sizes.append((tmp_path / ".proofplan/revisions.sqlite").stat().st_size)
    assert sizes[-1] - sizes[0] < sizes[0] / 2  # ten whole copies would be twenty times as much

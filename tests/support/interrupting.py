"""Runs a way of writing a site, and keeps what it would leave if stopped at each file operation.

Usage: python -m tests.support.interrupting FOLDER WRITER SITE SEED

It leaves `old/` and `new/` in the folder, and `stopped-N/` for each operation. At operations that
the seed picks, further runs are killed (`killed-N/`) or find the disk full (`full-N/`). One that
found the disk full and still reported success leaves the file `succeeded` too.
"""

import errno
import gc
import itertools
import os
import random
import re
import shutil
import sys
from pathlib import Path

import typer

import proofplan
from proofplan.api.editing import without_row
from proofplan.cli import app
from proofplan.web.state.workspace import Workspace
from tests.support.saved_sites import NEW_VALVES, run, save_log, save_site, save_text

EVENTS = {"os.rename", "os.remove", "os.mkdir", "os.rmdir", "sqlite3.connect"}
KILLED = 9
FULL_DISKS = 3


def command(*words):
    program = typer.main.get_command(app)
    return lambda: not program.main(list(map(str, words)), standalone_mode=False)


def prepare(writer, name):
    """Lay out the old state in the current folder, and return the step that changes it."""
    here, site = Path(), Path(name)
    valves = save_text(here / "list.csv", NEW_VALVES.replace("7,", "7,1e-6"))
    if writer == "import new":
        return command("import", valves, "--out", site)
    if writer == "application":
        Workspace(here).add(proofplan.load_site(save_site(Path("first"))))
        work = site.parent.name
        return lambda: (
            Workspace(here)
            .open(work)
            .change(lambda s: without_row(s, "relief_valves", 0), "Removed")
        )
    if writer == "roll":
        first = save_site(Path("first"))
        rolled = proofplan.roll_forward(first, proofplan.plan(first), to="2027-02")
        return lambda: proofplan.write_rolled(rolled, site.parent)
    save_site(site)
    if writer == "restore":
        run("import", valves, "--out", site, "--force")
    return {
        "record": command("record", site, save_log(here)),
        "import": command("import", valves, "--out", site, "--force"),
        "init": command("init", site, "--force"),
        "restore": command("restore", site, 1),
    }[writer]


def keep_as_if_killed(folder, copy, descriptor, rng):
    """Copy the folder as a kill would leave it now, with any open file not yet all written."""
    shutil.copytree(folder, copy)
    for path in folder.rglob("*") if descriptor is not None else ():
        if path.is_file() and os.path.samestat(path.stat(), os.fstat(descriptor)):
            os.truncate(copy / path.relative_to(folder), rng.randint(0, path.stat().st_size))


def in_a_copy(folder, step, rng, stop_at=None, is_killed=False):
    """Do the step in a process of its own. If it is not stopped, keep each state on its way."""
    shutil.copytree(folder.with_name("old"), folder)
    if child := os.fork():
        os.waitpid(child, 0)
        return
    os.chdir(folder)
    numbers, is_watching = itertools.count(), True

    def operation(descriptor=None):
        nonlocal is_watching
        number = next(numbers)
        if stop_at is None:
            is_watching = False
            keep_as_if_killed(folder, folder.with_name(f"stopped-{number}"), descriptor, rng)
            is_watching = True
        elif number == stop_at:
            if is_killed:
                os._exit(KILLED)
            raise OSError(errno.ENOSPC, "No space left on device")

    def watch(event, arguments):
        is_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if (
            is_watching
            and (event in EVENTS or is_write)
            and not re.search("__pycache__|mode=ro|:memory:", str(arguments[0]))
        ):
            operation()

    os.fsync = operation  # a kill loses nothing that is not flushed, so none is waited for
    sys.addaudithook(watch)
    try:
        if step():
            is_watching = False
            Path("succeeded").touch()
    finally:
        os._exit(0)


def main(folder, writer, name, seed):
    rng, folder = random.Random(seed), Path(folder)
    (folder / "old").mkdir()
    os.chdir(folder / "old")
    step = prepare(writer, name)
    os.chdir(shutil.copytree(folder / "old", folder / "warm"))
    step()  # so that every module is loaded before the first fork
    gc.disable()  # it would touch, and so copy, every page of a fork
    in_a_copy(folder / "new", step, rng)
    count = len(list(folder.glob("stopped-*")))
    killed, *full = rng.sample(range(count), 1 + FULL_DISKS)
    in_a_copy(folder / f"killed-{killed}", step, rng, killed, is_killed=True)
    for number in full:
        in_a_copy(folder / f"full-{number}", step, rng, number)


if __name__ == "__main__":
    main(*sys.argv[1:])

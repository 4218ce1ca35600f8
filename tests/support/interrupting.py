"""Runs a way of writing a site again and again, and stops it at each file operation in turn.

Usage: python -m tests.support.interrupting FOLDER WRITER SITE SEED

It leaves `old/` and `new/` in the folder, and for each operation `killed-N/` or `full-N/`. A run
that found the disk full and still reported success leaves the file `succeeded` too.
"""

import errno
import gc
import os
import random
import re
import shutil
import stat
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


def in_a_copy(folder, step, stop_at=-1, is_killed=False, rng=None):
    """Do the step in a process of its own, and return how many operations it made."""
    shutil.copytree(folder.with_name("old"), folder)
    reading, writing = os.pipe()
    if child := os.fork():
        os.waitpid(child, 0)
        os.close(writing)
        with os.fdopen(reading) as counted:
            return len(counted.read())
    os.chdir(folder)
    done = []

    def operation(descriptor=None):
        done.append(os.write(writing, b"."))
        if len(done) - 1 == stop_at:
            if descriptor is not None and stat.S_ISREG(
                os.fstat(descriptor).st_mode
            ):  # before it is all written
                os.truncate(descriptor, rng.randint(0, os.fstat(descriptor).st_size))
            if is_killed:
                os._exit(KILLED)
            raise OSError(errno.ENOSPC, "No space left on device")

    def watch(event, arguments):
        is_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if (
            done is not None
            and (event in EVENTS or is_write)
            and not re.search("__pycache__|mode=ro|:memory:", str(arguments[0]))
        ):
            operation()

    os.fsync = operation  # a kill loses nothing that is not flushed, so none is waited for
    sys.addaudithook(watch)
    try:
        if step():
            done = None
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
    operations = range(in_a_copy(folder / "new", step))
    if writer == "roll":  # most of them write the plan's many files
        operations = [*rng.sample(operations[:-8], 8), *operations[-8:]]
    for number in operations:
        in_a_copy(folder / f"killed-{number}", step, number, True, rng)
    for number in rng.sample(operations, len(operations) // 4):
        in_a_copy(folder / f"full-{number}", step, number, False, rng)


if __name__ == "__main__":
    main(*sys.argv[1:])

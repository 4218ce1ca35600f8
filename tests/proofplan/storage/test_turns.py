"""Several runs that write into one folder at once."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from proofplan.storage.atomic import staged_folder
from proofplan.storage.locks import folder_lock
from proofplan.storage.output_sets import PLAN_OUTPUT
from proofplan.storage.outputs import staged_output

NAMES = [f"{number}.txt" for number in range(30)]
STAGERS = {"plan": lambda folder: staged_output(folder, PLAN_OUTPUT), "site": staged_folder}


def write(stager, folder, text, ready):
    with STAGERS[stager](folder) as staging:
        for name in NAMES:
            (staging / name).write_text(text)
        ready.wait(60)


@pytest.mark.parametrize("stager", STAGERS)
@pytest.mark.parametrize("is_new", [True, False])
def test_the_folder_ends_with_the_whole_set_of_one_run(tmp_path, stager, is_new):
    folder, ready = tmp_path / "out", Barrier(3)
    if not is_new:
        write(stager, folder, "earlier", Barrier(1))
    with ThreadPoolExecutor(3) as runs:
        list(runs.map(lambda text: write(stager, folder, text, ready), "abc"))
    assert {(folder / name).read_text() for name in NAMES} in ({"a"}, {"b"}, {"c"})
    assert not list(tmp_path.rglob(".proofplan?*"))


def test_the_turn_of_a_killed_run_holds_nobody_up(tmp_path):
    (tmp_path / "out" / ".proofplan-0123abcd-turn").mkdir(parents=True)  # as release 2 left it
    (tmp_path / "out" / ".proofplan.lock").touch()
    write("plan", tmp_path / "out", "new", Barrier(1))
    assert (tmp_path / "out" / NAMES[0]).read_text() == "new"
    assert not list(tmp_path.rglob(".proofplan?*"))


def test_a_turn_that_never_ends_is_named(tmp_path, monkeypatch):
    folder = tmp_path / "out"
    write("plan", folder, "earlier", Barrier(1))
    monkeypatch.setattr("proofplan.storage.locks._LONGEST_WAIT_SECONDS", 0)
    with folder_lock(folder), pytest.raises(OSError, match="another run is writing"):
        write("plan", folder, "new", Barrier(1))
    assert (folder / NAMES[0]).read_text() == "earlier"

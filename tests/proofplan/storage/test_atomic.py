from pathlib import Path

import pytest

from portfolios.schema.problems import InputError
from proofplan.storage.atomic import staged_folder


def write(folder, text, **options):
    with staged_folder(folder, marker="b", **options) as staging:
        for name in "ab":
            (staging / name).write_text(text, encoding="utf-8")


def contents(folder):
    return {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir()}


def test_a_new_set_replaces_the_old_and_keeps_other_files(tmp_path):
    write(tmp_path / "out", "old")
    (tmp_path / "out" / "mine").write_text("kept", encoding="utf-8")
    write(tmp_path / "out", "new")
    assert contents(tmp_path / "out") == {"a": "new", "b": "new", "mine": "kept"}


@pytest.mark.parametrize("failing_move", range(4))
def test_a_file_held_open_leaves_the_earlier_set(tmp_path, monkeypatch, failing_move):
    write(tmp_path, "old")
    moves, replace = iter(range(99)), Path.replace

    def flaky(self, target):
        if next(moves) == failing_move:
            raise PermissionError(13, "in use", str(self))
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", flaky)
    with pytest.raises(OSError, match="Nothing there was changed"):
        write(tmp_path, "new")
    assert contents(tmp_path) == {"a": "old", "b": "old"}


def test_a_table_that_nothing_replaces_is_kept(tmp_path):
    (tmp_path / "history").write_text("records", encoding="utf-8")
    write(tmp_path, "new", stale=("history",))
    assert not (tmp_path / "history").exists()
    assert [contents(each) for each in tmp_path.glob("proofplan-kept/*")] == [
        {"history": "records"}
    ]


def test_a_full_disk_leaves_nothing(tmp_path):
    with pytest.raises(OSError, match="No space"), staged_folder(tmp_path / "new" / "out"):
        raise OSError(28, "No space left")
    assert contents(tmp_path) == {}


def test_the_input_is_never_replaced(tmp_path):
    write(tmp_path, "input")
    with pytest.raises(InputError, match="replace the input"):
        write(tmp_path, "output", source=tmp_path / "a")
    assert contents(tmp_path) == {"a": "input", "b": "input"}

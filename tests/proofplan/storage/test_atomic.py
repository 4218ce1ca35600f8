from pathlib import Path

import pytest

from portfolios.schema.problems import InputError
from proofplan.storage.atomic import staged_folder


def write(folder, text, **options):
    with staged_folder(folder, **options) as staging:
        for name in "ab":
            (staging / name).write_text(text, encoding="utf-8")


def contents(folder):
    return {path.name: path.read_text(encoding="utf-8") for path in folder.glob("?")}


def test_a_new_set_replaces_the_old_and_keeps_other_files(tmp_path):
    write(tmp_path / "out", "old")
    (tmp_path / "out" / "c").write_text("kept", encoding="utf-8")
    write(tmp_path / "out", "new")
    assert contents(tmp_path / "out") == {"a": "new", "b": "new", "c": "kept"}
    kept = tmp_path.glob("out/proofplan-kept/*")
    assert list(map(contents, kept)) == [{"a": "old", "b": "old"}]


def refuse_moves(monkeypatch, refused):
    moves, replace = iter(range(99)), Path.replace

    def held(self, target):
        if next(moves) in refused:
            raise PermissionError(13, "in use", str(self))
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", held)


@pytest.mark.parametrize("move", range(4))
def test_a_file_held_open_leaves_the_earlier_set(tmp_path, monkeypatch, no_pauses, move):
    write(tmp_path, "old")
    refuse_moves(monkeypatch, range(move, move + 3))
    with pytest.raises(OSError, match="Nothing there was changed"):
        write(tmp_path, "new")
    assert contents(tmp_path) == {"a": "old", "b": "old"}


def test_a_file_that_a_scanner_holds_for_a_moment_is_waited_for(tmp_path, monkeypatch, no_pauses):
    write(tmp_path, "old")
    refuse_moves(monkeypatch, (2, 3))
    write(tmp_path, "new")
    assert contents(tmp_path) == {"a": "new", "b": "new"}


def test_a_path_past_the_limit_of_windows_is_named_as_the_cause(tmp_path):
    """Windows says only that it cannot find such a path."""
    with pytest.raises(OSError, match="too long: it has 270 characters"), staged_folder(tmp_path):
        raise FileNotFoundError(2, "No such file or directory", "C:/" + "x" * 267)


def test_a_full_disk_leaves_nothing(tmp_path):
    with pytest.raises(OSError, match="No space"), staged_folder(tmp_path / "new" / "out"):
        raise OSError(28, "No space left")
    assert not list(tmp_path.iterdir())


def test_the_input_is_never_replaced(tmp_path):
    write(tmp_path, "input")
    with pytest.raises(InputError, match="replace the input"):
        write(tmp_path, "output", source=tmp_path / "a")
    assert contents(tmp_path) == {"a": "input", "b": "input"}

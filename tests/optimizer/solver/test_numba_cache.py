"""A damaged, unreadable or full cache costs a compilation, and nothing more."""

import errno
import os
import runpy

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from optimizer.solver.compiling import Kernel


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (file := tmp_path / "loop.py").write_text("def loop(x):\n    return x + 1\n")
    return file


def run(source):
    """Return what a new run gives for 2, and whether its code came from the cache."""
    function = runpy.run_path(str(source), run_name=__name__)["loop"]
    compiled = Kernel(function).compiled()
    return compiled(2), bool(compiled.stats.cache_hits)


def cached(source, suffix):
    (file,) = source.parent.rglob(f"*.{suffix}")
    return file


def disk_is_full(*_):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


DAMAGE = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "garbage": lambda content: bytes(reversed(content)),
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_replaced(source, suffix, damage):
    assert run(source) == (3, False)
    file = cached(source, suffix)
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [run(source), run(source)] == [(3, False), (3, True)]


def test_damaged_machine_code_is_never_loaded(source):
    run(source)
    file = cached(source, "nbc")
    content = file.read_bytes()
    file.write_bytes(content[:400] + bytes(2000) + content[2400:])  # it is still a valid pickle
    assert [run(source), run(source)] == [(3, False), (3, True)]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_can_be_neither_read_nor_replaced_is_passed_over(source, suffix):
    run(source)
    (file := cached(source, suffix)).unlink()
    file.mkdir()
    assert run(source) == (3, False)


def test_a_full_disk_is_passed_over(source, monkeypatch):
    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", disk_is_full)
    assert run(source) == (3, False)


def test_a_disk_that_fills_after_the_index_leaves_no_old_code_in_use(source, monkeypatch):
    run(source)
    source.write_text("def loop(x):\n    return x + 10\n")
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", disk_is_full)
    assert [run(source), run(source)] == [(12, False), (12, False)]

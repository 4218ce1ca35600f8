import sys

import numpy as np
import pytest
from scipy.sparse import csr_array

from optimizer.solver import compiling, free_memory
from optimizer.solver.integer_model import target_model

MORE_THAN_ANY_COMPUTER_HAS = sys.maxsize


def test_no_thread_is_started_without_room(monkeypatch):
    with free_memory.Workers(1) as workers:
        assert list(workers.map(abs, [-1, 2])) == [1, 2]
        monkeypatch.setattr(free_memory, "THREAD_BYTES", MORE_THAN_ANY_COMPUTER_HAS)
        with pytest.raises(MemoryError):
            workers.map(abs, [-1])


def test_numba_is_not_loaded_without_room(monkeypatch):
    monkeypatch.delitem(sys.modules, "numba", raising=False)
    monkeypatch.setattr(compiling, "LIBRARY_BYTES", MORE_THAN_ANY_COMPUTER_HAS)
    with pytest.raises(MemoryError):
        compiling.Kernel(abs).compiled()


def test_no_model_is_stated_without_room(monkeypatch):
    monkeypatch.setattr(free_memory, "MODEL_BYTES", MORE_THAN_ANY_COMPUTER_HAS // 2)
    with pytest.raises(MemoryError):
        target_model(np.ones(2), np.array([0, 2]), csr_array(np.ones((1, 2))))

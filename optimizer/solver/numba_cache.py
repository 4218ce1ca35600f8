"""Keep compiled loops on disk, in a cache whose damage costs only the time to compile again.

Numba's own cache raises on a damaged file or a full disk, and runs damaged machine code, which
ends the process. It has no public way to change that, so this module extends its classes.
"""

import hashlib
import pickle
from contextlib import suppress
from typing import Any

import numba
from numba.core import caching, serialize


class _CheckedEntries(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Each entry carries a digest, which is checked before its machine code is loaded."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        content = serialize.dumps(super().reduce(compiled))
        return content, self._digest(content, compiled.target_context)

    def rebuild(self, target_context: Any, entry: tuple[bytes, bytes]) -> Any:
        content, digest = entry
        if digest != self._digest(content, target_context):
            return None
        return super().rebuild(target_context, pickle.loads(content))

    def _digest(self, content: bytes, target_context: Any) -> bytes:
        # If the disk fills between two writes, a new index points to the code of an older source.
        processor = target_context.codegen().magic_tuple()
        made_for = self.locator.get_source_stamp(), numba.__version__, processor
        return hashlib.sha256(repr(made_for).encode() + content).digest()


class CheckedCache(caching.FunctionCache):  # type: ignore[misc]
    """This cache treats an entry that cannot be read as missing, and skips a save that fails."""

    _impl_class = _CheckedEntries

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(signature, target_context)
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self.flush()  # a sound, empty index lets the fresh code be saved
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # saving reads the index too, which may still be damaged
            super().save_overload(signature, compiled)

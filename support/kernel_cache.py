"""Machine code on disk. It builds on numba's private classes, so `jit.py` does without it if they change."""

import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

from bbforge.support.stamps import source_stamp


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Machine code is kept with its digest, since damaged code would load and then crash the process."""

    def __init__(self, folder: str, name: str, stamp: str) -> None:
        super().__init__(folder, name, stamp)
        self._stamp = stamp

    def _save_data(self, name: str, data: Any) -> None:
        dumped = self._dump(data)
        super()._save_data(name, (self._digest(dumped), dumped))

    def _load_data(self, name: str) -> Any:
        digest, dumped = super()._load_data(name)
        if self._digest(dumped) != digest:
            raise ValueError(f"{name} is damaged")
        return pickle.loads(dumped)

    def _digest(self, dumped: bytes) -> bytes:
        """With the stamp, as numba writes a new index before it overwrites the old machine code."""
        return sha256(self._stamp.encode() + dumped).digest()


class KernelCache(FunctionCache):  # type: ignore[misc]
    """A cache that is damaged or cannot be written costs a compilation, and nothing more.

    numba's own stamp is the time of the kernel's file, which misses what the kernel takes from others.
    """

    def __init__(self, function: Callable[..., Any], options: object) -> None:
        super().__init__(function)
        name = function.__qualname__.partition(".")[0]
        stamp = f"{source_stamp(function.__module__, name, tuple_methods=False)} {options}"
        without_line = re.sub(r"-\d+(?=\.py)", "", self._impl.filename_base)
        self._cache_file = _CheckedFiles(self.cache_path, without_line, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)

"""numba for hot loops. Only modules that a plain `compile` never imports may import this one."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def kernel(function: _Function) -> _Function:
    """Compile on first call, keep the machine code on disk, and release the GIL so that threads can share."""
    compiled = numba.njit(**_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        # There may be no folder to write to, no source to stamp, or a numba whose cache has changed.
        with suppress(RuntimeError, OSError, ImportError, AttributeError, TypeError):
            from bbforge.support.kernel_cache import KernelCache

            compiled._cache = KernelCache(function, _OPTIONS)
    return cast("_Function", compiled)

"""Hardware layouts and circuits for bivariate bicycle quantum codes (arXiv:2308.07915).

Names are imported when first used, so that `import bbforge` costs nothing. __init__.pyi lists them.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

with open(f"{__path__[0]}/__init__.pyi", encoding="utf-8") as _stub:
    _HOMES = {words[-1]: words[1] for words in map(str.split, _stub) if words[:1] == ["from"]}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bbforge' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return sorted(["__version__", *_HOMES])

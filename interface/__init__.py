"""Hardware layouts and circuits for bivariate bicycle quantum codes (arXiv:2308.07915).

Names are imported when first used, so that `import bbforge` costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bbforge.backends.device import Device as Device
    from bbforge.codes.catalogue import catalogue as catalogue
    from bbforge.codes.code import Code as Code
    from bbforge.codes.errors import BBForgeWarning as BBForgeWarning
    from bbforge.codes.errors import InputError as InputError
    from bbforge.codes.spec import load_code as load_code
    from bbforge.compiled import Compiled as Compiled
    from bbforge.compiler.schedule import Schedule as Schedule
    from bbforge.compiler.schedule import all_schedules as all_schedules
    from bbforge.describe import info as info
    from bbforge.floorplan import Floorplan as Floorplan
    from bbforge.floorplan import layout as layout
    from bbforge.pipeline import compile as compile

__version__ = "0.1.0"

_HOMES = {
    "BBForgeWarning": "codes.errors",
    "Code": "codes.code",
    "Compiled": "compiled",
    "Device": "backends.device",
    "Floorplan": "floorplan",
    "InputError": "codes.errors",
    "Schedule": "compiler.schedule",
    "all_schedules": "compiler.schedule",
    "catalogue": "codes.catalogue",
    "compile": "pipeline",
    "info": "describe",
    "layout": "floorplan",
    "load_code": "codes.spec",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bbforge' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"bbforge.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted(["__version__", *_HOMES])

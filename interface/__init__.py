"""Hardware layouts and circuits for bivariate bicycle quantum codes (arXiv:2308.07915).

Names are imported when first used, so that `import bbforge` costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bbforge.backends.device import Device as Device
    from bbforge.backends.fit.diagnosis import DoesNotFit as DoesNotFit
    from bbforge.backends.readers.load import load_device as load_device
    from bbforge.codes.catalogue import catalogue as catalogue
    from bbforge.codes.code import Code as Code
    from bbforge.codes.errors import BBForgeWarning as BBForgeWarning
    from bbforge.codes.errors import InputError as InputError
    from bbforge.codes.spec import load_code as load_code
    from bbforge.compiled import Compiled as Compiled
    from bbforge.compiler.schedule import Schedule as Schedule
    from bbforge.compiler.schedule import all_schedules as all_schedules
    from bbforge.decoding import decode as decode
    from bbforge.describe import info as info
    from bbforge.distances import Distance as Distance
    from bbforge.distances import distance as distance
    from bbforge.error_rates import ErrorRates as ErrorRates
    from bbforge.floorplan import Floorplan as Floorplan
    from bbforge.floorplan import check_chip as check_chip
    from bbforge.floorplan import layout as layout
    from bbforge.layouts.chip.check import ChipCheck as ChipCheck
    from bbforge.layouts.chip.chip import Chip as Chip
    from bbforge.layouts.chip.rules import ChipRules as ChipRules
    from bbforge.pipeline import compile as compile
    from bbforge.probes import ancilla_systems as ancilla_systems
    from bbforge.readout import Events as Events
    from bbforge.readout import detection_events as detection_events
    from bbforge.schedule_ranking import ScheduleRanking as ScheduleRanking
    from bbforge.scheduling import best_schedule as best_schedule
    from bbforge.searching import Search as Search
    from bbforge.searching import search as search
    from bbforge.simulating import simulate as simulate
    from bbforge.simulation.decoders import sinter_decoders as sinter_decoders
    from bbforge.validation import Validation as Validation
    from bbforge.validation import validate as validate
    from bbforge.validation import validate_catalogue as validate_catalogue

__version__ = "0.1.0"

_HOMES = {
    "BBForgeWarning": "codes.errors",
    "Chip": "layouts.chip.chip",
    "ChipCheck": "layouts.chip.check",
    "ChipRules": "layouts.chip.rules",
    "Code": "codes.code",
    "Compiled": "compiled",
    "Device": "backends.device",
    "Distance": "distances",
    "DoesNotFit": "backends.fit.diagnosis",
    "ErrorRates": "error_rates",
    "Events": "readout",
    "Floorplan": "floorplan",
    "InputError": "codes.errors",
    "Schedule": "compiler.schedule",
    "ScheduleRanking": "schedule_ranking",
    "Search": "searching",
    "Validation": "validation",
    "all_schedules": "compiler.schedule",
    "ancilla_systems": "probes",
    "best_schedule": "scheduling",
    "catalogue": "codes.catalogue",
    "check_chip": "floorplan",
    "compile": "pipeline",
    "decode": "decoding",
    "detection_events": "readout",
    "distance": "distances",
    "info": "describe",
    "layout": "floorplan",
    "load_code": "codes.spec",
    "load_device": "backends.readers.load",
    "search": "searching",
    "simulate": "simulating",
    "sinter_decoders": "simulation.decoders",
    "validate": "validation",
    "validate_catalogue": "validation",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bbforge' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"bbforge.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted(["__version__", *_HOMES])

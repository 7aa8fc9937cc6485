"""Every cell of the manual's table of what works together."""

import pytest

import bbforge
from tests.damaged_chips import assert_sound, damaged
from tests.helpers import quiet_compile
from tests.interface.features import MEMORIES, MESSAGES, OPERATIONS, why_not

pytestmark = [
    pytest.mark.slow,
    pytest.mark.headline,
    pytest.mark.filterwarnings("ignore::bbforge.BBForgeWarning"),
]


def compiled(kind, options):
    options = options | {"cycle": kind.cycle, "noise": "paper:0.001", "verify": True}
    if kind.chip == "small":
        options |= {"device": "all-to-all:80", "adapt": True}
    elif kind.chip != "own":
        # A data qubit in the middle of the code, its first coupler, and the last one that was added.
        couplers = damaged(kind.code, options)["device"]["coupling_map"]
        if kind.chip == "routed":
            options = damaged(kind.code, options, [], couplers[:1]) | {"adapt": False, "route": True}
        else:
            options = damaged(kind.code, options, [10], couplers[-1:] if kind.code == "bb72" else [])
    return quiet_compile(kind.code, **options)


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("memory", MEMORIES)
def test_a_cell_of_the_table(memory, operation):
    kind, options = MEMORIES[memory], OPERATIONS[operation].options
    if reason := why_not(memory, operation):
        if kind.code != "bb72":  # its one logical qubit is not what is wrong
            options = options | {"program": options["program"].replace("*Z7", "").replace("*X13", "")}
        with pytest.raises(bbforge.InputError, match=MESSAGES[reason]):
            compiled(kind, options)
        return
    result = compiled(kind, options)
    assert_sound(result)
    assert bool(result.manifest["adaptation"]) == (kind.chip in ("damaged", "small"))
    found = result.manifest["protection"]
    print(memory, operation, found)
    is_weaker = found["upper"] < found["memory"]
    assert is_weaker == any("protects less than the plain memory" in note for note in result.notes)
    assert not is_weaker or kind.chip != "own"

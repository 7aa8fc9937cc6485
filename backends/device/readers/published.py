"""Chips that papers describe, by name."""

from collections.abc import Callable

import numpy as np

from bbforge.backends.device.model import Device
from bbforge.backends.device.readers.device_json import from_table
from bbforge.codes.pauli import PAULIS
from bbforge.codes.spec import catalogue


def kunlun() -> Device:
    """The 32-qubit processor of Wang, Lu et al., arXiv:2505.09684, with its mean calibration.

    Its graph is that of bb18 without four checks. Qubits are numbered in the code's order: 18 data, then
    7 X and 7 Z checks. Errors, T1 and T2 are those of github.com/ZhideLu/Exp_BivariateBicycleCode.
    """
    code, absent = catalogue()["bb18"], {"X": [2, 8], "Z": [3, 4]}
    checks = np.vstack([np.delete(code.supports(pauli), absent[pauli], axis=0) for pauli in PAULIS]).tolist()
    # The chip runs its gates in layers, and bbforge starts each as early as it can: a check qubit's cycle is
    # then 6 CZ and 4 H long. The rest of the published cycle is put into the wait for the readout.
    cz, h, cycle = 105e-9, 30e-9, 1.895e-6
    readout = cycle - 6 * cz - 4 * h
    table = {
        "name": "kunlun",
        "coupling_map": [[code.n + check, data] for check, row in enumerate(checks) for data in row],
        "directed": False,
        "gates": {
            # The authors give the probability of a Pauli error. On d levels, d / (d + 1) of it is infidelity.
            "cz": {"error": 0.0098 * 4 / 5, "duration": cz},
            "h": {"error": 0.0008 * 2 / 3, "duration": h},
            "measure": {"error": [0.0329] * code.n + [0.0403] * len(checks), "duration": readout},
        },
        "t1": 41.8e-6,
        "t2": (17.4e-6 + 39.7e-6) / 2,  # by spin echo, and under dynamical decoupling
    }
    return from_table(table, "The device kunlun")


PUBLISHED_DEVICES: dict[str, Callable[[], Device]] = {"kunlun": kunlun}

"""How data travels into the page. model.js undoes both steps."""

import json
import zlib
from base64 import b64encode
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_POINTS_PER_UNIT = 1000


def differences(values: ArrayLike) -> list[int]:
    """Integers as the steps from each to the next, which a code's symmetry makes compress well."""
    return list(np.diff(np.asarray(values, dtype=np.int64), prepend=0).tolist())


def points(positions: ArrayLike) -> list[list[int]]:
    """The x and the y of positions of shape (points, 2), in thousandths, as differences."""
    return [differences(axis) for axis in np.rint(np.asarray(positions) * _POINTS_PER_UNIT).T]


def packed(data: dict[str, Any]) -> str:
    """JSON, deflated, in base 64. No user text in it can be mistaken for markup."""
    return b64encode(zlib.compress(json.dumps(data, separators=(",", ":")).encode())).decode()

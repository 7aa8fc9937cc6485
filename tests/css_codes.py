"""Check matrices of CSS codes without a group."""

import itertools

import numpy as np


def matrix(rows, n):
    dense = np.zeros((len(rows), n), dtype=np.uint8)
    for row, ones in zip(dense, rows, strict=True):
        row[list(ones)] = 1
    return dense


def steane():
    return (matrix([[0, 2, 4, 6], [1, 2, 5, 6], [3, 4, 5, 6]], 7),) * 2


def surface(height, width):
    """The rotated code. X operators run down it, and Z operators across."""
    checks = [], []
    for i, j in itertools.product(range(-1, height), range(-1, width)):
        cells = [a * width + b for a in (i, i + 1) for b in (j, j + 1) if 0 <= a < height and 0 <= b < width]
        is_z = (i + j) % 2
        if len(cells) == 4 or (len(cells) == 2 and is_z == (j in (-1, width - 1))):
            checks[is_z].append(cells)
    return tuple(matrix(rows, height * width) for rows in checks)


def colour(distance):
    """The triangular code on the hexagonal lattice."""
    side = 3 * (distance - 1) // 2 + 1
    points = [(i, j) for i in range(side) for j in range(side - i)]
    data = {point: q for q, point in enumerate(p for p in points if (p[0] - p[1]) % 3 != 1)}
    steps = [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)]
    faces = [[(i + a, j + b) for a, b in steps] for i, j in points if (i, j) not in data]
    return (matrix([[data[p] for p in face if p in data] for face in faces], len(data)),) * 2


def tile(side, a=((0, 0), (2, 1), (2, 2)), b=((0, 2), (1, 2), (2, 0))):
    """An open-boundary tile code (arXiv:2504.09171) on side x side cells. The default tile gives k = 8."""
    reach = max(map(max, a + b))
    x_tile = [(0, *p) for p in a] + [(1, *p) for p in b]
    z_tile = [(1 - block, reach - i, reach - j) for block, i, j in x_tile]
    inside, beyond = range(side - reach), range(-reach, side)

    def checks(cells, corners):
        placed = ([(block, i + u, j + v) for block, i, j in cells] for u, v in corners)
        rows = [
            [(s * side + i) * side + j for s, i, j in row if 0 <= i < side and 0 <= j < side]
            for row in placed
        ]
        return matrix([row for row in rows if row], 2 * side * side)

    return checks(x_tile, itertools.product(inside, beyond)), checks(
        z_tile, itertools.product(beyond, inside)
    )


def random_product(seed):
    """A hypergraph product of two small random codes, with its qubits shuffled."""
    rng = np.random.default_rng(seed)

    def classical():
        rows = rng.integers(2, 4)
        while not ((h := rng.integers(2, size=(rows, rows + 1))).any(axis=0).all() and h.any(axis=1).all()):
            continue
        return h

    g, h = classical(), classical()
    hx = np.hstack([np.kron(g, np.eye(h.shape[1])), np.kron(np.eye(len(g)), h.T)])
    hz = np.hstack([np.kron(np.eye(g.shape[1]), h), np.kron(g.T, np.eye(len(h)))])
    order = rng.permutation(hx.shape[1])
    return hx[:, order].astype(np.uint8), hz[:, order].astype(np.uint8)


def bacon_shor(side):
    grid = np.arange(side * side).reshape(side, side)
    pairs = (np.column_stack([each[:-1].ravel(), each[1:].ravel()]).tolist() for each in (grid, grid.T))
    return {"gauge": dict(zip("XZ", pairs, strict=True))}

"""Devices made from a code's own graph: relabelled, damaged, or with other gates."""

from random import Random

import numpy as np

import bbforge


def tanner_edges(code):
    return [tuple(pair) for pair in bbforge.layout(code).device.couplers.tolist()]


def shuffled(code, seed, spare_qubits=0, spare_couplers=0):
    """The code's edges under random labels, in random order and direction, and then the spare ones."""
    rng, edges = Random(seed), tanner_edges(code)
    size = 1 + max(map(max, edges))
    labels = rng.sample(range(size + spare_qubits), size + spare_qubits)
    own = [tuple(rng.sample([labels[u], labels[v]], 2)) for u, v in rng.sample(edges, len(edges))]
    taken, spare = set(map(frozenset, own)), []
    wanted = [*labels[size:], *(rng.choice(labels) for _ in range(spare_couplers))]
    for u in wanted:
        v = rng.choice([v for v in labels if v != u and frozenset((u, v)) not in taken])
        taken.add(frozenset((u, v)))
        spare.append((u, v))
    return own, spare


def damaged(edges, count, kind, seed):
    """The edges with `count` that share no qubit taken out, and the set of those.

    `missing` leaves it at that, `miswired` lands one end of each elsewhere, and `crossed` exchanges ends.
    """
    rng, lost = Random(seed), []
    for edge in rng.sample(edges, len(edges)):
        if len(lost) < count and not set(edge) & {qubit for pair in lost for qubit in pair}:
            lost.append(edge)
    taken, qubits = set(map(frozenset, edges)), sorted({qubit for edge in edges for qubit in edge})
    wrong = []
    for at, (u, _) in enumerate(lost if kind != "missing" else ()):
        v = lost[at - 1][1] if kind == "crossed" else u
        while u == v or frozenset((u, v)) in taken:
            v = rng.choice(qubits)
        taken.add(frozenset((u, v)))
        wrong.append((u, v))
    kept = [edge for edge in edges if edge not in lost] + wrong
    return rng.sample(kept, len(kept)), set(map(frozenset, lost))


def calibrated(edges, gate="cz", one_qubit=("rz", "sx", "x"), reset=True, seed=0, **more):
    """The table of a device with `gate` in the direction of `edges`, and figures that vary."""
    rng, size = np.random.default_rng(seed), 1 + max(map(max, edges))

    def figures(count, error, duration):
        errors, durations = rng.uniform(0.5, 1.5, (2, count)) * [[error], [duration]]
        return {"error": errors.tolist(), "duration": durations.tolist()}

    gates = {gate: {"qubits": list(map(list, edges)), **figures(len(edges), 2e-3, 80e-9)}}
    gates |= {name: figures(size, *((0, 0) if name == "rz" else (2e-4, 30e-9))) for name in one_qubit}
    gates |= {name: figures(size, 5e-3, 700e-9) for name in ("measure", "reset")[: 1 + reset]}
    t1 = rng.uniform(200e-6, 300e-6, size)
    return {"coupling_map": list(map(list, edges)), "gates": gates, "t1": t1, "t2": 0.8 * t1} | more


def device_for(code, gate="cz", seed=0, **options):
    """A calibrated device that `code` fits, with a few qubits and couplers to spare."""
    own, spare = shuffled(code, seed, 2, 3)
    return bbforge.load_device(calibrated(own + spare, gate, seed=seed, **options))

"""Where the plan's qubits sit beside the code's grid, and which planar layer each coupler joins."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from string import ascii_uppercase
from typing import TYPE_CHECKING

import numpy as np

from bbforge.codes.bicycle_checks import BLOCKS
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.pauli import OTHER, PAULIS, Pauli
from bbforge.compiler.blocks import Block
from bbforge.compiler.surgery.patch import Patch
from bbforge.compiler.surgery.plan import AncillaPlan
from bbforge.compiler.surgery.system import Ancilla, AncillaSystem
from bbforge.compiler.syndrome.schedule import register
from bbforge.layouts.extension import Extension
from bbforge.layouts.layout import Layout
from bbforge.layouts.planar.thickness import assign_layers
from bbforge.layouts.searched import SearchedLayout
from bbforge.support.arrays import Floats

if TYPE_CHECKING:
    from bbforge.compiler.surgery.processor import Processor

_GAP = 4


def extended(layout: Layout | SearchedLayout, plan: AncillaPlan) -> Layout | SearchedLayout:
    """The layout with the plan's qubits and couplers."""
    return replace(layout, extension=_extension(plan, layout))


@lru_cache(maxsize=16)
def _extension(plan: AncillaPlan, layout: Layout | SearchedLayout) -> Extension:
    patch, code, systems = plan.patch, plan.code, plan.systems
    added = {system.first: system.ancillas for system in systems}
    added |= {int(block.data[0]): _module_ancillas(code, block) for block in plan.other_modules}
    data = np.concatenate([np.arange(code.n), *(block.data for block in plan.other_modules)])
    parts = {
        system.name: (system.qubits, system.support[np.isin(system.support, data)]) for system in systems
    }
    parts |= {
        block.name: (block.data[0] + np.arange(2 * code.n), block.data[:0]) for block in plan.other_modules
    }
    if not isinstance(layout, Layout):
        preferred = {(c, d): -1 for system in systems for c, d in system.couplers.tolist()}
    elif plan.processor:
        preferred = _processor_layers(layout, plan.processor)
    else:
        preferred = {
            coupler: layer for system in systems for coupler, layer in _preferred_layers(layout, system)
        }
    if patch:
        # The X system's layers hang together in one plane. The other holds only pairs, and so has room.
        free = int(_ring_layer(layout, "Z", "L") == 0) if isinstance(layout, Layout) else -1
        couplers = [patch.block.edges(pauli) for pauli in PAULIS] + [j.couplers for j in plan.joints.values()]
        preferred |= {(c, d): free for c, d in np.vstack(couplers).tolist() if (c, d) not in preferred}
        parts["patch"] = (patch.grid.ravel(), patch.grid[0, :0])
        added[patch.first] = tuple(_patch_ancillas(patch))
    extra = np.array(list(preferred), dtype=np.int64).reshape(-1, 2)
    own = [layer.edges for layer in layout.layers]
    own += [extra[:0]] * (max(preferred.values(), default=0) + 1 - len(own))
    layer_of = assign_layers(plan.num_qubits, own, extra, np.array(list(preferred.values())))
    ancillas = [ancilla for first in sorted(added) for ancilla in added[first]]
    levels = np.zeros(len(ancillas), dtype=np.int64)
    for system in systems if plan.kind == "layered" else ():
        direction = 1 if system.merges[0].pauli == "X" else -1
        levels[system.qubits - code.num_qubits] = [direction * ancilla.level for ancilla in system.ancillas]
    return Extension(
        _coordinates(layout, plan),
        tuple(ancilla.label for ancilla in ancillas),
        tuple(ancilla.role for ancilla in ancillas),
        {ascii_uppercase[index]: extra[layer_of == index] for index in sorted(set(layer_of.tolist()))},
        np.array([ancilla.origin for ancilla in ancillas], dtype=np.int64),
        levels,
        parts,
        tuple(int(block.data[0]) for block in plan.other_modules),
    )


def _processor_layers(layout: Layout, processor: "Processor") -> dict[tuple[int, int], int]:
    """The layers of the first module's unit are searched, and every other module takes them over."""
    unit, own = processor.units[0], [layer.edges for layer in layout.layers]
    first = dict(_preferred_layers(layout, unit))
    layers = assign_layers(unit.qubits[-1] + 1, own, np.array(list(first)), np.array(list(first.values())))
    preferred = found = dict(zip(first, layers.tolist(), strict=True))
    module = {(c, d): index for index, edges in enumerate(own) for c, d in edges.tolist()} | found
    for start in (int(block.data[0]) for block in processor.modules[1:]):
        preferred = preferred | {(c + start, d + start): layer for (c, d), layer in module.items()}
    return {(c, d): -1 for link in processor.links for c, d in link.couplers.tolist()} | preferred


def _module_ancillas(code: AnyCode, block: Block) -> tuple[Ancilla, ...]:
    roles = np.repeat(["data", "data", "X", "Z"], code.n // 2).tolist()
    return tuple(Ancilla(role, f"{block.name} {code.label(qubit)}") for qubit, role in enumerate(roles))


def _preferred_layers(layout: Layout, system: AncillaSystem) -> Iterator[tuple[tuple[int, int], int]]:
    """Each coupler with the layer that the paper's argument gives it, or -1.

    A copy of a coupler goes where its original is. Copies nest inside the wheel ring that holds the
    deformed checks, so the link between two copies of a data qubit goes where that qubit is on such a ring.
    """
    code, deformed = layout.code, OTHER[system.merges[0].pauli]
    layer_of = {frozenset(edge): i for i, layer in enumerate(layout.layers) for edge in layer.edges.tolist()}
    rings = {block: _ring_layer(layout, deformed, block) for block in "LR"}
    rings[deformed] = rings["L" if system.support.max() < code.group.size else "R"]

    def origin(qubit: int) -> int:
        return qubit if qubit < system.first else system.ancillas[qubit - system.first].origin

    for check, data in system.couplers.tolist():
        ends = frozenset((origin(check), origin(data)))
        is_link = len(ends) == 1 and -1 not in ends
        yield (
            (check, data),
            rings.get(BLOCKS[min(ends) // code.group.size], -1) if is_link else layer_of.get(ends, -1),
        )


def _ring_layer(layout: Layout, check: Pauli, block: str) -> int:
    """The first layer in which checks of this type share their rings with this block of data, or -1."""
    return next(
        (i for i, layer in enumerate(layout.layers) if register(check, layer.ring_terms[0]) == block), -1
    )


def _patch_ancillas(patch: Patch) -> Iterator[Ancilla]:
    for row, column in np.ndindex(patch.grid.shape):
        role = "data" if (row + column) % 2 == 0 else "Z" if row % 2 else "X"
        yield Ancilla(role, f"patch ({row}, {column})")


def _coordinates(layout: Layout | SearchedLayout, plan: AncillaPlan) -> Floats:
    """Z systems to the left of the grid, others to the right, and the patch or further modules beyond."""
    grid = layout.coordinates
    width, height = grid.max(axis=0)
    edge = {"X": float(width), "Z": 0.0}

    def placed(pauli: Pauli, positions: Floats) -> Floats:
        sign = 1 if pauli == "X" else -1
        x = edge[pauli] + sign * (_GAP + positions[:, 0])
        edge[pauli] = sign * (sign * x).max()
        return np.column_stack([x, positions[:, 1] + (height - positions[:, 1].max()) // 2])

    parts = {system.first: (system.merges[0].pauli, system.positions) for system in plan.systems}
    parts |= {int(block.data[0]): ("X", grid) for block in plan.other_modules}
    found = {first: placed(*parts[first]) for first in sorted(parts)}
    if plan.patch:
        found[plan.patch.first] = placed("X", np.argwhere(plan.patch.grid)[:, ::-1].astype(np.float64))
    return np.vstack([grid[:0], *(found[first] for first in sorted(found))])

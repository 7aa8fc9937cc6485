"""The fewest steps in which routing carries all states to their destinations, then the fewest moves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from bbforge.codes.bicycle import Code
from bbforge.codes.homology import shifted
from bbforge.compiler.automorphisms.negotiated_congestion import (
    PRESENT_COST,
    Congestion,
    CostFactors,
    Network,
    is_refuted,
    negotiate,
    no_congestion,
)
from bbforge.compiler.automorphisms.paths import fewest_moves, moves_from_origin, neighbours
from bbforge.support.arrays import Bools, Ints
from bbforge.support.progress import Update, progress

WORK = 3 * 10**9
"""The most work for one code, counted in qubits visited. It takes a few seconds."""

_SMALL = 150
_LEAST_SWEEPS = 32
_FITTING = CostFactors(
    base=PRESENT_COST // 50, present=PRESENT_COST, rise=PRESENT_COST // 8, jitter=PRESENT_COST // 100
)
_FEW_MOVES = _FITTING._replace(base=PRESENT_COST // 5)
_TIDYING = CostFactors(base=1, present=1 << 30, rise=0, jitter=0)


@dataclass(frozen=True, eq=False)
class Found:
    """The best paths, if any were found, and the number of steps that all paths are proved to need."""

    paths: Ints | None
    needed: int


def find_paths(code: Code, destination: Ints, symmetries: Sequence[Ints], longest: int) -> Found:
    """Search for paths of at most `longest` steps.

    `symmetries` is a group of automorphisms of the Tanner graph that commute with `destination`, keep
    the data qubits among themselves, and apart from the identity fix no qubit. The paths share them.
    """
    paths, needed = None, int(fewest_moves(code, destination).max())
    # A few small codes have shorter paths only without the symmetry.
    groups = [symmetries, [np.arange(2 * code.n)]] if code.n <= _SMALL else [symmetries]
    with progress("Routing the duality", WORK) as update:
        for group in groups:
            if longest < needed:
                break
            search = _PathSearch(code, _network(code, destination, group), needed, update)
            if congestion := search.shortest(longest):
                routings = filter(
                    None, (congestion, search.attempt(congestion.paths.shape[1] - 1, _FEW_MOVES))
                )
                paths = _images(min(map(search.tidied, routings), key=_count_moves), group)
                longest = len(paths) - 3
            needed = search.needed
    return Found(paths, needed)


def find_detours(code: Code, destination: Ints, works: Bools, lengths: Sequence[int]) -> Ints | None:
    """Paths of the first of these `lengths` that fits, over the couplers of `neighbours` that work.

    States that cannot reach their destinations get no path.
    """
    qubits = np.arange(2 * code.n)
    reachable = np.where(works, neighbours(code), qubits[:, None])
    graph = csr_matrix((np.ones(reachable.size), (qubits.repeat(code.weight), reachable.ravel())))
    distances = dijkstra(graph, indices=qubits[: code.n])[qubits[: code.n], destination]
    if not (arrives := distances <= max(lengths)).any():
        return None
    whole = _network(code, destination, [qubits])
    network = whole._replace(neighbours=reachable.astype(np.uint16), nearest=whole.nearest[arrives])
    with progress("Routing the duality round the damage", WORK) as update:
        search = _PathSearch(code, network, int(distances[arrives].max()), update)
        congestion = next(filter(None, (search.attempt(steps, _FITTING) for steps in lengths)), None)
        return congestion and _images(search.tidied(congestion), [qubits])


class _PathSearch:
    def __init__(self, code: Code, network: Network, needed: int, update: Update) -> None:
        self._network = network
        self._update = update
        self._sweeps = 150 + code.n**3 // 1500
        self._spent = 0
        self.needed = needed

    def shortest(self, longest: int) -> Congestion | None:
        """Lengthen until paths fit, then bisect. All paths have even length, so odd steps come last."""
        steps = self.needed + self.needed % 2
        failed, best = steps - 2, None
        while best is None and failed < longest:
            steps = min(longest, steps + 2 * max(1, steps // 4))
            if not (best := self.attempt(steps, _FITTING)):
                failed = steps
        while best and steps - failed > 1:
            middle = failed + 2 * ((steps - failed + 2) // 4) if steps - failed > 2 else steps - 1
            if shorter := self.attempt(middle, _FITTING):
                best, steps = shorter, middle
            else:
                failed = middle
        return best

    def attempt(self, steps: int, factors: CostFactors) -> Congestion | None:
        """Negotiate until the paths fit or cannot, spending at most half of the work that is left."""
        network = self._network
        radii = np.minimum(np.arange(steps), np.arange(steps, 0, -1)).clip(max=len(network.within) - 1)
        work = len(network.nearest) * int(network.within[radii].sum() + steps * len(network.orbit) // 4)
        sweeps = min(self._sweeps, (WORK - self._spent) // (2 * work))
        if steps < self.needed or sweeps < _LEAST_SWEEPS:
            return None
        congestion = no_congestion(network, steps, seed=steps)
        done = 0
        while done < sweeps:
            batch = min(8 + done // 4, 10**8 // work + 1)
            conflicts = negotiate(network, congestion, factors, batch)
            done += batch
            self._spent += work * (batch + 1)
            self._update(self._spent, f"depth {2 * steps}: {conflicts} conflicts")
            if not conflicts:
                return congestion
            if is_refuted(network, congestion):
                self.needed = steps + 1
                break
        return None

    def tidied(self, congestion: Congestion) -> Ints:
        """The paths once each state has taken the fewest moves that the others leave room for."""
        congestion.history[:] = 0
        moves = congestion.paths.size
        while _count_moves(congestion.paths) < moves:
            moves = _count_moves(congestion.paths)
            negotiate(self._network, congestion, _TIDYING, 1)
        return congestion.paths


def _images(routes: Ints, symmetries: Sequence[Ints]) -> Ints:
    """The paths of all states from one path of each orbit, without steps in which none moves."""
    paths = np.hstack([image[routes.T] for image in symmetries])
    return paths[np.diff(paths, axis=0, prepend=-1).any(axis=1)][:, np.argsort(paths[0])]


def _count_moves(routes: Ints) -> int:
    return int(np.count_nonzero(np.diff(routes, axis=1)))


def _network(code: Code, destination: Ints, symmetries: Sequence[Ints]) -> Network:
    lowest, orbit = np.unique(np.min(symmetries, axis=0), return_inverse=True)
    starts = lowest[lowest < code.n]
    block, index = np.divmod(np.column_stack([starts, destination[starts]]), code.group.size)
    moves = moves_from_origin(code)
    within = np.cumsum(np.bincount(moves[0][moves[0] < 2 * code.n]))  # the same from R, by the duality
    from_origin = np.argsort(moves, axis=1, kind="stable")[:, : within[-1]]
    nearest = shifted(code, from_origin[block], index[..., None])
    small = np.uint16
    return Network(neighbours(code).astype(small), orbit.astype(small), nearest.astype(small), within)

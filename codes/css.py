"""Any CSS code: the supports of its checks, which of them are gauge checks, and its logical operators."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from bbforge.codes.logical_basis import Logicals
from bbforge.codes.pauli import PAULIS, Pauli
from bbforge.support import gf2
from bbforge.support.arrays import Ints, sparse_matrix

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class CssChecks(ABC):
    """X and Z checks on the data qubits 0 to n - 1.

    A *gauge check* anticommutes with some check of the other type, so its own value is random. Its
    `gauge_products` commute with every check, and are stabilizers as the other checks are.
    """

    @property
    @abstractmethod
    def n(self) -> int:
        """The number of data qubits."""

    @abstractmethod
    def supports(self, pauli: Pauli) -> Ints:
        """A row of data qubits for each check of this type, padded with -1."""

    @property
    def num_qubits(self) -> int:
        """The data qubits, and a qubit for each check."""
        return self.n + sum(len(self.supports(pauli)) for pauli in PAULIS)

    @property
    def anticommuting(self) -> Ints:
        """Shape (pairs, 2): the index of an X check and of a Z check that anticommute."""
        return np.zeros((0, 2), dtype=np.int64)

    def gauge_checks(self, pauli: Pauli) -> Ints:
        """The sorted indices of the gauge checks of this type."""
        return np.flatnonzero(np.bincount(self.anticommuting[:, PAULIS.index(pauli)]))

    def gauge_products(self, pauli: Pauli) -> tuple[Ints, ...]:
        """A basis of the sets of gauge checks of this type whose product commutes with every check."""
        return ()

    def stabilizers(self, pauli: Pauli) -> list[int]:
        """As vectors: the checks of this type that are no gauge checks, and then the gauge products."""
        rows, gauge = gf2.pack_padded(self.supports(pauli)), set(self.gauge_checks(pauli).tolist())
        products = [gf2.combine(rows, gf2.pack(members)) for members in self.gauge_products(pauli)]
        return [row for at, row in enumerate(rows) if at not in gauge] + products

    def stabilizer_matrix(self, pauli: Pauli) -> "csr_array":
        return sparse_matrix(list(map(gf2.support, self.stabilizers(pauli))), self.n)

    @property
    def hx(self) -> "csr_array":
        """H_X as a sparse uint8 matrix with a row for each X check."""
        return self._matrix("X")

    @property
    def hz(self) -> "csr_array":
        """H_Z as a sparse uint8 matrix with a row for each Z check."""
        return self._matrix("Z")

    def _matrix(self, pauli: Pauli) -> "csr_array":
        from scipy.sparse import csr_array

        rows = np.sort(self.supports(pauli), axis=1)
        columns, starts = rows[rows >= 0], np.append(0, np.cumsum((rows >= 0).sum(axis=1)))
        return csr_array((np.ones(len(columns), np.uint8), columns, starts), shape=(len(rows), self.n))


class CssCode(CssChecks):
    """Checks with a basis of logical operators. This is all that the compiler needs of a code."""

    @cached_property
    def logicals(self) -> Logicals:
        """Conjugate pairs of operators that commute with every check, gauge checks included."""
        return self._find_logicals()

    @abstractmethod
    def _find_logicals(self) -> Logicals: ...

"""Morphing circuits, which measure a code's checks on its own data qubits (arXiv:2407.16336)."""

"""Where qubits and couplers go: planar layers, toric layouts and their figures."""

"""From a circuit on a device's qubits to one that the device runs as it is."""

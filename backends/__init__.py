"""From a circuit to what runs it: devices, noise and output formats."""

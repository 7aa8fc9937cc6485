"""Compile OpenQASM for a backend, run it with Qiskit's Sampler, and decode what comes back."""

from qiskit import qasm3
from qiskit.primitives import BackendSamplerV2
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error

import bbforge

# A chip with the code's own couplers and CZ gates. For an IBM backend, pass device=backend and route=True.
chip = bbforge.layout("bb18").device.to_dict() | {"basis_gates": ["cz", "rz", "sx", "x"]}
compiled = bbforge.compile("bb18", device=chip, rounds=2, noise="paper:0.003")
compiled.write("run")  # circuit.qasm, circuit.stim, manifest.json, device.json

# Aer stands in for the hardware.
noise = NoiseModel()
noise.add_all_qubit_quantum_error(depolarizing_error(0.003, 2), "cz")
sampler = BackendSamplerV2(backend=AerSimulator(method="stabilizer", noise_model=noise, seed_simulator=1))
result = sampler.run([qasm3.load("run/circuit.qasm")], shots=200).result()

events = bbforge.detection_events(result, "run/manifest.json")
predicted = bbforge.decode("run/circuit.stim", events.detectors, workers=1)
print("Shots with a flipped observable:", events.observables.any(axis=1).sum())
print("After decoding:", (predicted != events.observables).any(axis=1).sum())

"""Teleport a state into the memory, move it about, and measure it there."""

import bbforge

program = """
    prepare Z
    prepare-patch X     # |+> in the surface-code patch
    store 1             # ... now in logical qubit 1
    dual                # ... now |0> in the primed block
    cycles 2
    measure-logical Z3
    measure-logical Z4
"""
compiled = bbforge.compile("bb18", program=program, ancilla="layered")
print(compiled.device)
shots = compiled.to_stim().compile_sampler(seed=1).sample(1000)
for outcome in compiled.manifest["outcomes"]:
    odd = shots[:, outcome["bits"]].sum(axis=1) % 2
    print(f"{outcome['operator']} is -1 in {odd.mean():.0%} of the shots")

"""Sample logical error rates and plot them. The paper's codes take minutes, so this is a small one."""

import bbforge

rates = bbforge.simulate("bb18", [0.0005, 0.001, 0.002, 0.004], basis="XZ", max_errors=30, seed=1, workers=1)
for point in rates.points:
    print(f"p = {point.p}: {point.per_cycle:.1e} per cycle, from {point.errors} of {point.shots} shots")
print("Pseudo-threshold:", rates.pseudo_threshold)
rates.plot().savefig("threshold.png")

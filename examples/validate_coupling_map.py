"""Check a coupling map in its own labels, and find the coupler that it lacks."""

from pathlib import Path
from random import Random

import bbforge

labels = [f"Q{number}" for number in Random(0).sample(range(288), 288)]
couplers = [(labels[a], labels[b]) for a, b in bbforge.layout("gross").device.couplers]
print(bbforge.validate("gross", couplers).explain())

lost = couplers.pop(100)
Path("couplers.csv").write_text("".join(f"{a},{b}\n" for a, b in couplers))
print(f"\nWithout {lost}:")
print(bbforge.validate("gross", "couplers.csv").explain())

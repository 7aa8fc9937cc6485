"""Search for a code, lay it out as a chip, and compile for that chip."""

import bbforge

found = bbforge.search(l=3, m=3, min_k=4)
code = max(found.codes, key=lambda entry: entry.lower).code
print(code, code.inline)

plan = bbforge.layout(code, chip=True, effort=0.1)
plan.write("chip")
print(plan.summary()["chip"])

# Each pitch of wire adds 5% to its coupler's error.
compiled = bbforge.compile(code, device="chip/device.json", noise="length:0.001,0.05")
print(compiled.to_dem().num_errors, "fault mechanisms")

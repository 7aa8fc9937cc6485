"""The searched cycle of codes without a group, beside X checks followed by Z checks in the given order.

python benchmarks/searched_cycles.py prints the table of docs/results/own-codes.md.
"""

import sys
import warnings
from pathlib import Path

import bbforge
from bbforge.backends.emit.stim_text import to_stim
from bbforge.backends.noise.models import add_noise
from bbforge.compiler.blocks import code_block
from bbforge.compiler.lowering.assemble import assemble
from bbforge.compiler.memory import Memory
from bbforge.compiler.syndrome.timetable import sequential_timetable

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.css_codes import colour, steane, surface, tile

CODES = {
    "Steane": (steane(), 3),
    "Colour": (colour(5), 5),
    "Surface": (surface(5, 5), 5),
    "Tile": (tile(8), 6),
}


def figures(circuit, cycles):
    """The depth of a cycle, an upper bound on the circuit distance, and the failures in basis XZ."""
    noisy = to_stim(circuit)
    point = bbforge.simulate(noisy, max_errors=200, seed=0, workers=1).points[0]
    rate = f"{point.per_shot:.3f} ({point.errors} in {point.shots:,})"
    return [f"{circuit.two_qubit_depth / cycles:g}", f"at most {bbforge.info(noisy)['d']}", rate]


def main():
    warnings.simplefilter("ignore", bbforge.BBForgeWarning)
    print("| Code | Planar layers | Cycle | Depth | Circuit distance | Failures per shot |")
    print("|---|---|---|---|---|---|")
    for name, ((hx, hz), d) in CODES.items():
        code = bbforge.load_code({"hx": hx, "hz": hz, "name": name, "d": d})
        made, block = bbforge.compile(code, basis="XZ", noise="paper:0.003").compilation, code_block(code)
        plain = assemble(
            made.experiment.steps, [Memory(block, [sequential_timetable(block)])], made.layout.coordinates
        )
        for cycle, circuit in (
            ("searched", made.circuit),
            ("X, then Z", add_noise(plain.circuit, made.noise)),
        ):
            print(
                "|", " | ".join([str(code), str(len(made.layout.layers)), cycle, *figures(circuit, d)]), "|"
            )


if __name__ == "__main__":
    main()

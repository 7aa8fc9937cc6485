"""Draw the two planar layers of a code, and check them with networkx."""

import networkx

import bbforge

plan = bbforge.layout("bb72")
figures = plan.figures()
for layer in plan.layers:
    planar = networkx.is_planar(plan.to_networkx(layer.name))
    print(f"Layer {layer.name}: {layer.wheel_count} wheels of {layer.wheel_size} qubits, planar: {planar}")
    figures[f"layer_{layer.name}"].savefig(f"layer_{layer.name}.svg")

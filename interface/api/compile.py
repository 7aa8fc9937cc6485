"""`compile`: from keywords to frozen options, and through the stages of `backends/pipeline.py`."""

from collections.abc import Sequence

from bbforge.api.compiled import Compiled
from bbforge.backends.noise.models import NoiseLike, parse_noise
from bbforge.backends.options import CircuitOptions
from bbforge.backends.pipeline import compile_circuit
from bbforge.codes.spec import CodeLike, load_code
from bbforge.compiler.syndrome.schedule_file import ScheduleLike
from bbforge.support.errors import warn_of
from bbforge.support.reading import StrPath


def compile(
    code: CodeLike,
    *,
    rounds: int | None = None,
    basis: str | None = None,
    program: StrPath | None = None,
    cycle: str | None = None,
    schedule: ScheduleLike | None = None,
    noise: NoiseLike = None,
    split: str | None = None,
    gates: str | None = None,
    redundant_checks: bool = False,
    ancilla: str | None = None,
    probes: str | Sequence[str] | None = None,
    ancilla_layers: int | None = None,
    modules: int | None = None,
    graphs: object = None,
    logical: object = None,
    device: object = None,
    adapt: bool = False,
    route: bool = False,
    mapping: object = None,
    decoupling: str | None = None,
    verify: bool = False,
) -> Compiled:
    """Compile a program for a code. With no program, the memory experiment.

    Args:
        rounds: The number of syndrome cycles. By default the code's distance.
        basis: Z (the default), X, or XZ for the paper's experiment with noiseless first and last steps.
        program: Steps such as "prepare Z; cycles 6; dual; cycles 6; measure X", or a file of them.
        cycle: "standard" (the default), or "morphing" for a memory on the n data qubits alone.
        schedule: "paper", "best", a `Schedule`, or a file or text of its two rows. By default the
            paper's for 3 + 3 terms, and else a shallowest. For morphing, the text that a manifest records;
            by default the best found.
        noise: "none" (the default), "paper:P", "si1000:P", "length:P,S", "code-capacity:P",
            "phenomenological:P", "circuit:cx=P,measure=P,reset=P,idle=P,one=P", or "device" for its
            calibration. Or a dict of the rates of "circuit", or a function that takes the noiseless
            `stim.Circuit` and returns a noisy one.
        split: The terms of A that go to layer B, and of B that go to layer A. By default "A1,B3".
        gates: How shifts and dualities between cycles are built: "protected" (the default) or "paper".
        redundant_checks: Whether a plain memory gets detectors for the products of checks that are the
            identity. A program with a logical operation always does.
        ancilla: What measures logical operators: "gauged" (the default), "compact", "layered", or "lpu"
            for one logical processing unit that serves them all.
        probes: The operators that get an ancilla system, such as "X1,Z1". By default as the program needs.
        ancilla_layers: The odd number of layers of a layered system. By default 2d - 1.
        modules: The number of code blocks in a chain, each with its unit. By default 1, or as
            `logical` needs.
        graphs: Your own gauging graphs: for each operator such as "X1", a networkx graph or a list of edges
            between its data qubits. A dict, or a JSON file.
        logical: In place of a program, a Clifford circuit with measurements on logical qubits: an OpenQASM
            or stim file, a `QuantumCircuit` or a `stim.Circuit`.
        device: Anything that `load_device` reads. The circuit is then on its qubits, in its native gates.
        adapt: Whether to change the circuit to suit the qubits and couplers that work.
        route: Whether to work around the couplers that the device lacks, rather than refuse it.
        mapping: The device qubit of each code qubit, or a file of them. By default the best one found.
        decoupling: "xx" or "xy4", the pulses that fill each wait on a device with gate durations.
        verify: Whether stim must confirm that every detector and observable is even without noise. A search
            then bounds the circuit distance, and the manifest's `protection` has the result.

    Raises:
        DoesNotFit: The code does not fit the device, and may not or cannot be adapted or routed.

    Example:
        >>> result = bbforge.compile("gross", rounds=12, noise="paper:0.001")
        >>> result.program
        'prepare Z; cycles 12; measure Z'
        >>> result.to_stim().num_qubits
        288
    """
    code, model = load_code(code), parse_noise(noise)
    options = CircuitOptions.from_keywords(
        rounds=rounds,
        basis=basis,
        program=program,
        cycle=cycle,
        schedule=schedule,
        split=split,
        gates=gates,
        redundant_checks=redundant_checks,
        ancilla=ancilla,
        probes=probes,
        ancilla_layers=ancilla_layers,
        modules=modules,
        graphs=graphs,
        logical=logical,
        device=device,
        adapt=adapt,
        route=route,
        mapping=mapping,
        decoupling=decoupling,
    )
    compilation = compile_circuit(code, options, model)
    circuit = compilation.circuit
    if model.function:
        compilation.to_stim()  # so that a fault in the function shows now
    protection = None
    if verify:
        from bbforge.backends.verification import verify_parities

        verify_parities(circuit)
    if verify or compilation.has_altered_operations:
        from bbforge.simulation.distance.protection import check_protection

        protection = check_protection(compilation, proves=bool(verify))
    result = Compiled(compilation, bool(verify), protection)
    warn_of(result.notes)
    return result

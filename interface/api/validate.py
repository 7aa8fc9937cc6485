"""`validate`: whether a device can run a code, and if not, what must change."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bbforge.backends.adaptation.adaptation import Adaptation
from bbforge.backends.adaptation.fit import Fit
from bbforge.backends.adaptation.repairs import rank_repairs, repair_notes
from bbforge.backends.device.model import Device, Label
from bbforge.backends.device.readers.load import load_device
from bbforge.backends.embedding.diagnosis import headline, layer_notes, observations, stray_couplers
from bbforge.backends.embedding.necessary_conditions import crossing_layers
from bbforge.backends.embedding.verdict import Embedding, Verdict
from bbforge.backends.hardware import Hardware, hardware_for
from bbforge.backends.options import CircuitOptions, TargetOptions
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.morphing import has_morphing, is_morphing
from bbforge.codes.spec import CodeLike, catalogue, load_code
from bbforge.compiler.options import AncillaOptions, ExperimentOptions
from bbforge.layouts.layout import Layout
from bbforge.support.arrays import Ints
from bbforge.support.html_text import facts_html
from bbforge.support.limits import seconds
from bbforge.support.reading import FORMAT, StrPath
from bbforge.support.writing import VALIDATION, Content, write_folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Pairs = list[tuple[Label, Label]]


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """The verdict on a code and a device. Device qubits go by the user's labels.

    Attributes:
        code, device: What was compared.
        verdict: "fits"; "does-not-fit", which is said only with a proof; or "undecided".
        reasons: Why it does not fit and what must change, or why that is undecided. Empty if it fits.
        notes: What else there is to know, such as that the device has no reset.
        kuratowski: For each of the device's layers that is not planar, the couplers that prove it.
        adaptation: What adapting gives up, or would. None if it is needless or fails.
        repairs: The dead and the very noisy parts, in the order of what repairing each is estimated to gain.
    """

    code: AnyCode
    device: Device
    verdict: Verdict
    reasons: tuple[str, ...]
    notes: tuple[str, ...]
    kuratowski: dict[str, Pairs]
    adaptation: dict[str, Any] | None
    repairs: tuple[dict[str, Any], ...]
    _adapted: Adaptation | None
    _hardware: Hardware
    _embedding: Embedding

    @property
    def mapping(self) -> list[Label | None] | None:
        """If the code fits, the device qubit of each code qubit."""
        return self.nearest_mapping if self.verdict == "fits" else None

    @property
    def nearest_mapping(self) -> list[Label | None] | None:
        """The mapping that `missing` belongs to, or None if the device is far from fitting."""
        return None if self._embedding.image is None else self.device.labelled(self._embedding.image)

    @property
    def missing(self) -> Pairs:
        """The fewest couplers found that must be added or repaired."""
        return (
            []
            if self._embedding.image is None
            else _labelled(self.device, self._embedding.image[self._embedding.missing])
        )

    @property
    def missing_in_code(self) -> list[tuple[int, int]]:
        """The same couplers in the same order, as pairs of code qubits."""
        return [(a, b) for a, b in self._embedding.missing.tolist()]

    def explain(self) -> str:
        """The verdict, its reasons and the notes, as text."""
        return "\n  ".join([headline(self.code, self.device, self.verdict), *self.reasons, *self.notes])

    def to_dict(self) -> dict[str, Any]:
        """The content of validation.json, without its list of files."""
        return {
            "format": FORMAT,
            "spec": self.code.spec,
            "device": self.device.name,
            "verdict": self.verdict,
            "reasons": list(self.reasons),
            "notes": list(self.notes),
            "mapping": self.mapping,
            "adaptation": self.adaptation,
            "repairs": list(self.repairs),
            "missing": list(map(list, self.missing)),
            "missing_in_code": self._embedding.missing.tolist(),
            "nearest_mapping": self.nearest_mapping if self.missing else None,
            "kuratowski": {layer: list(map(list, pairs)) for layer, pairs in self.kuratowski.items()},
        }

    def figures(self) -> "dict[str, Figure]":
        """Matplotlib figures by name: `missing`, if couplers are, or `damage`, if the code is adapted."""
        if self._adapted:
            from bbforge.backends.adaptation.figure import damage_figure

            return {"damage": damage_figure(self._adapted)}
        if self._embedding.image is None or not self.missing:
            return {}
        from bbforge.backends.embedding.figure import missing_figure

        stray = stray_couplers(self._hardware.coupling_graph, self.device, self._embedding)
        figure = missing_figure(
            self.code,
            self._hardware.coupling_graph,
            self.device,
            self._embedding.image,
            self._embedding.missing,
            stray,
        )
        return {"missing": figure}

    def write(self, directory: StrPath) -> list[Path]:
        """Write validation.json and, if parts are missing, their figure and report. Returns the paths."""
        return write_folder(directory, self._files(), VALIDATION, self.to_dict())

    def __repr__(self) -> str:
        return f"<Validation {self.code}: {self.verdict}>"

    def _repr_html_(self) -> str:
        rows = [*(("Reason", line) for line in self.reasons), *(("Note", line) for line in self.notes)]
        return facts_html(headline(self.code, self.device, self.verdict), rows)

    def _files(self) -> dict[str, Content]:
        if not (figures := self.figures()):
            return {}
        from bbforge.layouts.figures import render
        from bbforge.report import report_html

        if not isinstance(self._hardware.layout, Layout):
            return dict(render(figures))
        facts = [("Device", self.device), ("Verdict", "\n".join([self.verdict, *self.reasons]))]
        rows = [(*qubits, *labels) for qubits, labels in zip(self.missing_in_code, self.missing, strict=True)]
        if found := self._adapted:
            facts += [("Adapted", found.summary), ("Notes", "\n".join(self.notes[1:]))]
        missing, adapted = (found.couplers_left_out, found.changes) if found else (rows, [])
        page = report_html(self._hardware.layout, facts=facts, missing=missing, adapted=adapted)
        return {**render(figures), "report.html": page}


def validate(
    code: CodeLike,
    device: object,
    *,
    cycle: str | None = None,
    schedule: str | None = None,
    mapping: object = None,
    adapt: bool = False,
    time_limit: float | None = None,
    ancilla: str | None = None,
    probes: str | Sequence[str] | None = None,
    ancilla_layers: int | None = None,
    modules: int | None = None,
    graphs: object = None,
    program: StrPath | None = None,
    logical: object = None,
) -> Validation:
    """Decide whether a device can run a code without routing.

    Args:
        device: Anything that `load_device` reads.
        cycle, schedule: As in `compile`. With "morphing", the device must hold that circuit.
        mapping: The device qubit of each code qubit, or a file of them, to check in place of a search.
        adapt: Whether the device also fits if the circuit can be adapted to it, as in `compile`.
        time_limit: Seconds for the search. By default it is bounded by work, so that its result repeats.
        ancilla, probes, ancilla_layers, modules, graphs: As in `compile`. The device must hold those qubits.
        program: As in `compile`. The device must also hold the ancilla systems and the patch that it needs.
        logical: A logical circuit in place of the program, as in `compile`.

    Example:
        >>> bbforge.validate("bb18", "grid:7x7").verdict
        'does-not-fit'
    """
    code, target, time_limit = (
        load_code(code),
        TargetOptions(load_device(device), False, mapping, adapt),
        seconds(time_limit),
    )
    options = CircuitOptions(
        ExperimentOptions(program=program, schedule=schedule, cycle=cycle, logical=logical),
        AncillaOptions(ancilla, probes, ancilla_layers, modules, graphs),
        target,
    )
    return _validation(Fit(*hardware_for(code, options, time_limit), options, time_limit), adapt, advise=True)


def validate_catalogue(
    device: object, *, time_limit: float | None = None, adapt: bool = False, cycle: str | None = None
) -> dict[str, Validation]:
    """The verdict on each catalogue code, by name. No near miss is sought.

    Args:
        device, adapt: As for `validate`.
        time_limit: Seconds for each code.
        cycle: With "morphing", only the codes that have that cycle are listed.
    """
    target, time_limit, results = TargetOptions(load_device(device), adapt=adapt), seconds(time_limit), {}
    options = CircuitOptions(ExperimentOptions(cycle=cycle), target=target)
    for name, code in catalogue().items():
        if not is_morphing(cycle) or has_morphing(code):
            fit = Fit(*hardware_for(code, options), options, time_limit, diagnose=False)
            results[name] = _validation(fit, adapt, advise=False)
    return results


def _validation(fit: Fit, adapt: bool, advise: bool) -> Validation:
    """Without `adapt` and `advise`, no adaptation is sought. A layer that is not planar does not fit."""
    device, crossings, repairs = fit.device, crossing_layers(fit.device), []
    change = fit.attempt.change if adapt or advise else None
    notes = [*change.notes] if change and adapt else fit.advice if advise else []
    if adapt and isinstance(change, Adaptation) and change.has_operations:
        notes.append("The program may protect less than this chip's memory. compile finds out, and says so.")
    if advise and isinstance(change, Adaptation) and fit.attempt.search:
        ranked = rank_repairs(fit.attempt.search, change.damage)
        repairs = [repair.to_dict(change.damage) for repair in ranked]
        notes += repair_notes(ranked, change.damage)
    notes += observations(device) + layer_notes(device, are_planar=not crossings)
    if fit.whole.verdict == "fits" and fit.whole.given is None and not fit.whole.is_best:
        notes.append("The mapping is the best calibrated one found, but there were too many to compare all.")
    return Validation(
        code=fit.hardware.code,
        device=device,
        verdict="does-not-fit" if crossings else fit.embedding.verdict,
        reasons=(*fit.reasons, *(crossing.reason(device) for crossing in crossings)),
        notes=tuple(notes),
        kuratowski={crossing.layer: _labelled(device, crossing.couplers) for crossing in crossings},
        adaptation=change.to_dict() if change else None,
        repairs=tuple(repairs),
        _adapted=change if adapt and isinstance(change, Adaptation) else None,
        _hardware=fit.hardware,
        _embedding=fit.embedding,
    )


def _labelled(device: Device, pairs: Ints) -> Pairs:
    return [(device.label(a), device.label(b)) for a, b in pairs.tolist()]

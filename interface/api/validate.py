"""`validate`: whether a device can run a code, and if not, what must change."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bbforge.api.hardware_keywords import steps_and_ancillas
from bbforge.backends.adaptation.assessment import Assessment, assess, room_on
from bbforge.backends.adaptation.decision import Adaptation
from bbforge.backends.adaptation.judgement import Judgement, judge
from bbforge.backends.device.model import Device, Label, own_device
from bbforge.backends.device.readers.load import load_device
from bbforge.backends.embedding.diagnosis import headline, stray_couplers
from bbforge.backends.embedding.verdict import Embedding, Verdict
from bbforge.codes.catalogue import catalogue
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.morphing.choices import has_morphing
from bbforge.codes.morphing.request import is_morphing
from bbforge.codes.spec import CodeLike, load_code
from bbforge.compiler.options import AncillaOptions
from bbforge.compiler.surgery.request import layout_with_ancillas
from bbforge.compiler.syndrome.morphing_request import hardware_morphing
from bbforge.layouts.layout import AnyLayout, Layout, wheel_layout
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
    _layout: AnyLayout
    _coupling_graph: Device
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

            return {"damage": damage_figure(self._adapted, self._coupling_graph)}
        if self._embedding.image is None or not self.missing:
            return {}
        from bbforge.backends.embedding.figure import missing_figure

        stray = stray_couplers(self._coupling_graph, self.device, self._embedding)
        figure = missing_figure(
            self.code,
            self._coupling_graph,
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

        if not isinstance(self._layout, Layout):
            return dict(render(figures))
        facts = [("Device", self.device), ("Verdict", "\n".join([self.verdict, *self.reasons]))]
        rows = [(*qubits, *labels) for qubits, labels in zip(self.missing_in_code, self.missing, strict=True)]
        if found := self._adapted:
            facts += [("Adapted", found.summary), ("Notes", "\n".join(self.notes[1:]))]
        missing, adapted = (found.couplers_left_out, found.changes) if found else (rows, [])
        page = report_html(self._layout, facts=facts, missing=missing, adapted=adapted)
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
        ancilla, probes, ancilla_layers, modules: As in `compile`. The device must also hold those qubits.
        program: As in `compile`. The device must also hold the ancilla systems and the patch that it needs.
        logical: A logical circuit in place of the program, as in `compile`.

    Example:
        >>> bbforge.validate("bb18", "grid:7x7").verdict
        'does-not-fit'
    """
    code, target, time_limit = load_code(code), load_device(device), seconds(time_limit)
    wanted = AncillaOptions(ancilla, probes, ancilla_layers, modules)
    steps, wanted = steps_and_ancillas(code, cycle, program, logical, wanted)
    morphing = hardware_morphing(code, cycle, schedule, steps, wanted, adapt)
    layout, _ = layout_with_ancillas(
        code, None, steps, wanted, morphing, room_on(target, mapping, time_limit)
    )
    assessment = assess(code, own_device(layout), target, mapping, time_limit)
    return _validation(layout, assessment, judge(assessment, adapt, steps=steps), adapt)


def validate_catalogue(
    device: object, *, time_limit: float | None = None, adapt: bool = False, cycle: str | None = None
) -> dict[str, Validation]:
    """The verdict on each catalogue code, by name. No near miss is sought.

    Args:
        device, adapt: As for `validate`.
        time_limit: Seconds for each code.
        cycle: With "morphing", only the codes that have that cycle are listed.
    """
    target, time_limit, results = load_device(device), seconds(time_limit), {}
    for name, code in catalogue().items():
        if is_morphing(cycle) and not has_morphing(code):
            continue
        layout = wheel_layout(code, None, hardware_morphing(code, cycle, None, (), AncillaOptions(), adapt))
        assessment = assess(code, own_device(layout), target, None, time_limit, diagnose=False)
        results[name] = _validation(layout, assessment, judge(assessment, adapt, advise=False), adapt)
    return results


def _validation(layout: AnyLayout, assessment: Assessment, judgement: Judgement, adapt: bool) -> Validation:
    device, found = assessment.device, judgement.adaptation
    return Validation(
        code=layout.code,
        device=device,
        verdict=judgement.verdict,
        reasons=judgement.reasons,
        notes=judgement.notes,
        kuratowski={crossing.layer: _labelled(device, crossing.couplers) for crossing in judgement.crossings},
        adaptation=judgement.adaptation.to_dict() if judgement.adaptation else None,
        repairs=judgement.repairs,
        _adapted=found if adapt and isinstance(found, Adaptation) else None,
        _layout=layout,
        _coupling_graph=assessment.coupling_graph,
        _embedding=judgement.embedding,
    )


def _labelled(device: Device, pairs: Ints) -> Pairs:
    return [(device.label(a), device.label(b)) for a, b in pairs.tolist()]

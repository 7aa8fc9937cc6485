"""bbforge info."""

import textwrap
from typing import Any

import click

import bbforge
from bbforge.api.info import parameters
from bbforge.cli.layout_facts import layout_facts
from bbforge.cli.terminal import json_option, print_facts, print_json, print_table
from bbforge.codes.catalogue import ALIASES
from bbforge.support.errors import InputError


@click.command("info")
@click.argument("code", required=False)
@click.option(
    "--matrices", metavar="FILE", help="Write H_X and H_Z as .npz, .json, .mtx, .alist, .npy or .txt."
)
@json_option
def command(code: str | None, matrices: str | None, as_json: bool) -> None:
    """Show the parameters, wheels and layouts of CODE, or list the catalogue.

    \b
    Examples:
      bbforge info
      bbforge info "l=12, m=6, a=x^3+y+y^2, b=y^3+x+x^2"
      bbforge info gross --matrices gross.npz
      bbforge info "hx=hx.mtx, hz=hz.mtx"
    """
    if code is None:
        if matrices is not None:
            raise InputError("--matrices writes the checks of one code. Name it.")
        entries = [parameters(entry) for entry in bbforge.catalogue().values()]
        if as_json:
            print_json(entries)
        else:
            print_table(("Name", "[[n,k,d]]", "l", "m", "A", "B"), map(_catalogue_row, entries))
        return
    source = code if matrices is None else bbforge.load_code(code)
    paths = [] if matrices is None else bbforge.write_matrices(source, matrices)
    found = bbforge.info(source)
    if as_json:
        print_json(found)
    else:
        print_facts([*_facts(found), *([("Wrote", ", ".join(map(str, paths)))] if paths else [])])


def _parameters_text(found: dict[str, Any]) -> str:
    distance = "" if found["d"] is None else f",{'<=' * ('bound' in found['d_is'])}{found['d']}"
    return f"[[{found['n']},{found['k']}{distance}]]"


def _catalogue_row(found: dict[str, Any]) -> list[object]:
    names = [found["name"], *(alias for alias, name in ALIASES.items() if name == found["name"])]
    return [", ".join(names), _parameters_text(found), *(found["spec"][key] for key in "lmab")]


def _facts(found: dict[str, Any]) -> list[tuple[str, object]]:
    if found["spec"] is None:
        return _own_facts(found)
    return [
        ("Code", f"{found['name'] or ''} {_parameters_text(found)}".strip()),
        ("Distance", found["d_is"] + (f" in {found['source']}" if found["source"] else "")),
        *_definition(found["spec"], found["weight"]),
        ("Components", found["components"]),
        ("Logicals", _logicals(found["logicals"], "a" in found["spec"])),
        *layout_facts(found),
        *([("Schedule", found["schedule"])] if found["schedule"] else []),
    ]


def _own_facts(found: dict[str, Any]) -> list[tuple[str, object]]:
    counts = {what: found[f"num_{what}"] for what in ("qubits", "measurements", "detectors", "observables")}
    distance = f"at most {found['d']}, from a short search" if found["d"] else "no undetected logical error"
    if lacking := [what for what in ("observables", "faults") if not found[f"num_{what}"]]:
        distance = f"none, as there are no {' and no '.join(lacking)}"
    return [
        (found["of"].capitalize(), found["name"]),
        *((what.capitalize(), f"{count:,}") for what, count in counts.items() if count is not None),
        ("Faults", "{num_faults:,} distinct, {expected_faults:.3g} expected in a shot".format(**found)),
        ("Distance", distance),
    ]


def _definition(spec: dict[str, Any], weight: int) -> list[tuple[str, object]]:
    if lists := spec.get("checks") or spec.get("gauge"):
        counts = " and ".join(f"{len(rows):,} {pauli}" for pauli, rows in lists.items())
        name = "Checks" if "checks" in spec else "Gauge checks"
        return [("Group", "none found"), (name, f"{counts}, of weight at most {weight}")]
    sizes = ", ".join(f"{key} = {spec[key]}" for key in ("l", "m", "twist") if key in spec)
    return [("Group", sizes), ("A", spec["a"]), ("B", spec["b"])]


def _logicals(logicals: dict[str, Any] | None, has_group: bool) -> str:
    if logicals is None:
        return "none: the code stores nothing"
    weights = f"weight at most {max(map(len, logicals['X'] + logicals['Z']))}"
    if logicals["triple"] is None:
        return f"a general basis of {weights}" + "; no f, g, h found" * has_group
    polynomials = (textwrap.shorten(f"{name} = {logicals['triple'][name]}", 200) for name in "fgh")
    return "\n".join([f"an unprimed and a primed block of {weights}, from", *polynomials])

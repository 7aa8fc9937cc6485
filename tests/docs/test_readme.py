"""Each figure of the README stands in the section of a results page that its row or item links to."""

import re

from tests.docs.pages import ROOT

_NUMBER = re.compile(r"(?<![\w.])\d+(?:[.,]\d+)*(?:e-?\d+)?")


def numbers(text):
    return {float(number.replace(",", "")) for number in _NUMBER.findall(text) if number.count(".") < 2}


def section(page, anchor):
    """The text under the heading with this anchor, up to the next heading. Without one, under the title."""
    parts = re.split(r"(?m)^#+ (.*)\n", (ROOT / page).read_text(encoding="utf-8"))
    anchors = [re.sub(r"[^\w-]", "", title.lower().replace(" ", "-")) for title in parts[1::2]]
    return parts[2::2][anchors.index(anchor) if anchor else 0]


def unsupported(claim):
    links = re.findall(r"\]\((docs/results/[^)#]+)#?([^)]*)", claim)
    stated = numbers("\n".join(section(page, each) for page, anchor in links for each in ("", anchor)))
    return numbers(re.sub(r"\]\([^)]*\)", "]", claim)) - stated


def test_every_figure_is_on_its_results_page():
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    claims = re.findall(
        r"(?m)^(?:\| \[|- ).*(?:\n  .*)*", text[text.index("## Figures") : text.index("## Manual")]
    )
    assert len(claims) > 5
    assert {claim: missing for claim in claims if (missing := unsupported(claim))} == {}


def test_a_figure_from_elsewhere_is_seen():
    claim = "[Chips](docs/results/damage.md{}): all 200 keep their qubits"
    assert unsupported(claim.format("#random-chips")) == set()
    assert unsupported(claim.format("#one-defect")) == unsupported(claim.format("")) == {200}
    assert unsupported("- 288 qubits") == {288}

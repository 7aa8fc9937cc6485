"""Uses a report as a person would, with mouse and keys, and reads back its pixels."""

import numpy as np

TORUS, FLAT, WHEELS_A, WHEELS_B = range(4)
COLOURS = {"A": (170, 51, 119), "B": (27, 148, 112), "C": (51, 34, 136), "missing": (224, 32, 27)}

_PIXELS = """([panel, sheet, x, y, reach]) => {
  const canvas = report.panels[panel].stage.querySelector(`canvas.${sheet}`);
  const side = 2 * reach + 1;
  const box = reach ? [x - reach, y - reach, side, side] : [0, 0, canvas.width, canvas.height];
  const pixels = new Uint32Array(canvas.getContext("2d").getImageData(...box).data.buffer);
  return canvas.hidden ? [] : [...new Set(pixels)];
}"""
_SETTLED = """async () => {
  do await new Promise(requestAnimationFrame);
  while (!window.report || report.isAwake || report.panels.every((panel) => !panel.isVisible));
}"""


class Visitor:
    """`frame` holds the report: the page itself, or its iframe if it has one."""

    def __init__(self, page):
        self.page, self.frame = page, page.frames[-1]
        self.settle()

    def settle(self):
        """Wait until nothing is left to draw."""
        self.frame.evaluate(_SETTLED)

    def press(self, name):
        self.frame.get_by_role("button", name=name, exact=True).first.click()
        self.settle()

    def toggle(self, name):
        self.frame.get_by_role("checkbox", name=name).click()
        self.settle()

    def key(self, key):
        self.page.keyboard.press(key)
        self.settle()

    def text(self, selector):
        return self.frame.locator(selector).inner_text()

    def place(self, panel, qubit):
        """The pixel of a qubit within its view."""
        return np.array(self.frame.evaluate(f"report.panels[{panel}].place({qubit})"))

    def point(self, panel, qubit):
        """Move the mouse to a qubit, and return where that is on the page."""
        box = self.frame.locator(".stage").nth(panel).bounding_box()
        spot = self.place(panel, qubit) + np.array([box["x"], box["y"]])
        self.page.mouse.move(*spot)
        self.settle()
        return spot

    def click(self, panel, qubit):
        """Click a qubit, then move the mouse off the views."""
        self.page.mouse.click(*self.point(panel, qubit))
        self.page.mouse.move(1, 1)
        self.settle()

    def colours(self, panel, sheet, near=None, reach=1):
        """The colours on a view's sheet, or within `reach` of a pixel. Faint pixels do not count."""
        x, y = (0, 0) if near is None else np.rint(near).tolist()
        found = self.frame.evaluate(_PIXELS, [panel, sheet, x, y, 0 if near is None else reach])
        rgba = np.array(found, dtype="<u4").view(np.uint8).reshape(-1, 4).astype(int)
        return rgba[rgba[:, 3] > 60, :3]

    def sees(self, colour, *where, **options):
        """Whether a colour, or that of a layer, is among `colours(...)`."""
        away = np.abs(self.colours(*where, **options) - COLOURS.get(colour, colour)).max(axis=1)
        return bool((away <= 4).any())

    def lit(self, panel, qubits):
        """Those of `qubits` that are drawn in front, as the lit qubit and its neighbours are."""
        fills = [(0, 114, 178), (240, 168, 30), (67, 74, 87), (255, 255, 255), (86, 180, 233)]
        roles = self.frame.evaluate("report.graph.roles")
        fill_of = dict(zip(["L", "R", "X", "Z", "data"], fills, strict=True))
        return {
            q for q in qubits if self.sees(fill_of[roles[q]], panel, "focus", self.place(panel, q), reach=2)
        }

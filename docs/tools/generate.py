"""Writes the reference pages and the tutorial's notebook: python -m docs.tools.generate"""

from pathlib import Path

from docs.tools.commands_page import commands_page
from docs.tools.notebook import notebook_text
from docs.tools.python_page import python_page
from tests.interface.features import page as features_page

DOCS = Path(__file__).parent.parent
GENERATORS = {
    "reference/commands.md": commands_page,
    "reference/features.md": features_page,
    "reference/python.md": python_page,
    "tutorial.ipynb": lambda: notebook_text((DOCS / "tutorial.md").read_text(encoding="utf-8")),
}

if __name__ == "__main__":
    for name, generator in GENERATORS.items():
        (DOCS / name).write_text(generator(), encoding="utf-8")

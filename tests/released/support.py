"""Where the files of the releases lie."""

import json
from pathlib import Path

HERE = Path(__file__).parent
STORED = HERE / "format1"


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))

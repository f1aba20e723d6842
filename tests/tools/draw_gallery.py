"""Runs each example in docs/charts.md on the stand-in, and saves the picture that is linked below it.

It needs the installed `oxbook` kernel.
"""

import base64
import importlib
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1]))
frontend: Any = importlib.import_module("frontend")

DOCS = Path(__file__).parents[2] / "docs"
EXAMPLE = re.compile(r"```(?:rust|sql)\n((?:(?!```).)*)```\n(?:\n!\[[^\]]*\]\((gallery/[\w-]+\.png)\))?", re.DOTALL)


def draw(folder: Path) -> dict[str, bytes]:
    """Gives each picture by its path. The examples that have none set the others up."""
    kernel, pictures = frontend.Kernel(folder), {}
    try:
        for code, path in EXAMPLE.findall((DOCS / "charts.md").read_text()):
            reply = kernel.run(code)
            if path:
                pictures[path] = base64.b64decode(reply.displays[-1]["image/png"])
    finally:
        kernel.close()
    return pictures


if __name__ == "__main__":
    (DOCS / "gallery").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        for name, png in draw(Path(scratch)).items():
            (DOCS / name).write_bytes(png)

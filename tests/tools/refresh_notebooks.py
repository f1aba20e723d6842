"""Runs bundled notebooks on the stand-in, and saves their outputs in place.

usage: refresh_notebooks.py NOTEBOOK...
"""

import os
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as scratch:
        NotebookClient(notebook, timeout=600, record_timing=False, resources={"metadata": {"path": scratch}}).execute()
    draft = path.with_suffix(".draft")
    nbformat.write(notebook, draft)
    draft.replace(path)


if __name__ == "__main__":
    # Real trips must never reach a committed output.
    os.environ.pop("TAXI_SOURCE", None)
    os.environ["OXBOOK_OPTIMISE"] = "0"
    for name in sys.argv[1:]:
        refresh(Path(name))

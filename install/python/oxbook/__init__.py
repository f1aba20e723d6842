"""Starts the oxbook binary that this package holds."""

import os
import sys
from pathlib import Path


def main() -> None:
    binary = Path(__file__).parent / "lib" / "oxbook"
    os.execve(binary, [str(binary), *sys.argv[1:]], os.environ | {"OXBOOK_PYTHON": sys.executable})

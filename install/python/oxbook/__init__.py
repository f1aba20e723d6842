"""Starts the oxbook binary that this package holds."""

import os
import sys
from pathlib import Path


def main() -> None:
    binary = next(Path(__file__).parent.glob("lib-*/oxbook"), None)
    if binary is None:
        sys.exit("oxbook: its binary is missing. Run `pip install --force-reinstall oxbook`")
    os.execve(binary, [str(binary), *sys.argv[1:]], os.environ | {"OXBOOK_PYTHON": sys.executable})

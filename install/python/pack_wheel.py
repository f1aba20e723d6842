"""Packs a built oxbook as a wheel, and prints its path.

usage: pack_wheel.py BINARY FOLDER
"""

import json
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from wheel.wheelfile import WheelFile

HERE = Path(__file__).parent
CHECKOUT = HERE.parents[1]
IS_MAC = sys.platform == "darwin"
# Jupyter puts its own Python in the place of "python", so the spec holds no path.
SPEC = {
    "argv": ["python", "-m", "oxbook", "kernel", "{connection_file}"],
    "display_name": "oxbook",
    "language": "rust",
    "interrupt_mode": "message",
}
METADATA = """Metadata-Version: 2.4
Name: oxbook
Version: {version}
Summary: A Jupyter kernel for data work in Rust and SQL
License-Expression: MIT
License-File: LICENSE
Requires-Python: >=3.10
Requires-Dist: jupyterlab>=4.4,<5
Description-Content-Type: text/markdown

{readme}"""
ENTRY_POINTS = "[console_scripts]\noxbook = oxbook:main\n\n[papermill.engine]\noxbook = oxbook_papermill:Engine\n"


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def platform_tag(programs: list[Path]) -> str:
    """On Linux, it names the oldest glibc that has every symbol that the programs use."""
    if IS_MAC:
        return f"macosx_11_0_{platform.machine()}"
    needed = re.findall(r"Name: GLIBC_2\.(\d+)", output("readelf", "--version-info", *programs))
    return f"manylinux_2_{max(map(int, needed))}_{platform.machine()}"


def pack(binary: Path, stage: Path, folder: Path) -> Path:
    version, library = output(binary, "--version").split()[1], stage / "oxbook/lib"
    shutil.copytree(HERE / "oxbook", stage / "oxbook", ignore=shutil.ignore_patterns("__pycache__"))
    output(binary, "bundle", library)
    programs = [library / "oxbook", *library.rglob("*.dylib" if IS_MAC else "*.so")]
    output("strip", *(["-x"] if IS_MAC else []), *programs)
    tag, about = f"py3-none-{platform_tag(programs)}", f"oxbook-{version}.dist-info"
    spec = f"oxbook-{version}.data/data/share/jupyter/kernels/oxbook"
    texts = {
        "oxbook_papermill.py": (CHECKOUT / "install/papermill/oxbook_papermill.py").read_text(),
        f"{spec}/kernel.json": json.dumps(SPEC, indent=2),
        f"{spec}/logo-svg.svg": (CHECKOUT / "install/logo.svg").read_text(),
        f"{about}/licenses/LICENSE": (CHECKOUT / "LICENSE").read_text(),
        f"{about}/METADATA": METADATA.format(version=version, readme=(CHECKOUT / "README.md").read_text()),
        f"{about}/WHEEL": f"Wheel-Version: 1.0\nGenerator: oxbook\nRoot-Is-Purelib: false\nTag: {tag}\n",
        f"{about}/entry_points.txt": ENTRY_POINTS,
    }
    for name, text in texts.items():
        (stage / name).parent.mkdir(parents=True, exist_ok=True)
        (stage / name).write_text(text)
    with tempfile.TemporaryDirectory(dir=folder) as drafts:
        draft = Path(drafts, f"oxbook-{version}-{tag}.whl")
        with WheelFile(draft, "w") as wheel:
            wheel.write_files(str(stage))
        return draft.replace(folder / draft.name)


if __name__ == "__main__":
    destination = Path(sys.argv[2]).absolute()
    destination.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        packed = pack(Path(sys.argv[1]), Path(scratch), destination)
    print(f"It takes {packed.stat().st_size / 1e6:.0f} MB.\n{packed}")

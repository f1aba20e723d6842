"""Packs a built oxbook as wheels that PyPI would take, and prints the main one's path last.

The main wheel holds the binary, and requires the others. They install into its folder, and hold the runtime and the
metadata that Rust cells compile against.

usage: pack_wheel.py BINARY FOLDER
"""

import hashlib
import json
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import zlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from wheel.wheelfile import WheelFile

HERE = Path(__file__).parent
CHECKOUT = HERE.parents[1]
IS_MAC = sys.platform == "darwin"
# PyPI's limit for a file.
MAX_BYTES = 100_000_000
# The rest is for the archive's own records.
CAPACITY = 97_000_000
# The minor version in RHEL 9 and Amazon Linux 2023.
GLIBC_FLOOR = 34
# Jupyter puts its own Python in the place of "python", so the spec holds no path.
SPEC = {
    "argv": ["python", "-m", "oxbook", "kernel", "{connection_file}"],
    "display_name": "oxbook",
    "language": "rust",
    "interrupt_mode": "message",
}
ENTRY_POINTS = "[console_scripts]\noxbook = oxbook:main\n\n[papermill.engine]\noxbook = oxbook_papermill:Engine\n"


@dataclass
class Wheel:
    name: str
    version: str
    summary: str
    description: str = ""
    requires: list[str] = field(default_factory=list)
    # Both are by their names in the archive.
    files: dict[str, Path] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)

    @property
    def stem(self) -> str:
        return f"{self.name.replace('-', '_')}-{self.version}"

    def metadata(self) -> str:
        headers = [
            "Metadata-Version: 2.4",
            f"Name: {self.name}",
            f"Version: {self.version}",
            f"Summary: {self.summary}",
            "License-Expression: MIT",
            "License-File: LICENSE",
            "Requires-Python: >=3.10",
            *(f"Requires-Dist: {requirement}" for requirement in self.requires),
            "Description-Content-Type: text/markdown",
        ]
        return "\n".join([*headers, "", self.description or self.summary])

    def write(self, folder: Path, tag: str) -> Path:
        about = f"{self.stem}.dist-info"
        texts = self.texts | {
            f"{about}/licenses/LICENSE": (CHECKOUT / "LICENSE").read_text(),
            f"{about}/METADATA": self.metadata(),
            f"{about}/WHEEL": f"Wheel-Version: 1.0\nGenerator: oxbook\nRoot-Is-Purelib: false\nTag: {tag}\n",
        }
        path = folder / f"{self.stem}-{tag}.whl"
        with WheelFile(path, "w") as archive:
            for name, file in sorted(self.files.items()):
                archive.write(str(file), name)
            for name, text in texts.items():
                archive.writestr(name, text)
        return path


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def platform_tag(programs: list[Path]) -> str:
    """On Linux, it names the oldest glibc that has every symbol that the programs use."""
    if IS_MAC:
        return f"macosx_11_0_{platform.machine()}"
    versions = re.findall(r"Name: GLIBC_2\.(\d+)", output("readelf", "--version-info", *programs))
    needed = max(map(int, versions))
    if needed > GLIBC_FLOOR:
        print(
            f"These wheels need glibc 2.{needed}. For 2.{GLIBC_FLOOR}, build them on Ubuntu 22.04 or Debian 12.",
            file=sys.stderr,
        )
    return f"manylinux_2_{needed}_{platform.machine()}"


def size(file: Path) -> int:
    return file.stat().st_size


def compressed_size(file: Path) -> int:
    return len(zlib.compress(file.read_bytes()))


def divide(sizes: dict[Path, int], capacity: int) -> list[list[Path]]:
    """Puts each file, in the order given, in the first group that has room for it."""
    groups: list[list[Path]] = []
    for file in sizes:
        for group in groups:
            if sum(sizes[member] for member in group) + sizes[file] <= capacity:
                group.append(file)
                break
        else:
            groups.append([file])
    return groups


def main_wheel(version: str) -> Wheel:
    wheel = Wheel("oxbook", version, "A Jupyter kernel for data work in Rust and SQL")
    wheel.description = (CHECKOUT / "README.md").read_text()
    wheel.requires = ["jupyterlab>=4.4,<5"]
    spec = f"{wheel.stem}.data/data/share/jupyter/kernels/oxbook"
    wheel.files = {f"oxbook/{file.name}": file for file in HERE.glob("oxbook/*.py")}
    wheel.files["oxbook_papermill.py"] = CHECKOUT / "install/papermill/oxbook_papermill.py"
    wheel.files[f"{spec}/logo-svg.svg"] = CHECKOUT / "install/logo.svg"
    wheel.texts[f"{spec}/kernel.json"] = json.dumps(SPEC, indent=2)
    wheel.texts[f"{wheel.stem}.dist-info/entry_points.txt"] = ENTRY_POINTS
    return wheel


def plan_wheels(version: str, library: Path) -> list[Wheel]:
    """The main wheel comes first."""
    # What SQL needs goes first, and so into the main wheel as far as it fits.
    programs = sorted(filter(Path.is_file, library.iterdir()), key=lambda file: (file.name != "oxbook", size(file)))
    files = programs + sorted(library.glob("*/*"), key=size, reverse=True)
    with ThreadPoolExecutor() as pool:
        groups = divide(dict(zip(files, pool.map(compressed_size, files), strict=True)), CAPACITY)
    # pip upgrades one wheel at a time. In a folder that all builds shared, it would delete a file that had moved from
    # one wheel to another.
    folder = f"oxbook/lib-{hashlib.sha256((library / 'oxbook').read_bytes()).hexdigest()[:8]}"
    main = main_wheel(version)
    summary = "A part of the oxbook kernel. Install oxbook, which requires it."
    parts = [Wheel(f"oxbook-runtime-{number}", version, summary) for number in range(1, len(groups))]
    main.requires += [f"{part.name}=={version}" for part in parts]
    wheels = [main, *parts]
    for wheel, group in zip(wheels, groups, strict=True):
        wheel.files |= {f"{folder}/{file.relative_to(library)}": file for file in group}
    return wheels


def check_sizes(wheels: list[Path], profile: str) -> None:
    """The quick build is never published. Its runtime is one file, twice the size of the optimised build's."""
    for wheel in wheels:
        if size(wheel) >= MAX_BYTES and profile != "quick":
            sys.exit(f"{wheel.name} would take {size(wheel) / 1e6:.0f} MB, and PyPI takes 100 MB.")


def pack(binary: Path, library: Path, folder: Path) -> list[Path]:
    output(binary, "bundle", library)
    programs = [library / "oxbook", *library.rglob("*.dylib" if IS_MAC else "*.so")]
    output("strip", *(["-x"] if IS_MAC else []), *programs)
    tag = f"py3-none-{platform_tag(programs)}"
    wheels = plan_wheels(output(binary, "--version").split()[1], library)
    with tempfile.TemporaryDirectory(dir=folder) as scratch, ThreadPoolExecutor() as pool:
        drafts = list(pool.map(lambda wheel: wheel.write(Path(scratch), tag), wheels))
        check_sizes(drafts, (library / "profile").read_text())
        return [draft.replace(folder / draft.name) for draft in drafts]


def main(binary: Path, folder: Path) -> None:
    if not shutil.which("strip"):
        sys.exit("Packing needs `strip`. Install binutils.")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        wheels = pack(binary, Path(scratch, "lib"), folder)
    for wheel in wheels:
        print(f"{size(wheel) / 1e6:3.0f} MB  {wheel.name}")
    print(wheels[0])


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]).absolute())

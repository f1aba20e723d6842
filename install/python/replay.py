"""Runs a folder's notebooks, writes each as an HTML page, and prints the tutorials' headline figures.

usage: replay.py NOTEBOOKS PAGES
"""

import os
import re
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbconvert import HTMLExporter
from nbformat import NotebookNode

# Each is run after its notebook's last cell, and is left out of the page.
HEADLINES = {
    "01-explore": """let tips = sql("SELECT format_string('%d trips, with a mean tip of $%.2f', count(*),
        avg(tipAmount)) AS line FROM taxi_dataset")?;
        println!("{}", tips.column("line")?.str()?.get(0).unwrap_or_default());""",
    "02-classify": 'println!("area under ROC {area:.4}, on {} unseen trips", predictions.height());',
    "03-automl": """println!("RMSE {rmse:.2}, MAPE {mape:.4}, R² {r2:.4}, on {} unseen trips",
        predictions.height());""",
}
COLOURS = re.compile(r"\x1b\[[0-9;]*m")


class ReplayError(Exception):
    pass


def execute(notebook: NotebookNode, headline: str | None) -> str:
    """Fills in the notebook's outputs, and gives what the headline cell prints."""
    code_cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    # After a failure, the outputs that were saved with the notebook must not pass for this run's.
    for cell in code_cells:
        cell.outputs = []
        cell.execution_count = None
    last = nbformat.v4.new_code_cell(headline or "")
    notebook.cells.append(last)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            NotebookClient(notebook, timeout=None, resources={"metadata": {"path": scratch}}).execute()
    except CellExecutionError as error:
        number = sum(cell.execution_count is not None for cell in code_cells)
        cause = COLOURS.sub("", f"{error.ename}: {error.evalue}")
        raise ReplayError(f"cell {number} failed with {cause}") from error
    except (DeadKernelError, RuntimeError) as error:
        raise ReplayError(f"the kernel stopped ({error}). Run `oxbook doctor`") from error
    finally:
        notebook.cells.pop()
    return "".join(output.text for output in last.outputs if output.get("name") == "stdout").strip()


def write_page(notebook: NotebookNode, page: Path) -> None:
    # With no addresses for these scripts, the page needs no network.
    exporter = HTMLExporter(mathjax_url="", require_js_url="")
    html, _ = exporter.from_notebook_node(notebook, {"metadata": {"name": page.stem}})
    draft = page.with_suffix(".draft")
    draft.write_text(html, encoding="utf-8")
    draft.replace(page)


def replay(path: Path, pages: Path) -> bool:
    """Gives whether every cell ran. The page is written either way."""
    notebook = nbformat.read(path, as_version=4)
    page = pages / f"{path.stem}.html"
    start = time.monotonic()
    succeeded = True
    try:
        result = execute(notebook, HEADLINES.get(path.stem)) or "every cell ran"
    except ReplayError as error:
        result = f"FAILED: {error}"
        succeeded = False
    write_page(notebook, page)
    print(f"{path.stem} ({time.monotonic() - start:.0f} s): {result}\n  {page}", flush=True)
    return succeeded


def locate_trips(source: str) -> str:
    """A local folder may also be one above the trips, in a copy of Azure's `nyctlc/yellow`."""
    if "://" in source:
        return source
    # The notebooks run in a temporary folder, where a relative path would lead nowhere.
    folder = Path(source).expanduser().absolute()
    below = (folder / "nyctlc/yellow", folder / "yellow")
    return str(next(filter(Path.is_dir, below), folder))


def main(notebooks: Path, pages: Path) -> int:
    paths = sorted(notebooks.glob("0*.ipynb"))
    if not paths:
        print(f"There are no bundled notebooks in {notebooks}.", file=sys.stderr)
        return 1
    source = os.environ.pop("TAXI_SOURCE", "")
    if source:
        os.environ["TAXI_SOURCE"] = locate_trips(source)
    print(f"The trips are {'read from TAXI_SOURCE' if source else 'generated. TAXI_SOURCE can name real ones'}.")
    try:
        pages.mkdir(parents=True, exist_ok=True)
        results = [replay(path, pages.resolve()) for path in paths]
    except OSError as error:
        print(f"Cannot write the pages: {error}. Name another folder.", file=sys.stderr)
        return 1
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))

"""Replays the bundled notebooks on the stand-in, with Jupyter's own client."""

from pathlib import Path

import nbformat
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
from nbclient import NotebookClient
from tools import draw_gallery

NOTEBOOKS = Path(__file__).parent.parent / "notebooks"


def count_plots(notebook):
    return sum("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))


def replay(name, folder, tables):
    """Runs a notebook, and gives it with the tables that it left."""
    notebook = nbformat.read(NOTEBOOKS / name, as_version=4)
    notebook.cells += [nbformat.v4.new_code_cell(f"%sql -q --export {t}.parquet SELECT * FROM {t}") for t in tables]
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": str(folder)}}).execute()
    return notebook, [pq.read_table(folder / f"{table}.parquet") for table in tables]


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.name)
def test_a_bundled_notebook_reads_well_before_it_is_run(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    assert count_plots(notebook) > 0 and path.stat().st_size < 1_500_000


def test_tour(tmp_path):
    notebook, (by_hour,) = replay("00-tour.ipynb", tmp_path, ["by_hour"])
    assert len(by_hour) == 24 and count_plots(notebook) == 2


def test_explore(tmp_path):
    notebook, (trips, kept, sample) = replay("01-explore.ipynb", tmp_path, ["trips", "taxi_dataset", "sample"])
    field = pc.field
    plausible = trips.filter(
        (field("passengerCount") > 0)
        & (field("tipAmount") >= 0)
        & ((field("fareAmount") >= 1) & (field("fareAmount") <= 250))
        & ((field("tripDistance") > 0) & (field("tripDistance") <= 200))
    )
    assert 12_000 < len(kept) == len(plausible) < len(trips)
    pickups = plausible["tpepPickupDateTime"]
    assert kept["hour_of_day"].to_pylist() == pc.hour(pickups).to_pylist()
    assert kept["day_of_week"].to_pylist() == pc.day_of_week(pickups, count_from_zero=False, week_start=7).to_pylist()
    assert len(sample) == pytest.approx(12_000, rel=0.03)
    assert count_plots(notebook) == 5


def test_classify(tmp_path):
    notebook, (kept, scored) = replay("02-classify.ipynb", tmp_path, ["featurised", "predictions"])
    assert len(scored) / len(kept) == pytest.approx(0.3, abs=0.04)
    assert pc.mean(pc.equal(scored["tipped"], scored["prediction"])).as_py() > 0.9
    assert len(pq.read_table(tmp_path / "nytaxi.parquet")) == pytest.approx(2_500, rel=0.05)
    assert count_plots(notebook) == 4


def test_automl(tmp_path):
    notebook, (scored, runs) = replay("03-automl.ipynb", tmp_path, ["predictions", "runs"])
    error = pc.subtract(scored["fareAmount"], scored["prediction"])
    assert pc.mean(pc.power(error, 2)).as_py() < 0.1 * pc.variance(scored["fareAmount"]).as_py()
    assert len(pc.unique(runs["model"].drop_null())) > 2
    assert count_plots(notebook) == 2


def test_the_gallery_of_charts_can_be_drawn(tmp_path):
    assert set(draw_gallery.draw(tmp_path)) == {f"gallery/{file.name}" for file in draw_gallery.DOCS.glob("gallery/*")}

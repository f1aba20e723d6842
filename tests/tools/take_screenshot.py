"""Takes the README's screenshot: a query on the stand-in, switched to a chart in JupyterLab.

It needs the installed `oxbook` kernel, and Chromium.
"""

import importlib
import sys
import tempfile
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1]))
browser: Any = importlib.import_module("browser")

TRIPS = 'let trips = taxi::trips(&taxi::stand_in()?, "2018-05-01", "2018-06-01")?;'
QUERY = """%%sql
SELECT hour(tpepPickupDateTime) AS hour, fareAmount AS fare, tipAmount AS tip
FROM trips WHERE fareAmount BETWEEN 1 AND 250"""


def take(server: Any) -> None:
    path = server.write(TRIPS, QUERY).rename(server.folder / "trips.ipynb")
    notebook = server.open(path, viewport={"width": 1200, "height": 780}, device_scale_factor=1.5)
    for prompt in notebook.page.get_by_role("button", name="No", exact=True).all():
        prompt.click()
    notebook.command("application:toggle-left-area")
    notebook.command("notebook:run-cell")
    view = notebook.run(1)
    browser.choose_chart(view, "line", "hour", "fare", "tip")
    browser.apply_chart(view, "line chart of fare, tip by hour")
    notebook.page.screenshot(path=Path(__file__).parents[2] / "docs/screenshot.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, browser.chromium() as chromium:
        started = browser.Server(Path(folder), chromium)
        try:
            take(started)
        finally:
            started.close()

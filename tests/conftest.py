import os
import shutil
import subprocess
import sys

import browser
import pytest
from frontend import Kernel, lacking


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the tests that need Spark, MLflow or a wheel")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--all"):
        for item in items:
            if item.get_closest_marker("heavy") or "spark" in item.fixturenames:
                item.add_marker(pytest.mark.skip(reason="runs with tests/run --all"))


@pytest.fixture(scope="session", autouse=True)
def private_jupyter(tmp_path_factory):
    """Registers the kernel where only these tests see it, and keeps the user's own files and settings out."""
    binary = os.environ.get("OXBOOK_BINARY") or pytest.fail("Run these tests through tests/run")
    home = tmp_path_factory.mktemp("jupyter")
    with pytest.MonkeyPatch.context() as patch:
        for variable in ["JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR", "XDG_CACHE_HOME"]:
            patch.setenv(variable, str(home / variable.lower()))
        patch.setenv("JUPYTER_PREFER_ENV_PATH", "0")
        for variable in list(os.environ):
            if variable.startswith(("TAXI_", "AWS_", "AZURE_", "GOOGLE_", "SPARK_REMOTE", "OXBOOK_CACHE")):
                patch.delenv(variable)
        # No test may start the optimised build, or meet the notice about it on a slow machine.
        patch.setenv("OXBOOK_OPTIMISE", "0")
        subprocess.run([binary, "install"], check=True)
        yield


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    """Shared by a file's tests, which therefore use names of their own."""
    shared = Kernel(tmp_path_factory.mktemp("kernel"))
    yield shared
    shared.close()


@pytest.fixture
def own_kernel(tmp_path):
    own = Kernel(tmp_path)
    yield own
    own.close()


@pytest.fixture
def oxbook(tmp_path):
    """Runs the command."""

    def run(*arguments, binary=None, stdin="", **environment):
        command = [binary or os.environ["OXBOOK_BINARY"], *arguments]
        variables = os.environ | {"OXBOOK_PYTHON": sys.executable} | environment
        return subprocess.run(command, cwd=tmp_path, env=variables, input=stdin, capture_output=True, text=True)

    return run


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    if not shutil.which("java"):
        lacking("Spark needs Java")
    from tools import local_spark

    session = local_spark.start(warehouse=str(tmp_path_factory.mktemp("spark-warehouse")))
    yield session
    session.stop()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    if not browser.find_chromium():
        lacking("Chromium is not on the path")
    with browser.chromium() as chromium:
        started = browser.Server(tmp_path_factory.mktemp("lab"), chromium)
        yield started
        started.close()


@pytest.fixture
def lab(server):
    """Opens a new notebook of the given cells."""
    opened = []

    def open_cells(*cells, **options):
        opened.append(server.open(server.write(*cells), **options))
        return opened[-1]

    yield open_cells
    for notebook in opened:
        notebook.page.close()
        assert notebook.faults == []

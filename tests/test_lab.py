"""The result view in JupyterLab, in Chromium."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

QUERY = """%%sql
SELECT id % 7 AS day, id - 100 AS balance, sqrt(id) AS tip, '<img src=x onerror="document.title=1">' AS note
FROM range(5000)"""
OFFLINE_LAB = [
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.news_url=None",
    "--LabApp.extension_manager=readonly",
]
OFFLINE_CHROMIUM = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
expect.set_options(timeout=60_000)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE_CHROMIUM)


@pytest.fixture
def lab(browser, tmp_path):
    """A page that shows a notebook of one query, from a server with a token and a base URL."""
    spec = {"kernelspec": {"name": "oxbook", "display_name": "oxbook"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(QUERY)], metadata=spec), tmp_path / "q.ipynb"
    )
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    token = secrets.token_hex()
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--ServerApp.base_url=/user/a/"]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options, *OFFLINE_LAB],
        cwd=tmp_path,
        env=os.environ | {"JUPYTER_TOKEN": token},
    )

    def is_listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        wait_until(is_listening)
        page = browser.new_page()
        page.goto(f"http://127.0.0.1:{port}/user/a/lab/tree/q.ipynb?token={token}", timeout=60_000)
        expect(page.get_by_text("| Idle")).to_be_visible()
        yield page
        page.close()
    finally:
        server.terminate()
        server.wait()


def apply_chart(output, kind, key, value):
    output.get_by_label("Chart type").select_option(kind)
    output.get_by_label("Key", exact=True).select_option(key)
    values = output.get_by_role("group", name="Values")
    for box in values.get_by_role("checkbox").all():
        box.uncheck()
    values.get_by_label(value).check()
    output.get_by_role("button", name="Apply").click()


def test_a_chart_is_applied_saved_and_there_when_reopened(lab, tmp_path):
    lab.locator(".jp-CodeCell .cm-content").first.click()
    lab.keyboard.press("Control+Enter")
    output = lab.locator(".jp-OutputArea").first
    expect(output).to_contain_text("5,000 rows")
    expect(output.get_by_role("cell", name="<img src=x").first).to_be_visible()

    output.get_by_role("tab", name="Chart").click()
    apply_chart(output, "line", "day", "tip")
    chart = output.get_by_role("img", name="line chart of tip by day")
    expect(chart).to_be_visible()

    apply_chart(output, "pie", "balance", "balance")
    expect(output.get_by_role("status")).to_contain_text("pie")
    expect(chart).to_be_visible()

    def is_saved():
        lab.keyboard.press("Control+s")
        lab.wait_for_timeout(500)
        outputs = nbformat.read(tmp_path / "q.ipynb", as_version=4).cells[0].outputs
        return any("image/png" in saved.get("data", {}) for saved in outputs)

    wait_until(is_saved)
    lab.reload()
    expect(chart).to_be_visible()
    assert lab.title() != "1"

"""JupyterLab in Chromium, behind a token and a base URL as under JupyterHub."""

import os
import secrets
import shutil
import subprocess
import sys
from contextlib import contextmanager

import nbformat
from frontend import free_port, wait_for_port, wait_until
from playwright.sync_api import expect, sync_playwright

OFFLINE_LAB = [
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.news_url=None",
    "--LabApp.extension_manager=readonly",
]
OFFLINE_CHROMIUM = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
expect.set_options(timeout=60_000)


def find_chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=OFFLINE_CHROMIUM)


class Server:
    def __init__(self, folder, browser):
        port = free_port()
        self.folder, self.browser, self.token = folder, browser, secrets.token_hex()
        self.base = f"http://127.0.0.1:{port}/user/a/"
        options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--ServerApp.base_url=/user/a/"]
        self.process = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options, "--LabApp.expose_app_in_browser=True", *OFFLINE_LAB],
            cwd=folder,
            env=os.environ | {"JUPYTER_TOKEN": self.token},
        )
        wait_for_port(port)

    def close(self):
        self.process.terminate()
        self.process.wait()

    def write(self, *cells):
        path = self.folder / f"{secrets.token_hex(4)}.ipynb"
        spec = {"kernelspec": {"name": "oxbook", "display_name": "oxbook"}}
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells], metadata=spec)
        nbformat.write(notebook, path)
        return path

    def open(self, path, in_notebook_7=False, **options):
        options = {"viewport": {"width": 1400, "height": 900}} | options
        page = self.browser.new_page(permissions=["clipboard-read", "clipboard-write"], **options)
        route = "notebooks" if in_notebook_7 else f"lab/workspaces/{secrets.token_hex(4)}/tree"
        page.goto(f"{self.base}{route}/{path.name}?token={self.token}", timeout=60_000)
        return Notebook(page, path, in_notebook_7)


class Notebook:
    def __init__(self, page, path, in_notebook_7):
        self.page, self.path, self.faults = page, path, []
        page.on("pageerror", lambda error: self.faults.append(error) if "anonymous" in (error.stack or "") else None)
        idle = page.locator(".jp-Notebook-ExecutionIndicator[data-status=idle]")
        expect(idle if in_notebook_7 else page.get_by_text("| Idle")).to_be_visible()

    def command(self, name, **arguments):
        self.page.evaluate("([name, given]) => { jupyterapp.commands.execute(name, given); }", [name, arguments])

    def run(self, index=0):
        """Runs a cell, and gives its new view."""
        cell = self.page.locator(".jp-CodeCell").nth(index)
        cell.evaluate("cell => cell.querySelector('.oxbook-view')?.setAttribute('data-old', '')")
        cell.locator(".cm-content").click()
        self.page.keyboard.press("Control+Enter")
        view = cell.locator(".oxbook-view.ox-ready:not([data-old])")
        expect(view).to_be_visible()
        return view

    def save(self, until=lambda notebook: True):
        before = self.path.stat().st_mtime_ns

        def is_saved():
            self.page.keyboard.press("Control+s")
            self.page.wait_for_timeout(400)
            return self.path.stat().st_mtime_ns != before and until(nbformat.read(self.path, as_version=4))

        wait_until(is_saved)

    def clipboard(self):
        return self.page.evaluate("navigator.clipboard.readText()")


def choose_chart(view, kind, key, *values):
    view.get_by_role("tab", name="Chart").click()
    view.get_by_label("Chart type").select_option(kind)
    view.get_by_label("Key", exact=True).select_option(key)
    group = view.get_by_role("group", name="Values", exact=True)
    for box in group.get_by_role("checkbox").all():
        box.uncheck()
    for value in values:
        group.get_by_label(value, exact=True).check()


def apply_chart(view, name):
    """Presses Apply, and gives the new picture."""
    view.evaluate("view => view.querySelector('img')?.setAttribute('data-old', '')")
    view.get_by_role("button", name="Apply").click()
    picture = view.locator("img:not([data-old])")
    expect(picture).to_have_attribute("alt", name)
    return picture


def download(view, name):
    with view.page.expect_download() as started:
        view.get_by_role("button", name=f"Download {name}").click()
    return started.value.path()

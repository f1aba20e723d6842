"""A result, wherever its notebook goes."""

import subprocess
import sys

import nbformat
from browser import apply_chart, choose_chart
from playwright.sync_api import expect

QUERY = "%%sql\nSELECT id % 7 AS day, sqrt(id) AS tip FROM range({})"
CHART = "line chart of tip by day"


def has_chart(notebook):
    return any("image/png" in output.get("data", {}) for output in notebook.cells[0].outputs)


def chart_and_save(notebook):
    view = notebook.run()
    choose_chart(view, "line", "day", "tip")
    apply_chart(view, CHART)
    notebook.save(until=has_chart)
    return view


def test_a_chart_is_there_when_reopened_trusted_or_not(lab, server):
    notebook = lab(QUERY.format(5000))
    chart_and_save(notebook)
    notebook.page.reload()
    expect(notebook.page.locator(".ox-ready").get_by_role("img", name=CHART)).to_be_visible()

    copy = nbformat.read(notebook.path, as_version=4)
    copy.cells[0].source += " -- from a stranger"
    nbformat.write(copy, server.folder / "untrusted.ipynb")
    page = server.open(server.folder / "untrusted.ipynb").page
    expect(page.get_by_role("img", name=CHART)).to_be_visible()
    expect(page.get_by_role("columnheader", name="tip")).to_be_visible()
    assert page.locator(".ox-ready").count() == 0 and "use strict" not in page.locator(".jp-OutputArea").inner_text()
    page.close()


def test_notebook_7(lab):
    view = chart_and_save(lab(QUERY.format(5000), in_notebook_7=True))
    view.get_by_role("tab", name="Table").click()
    view.get_by_role("button", name="Last page").click()
    expect(view).to_contain_text("Rows 4,901–5,000")


def test_a_restart_asks_for_the_cell_and_then_brings_the_chart_back(lab):
    notebook = lab(QUERY.format(5000))
    view = chart_and_save(notebook)
    notebook.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    view.get_by_role("button", name="Apply").click()
    expect(view.get_by_role("status")).to_contain_text("run the cell again")
    expect(view.get_by_role("img", name=CHART)).to_be_visible()
    expect(notebook.run().get_by_role("img", name=CHART)).to_be_visible()


def test_an_export_still_sorts_searches_and_pages_a_small_result(lab, server):
    notebook = lab(QUERY.format(300))
    chart_and_save(notebook)
    subprocess.run([sys.executable, "-m", "nbconvert", "--to", "html", notebook.path], check=True)
    page = server.browser.new_page()
    # The export's own scripts come from elsewhere.
    page.route("http*://**", lambda route: route.abort())
    page.goto(notebook.path.with_suffix(".html").as_uri())
    expect(page.get_by_role("img", name=CHART)).to_be_visible()
    expect(page.get_by_role("button", name="Apply")).to_be_disabled()
    page.get_by_label("Chart type").select_option("bar")
    expect(page.locator(".oxbook-view code")).to_have_text("%%sql --chart bar --key day --value tip")
    page.get_by_role("tab", name="Table").click()
    page.get_by_role("button", name="day").click()
    page.get_by_role("button", name="Last page").click()
    expect(page.locator("tbody tr").last.locator("td").first).to_have_text("6")
    page.get_by_label("Search the rows").fill("17.0")
    expect(page.get_by_text("Rows 1–4 of 4 that match")).to_be_visible()
    page.close()


def test_two_views_of_one_output_both_follow(lab):
    notebook = lab(QUERY.format(5000))
    notebook.run()
    notebook.command("notebook:create-output-view")
    views = notebook.page.locator(".oxbook-view.ox-ready")
    expect(views).to_have_count(2)
    choose_chart(views.last, "area", "day", "tip")
    apply_chart(views.last, "area chart of tip by day")
    expect(views.first.get_by_role("img", name="area chart")).to_be_visible()


def test_fifty_results_each_answer_for_themselves(lab):
    notebook = lab('for n in 1..=50 { display(sql(format!("SELECT id FROM range({})", 2000 + n))?); }')
    notebook.command("notebook:run-all-cells")
    views = notebook.page.locator(".oxbook-view.ox-ready")
    expect(views).to_have_count(50)
    for number in [1, 50]:
        views.nth(number - 1).get_by_role("button", name="Last page").click()
        expect(views.nth(number - 1).locator("tbody td").last).to_have_text(str(1999 + number))

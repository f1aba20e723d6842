"""The chart view, in JupyterLab."""

import re
import xml.etree.ElementTree

import pytest
from browser import apply_chart, choose_chart, download
from playwright.sync_api import expect

QUERY = """SELECT id % 7 AS day, id - 100 AS balance, id % 7 * 10 + 5 AS tip, id % 2 AS `it's "odd"`,
    timestamp_seconds(id * 3600) AS at, '<img src=x onerror="document.title=1">' AS note
FROM range(5000)"""
CELL = f"%%sql -o rides\n{QUERY}"


def test_the_first_press_draws_and_a_refusal_keeps_the_last_chart(lab):
    view = lab(CELL).run()
    view.get_by_role("tab", name="Chart").click()
    expect(view.get_by_role("img", name="line chart of balance by day")).to_be_visible()
    choose_chart(view, "pie", "day", "balance")
    view.get_by_label("Aggregate").select_option("min")
    view.get_by_role("button", name="Apply").click()
    expect(view.locator("fieldset + [role=status]")).to_contain_text("negative")
    expect(view.get_by_role("img", name="line chart of balance by day")).to_be_visible()


def test_pointing_reads_values_and_dragging_zooms(lab):
    notebook = lab(CELL)
    view, mouse = notebook.run(), notebook.page.mouse
    choose_chart(view, "bar", "day", "tip")
    picture = apply_chart(view, "bar chart of tip by day")
    picture.hover()
    expect(view.get_by_role("tooltip")).to_have_text("day: 3\naverage of tip: 35")
    box = picture.bounding_box()
    mouse.move(box["x"] + box["width"] * 0.53, box["y"] + box["height"] / 2)
    mouse.down()
    mouse.move(box["x"] + box["width"] * 0.8, box["y"] + box["height"] / 2, steps=3)
    mouse.up()
    expect(view.locator("code")).to_contain_text("--x-range 2.5,5.5")
    view.get_by_role("button", name="Reset zoom").click()
    expect(view.locator("code")).not_to_contain_text("--x-range")


def test_the_keyboard_alone_draws_and_reads_a_chart(lab):
    notebook = lab(CELL)
    view, keyboard = notebook.run(), notebook.page.keyboard
    view.get_by_role("tab", name="Table").press("ArrowRight")
    expect(view.get_by_role("img")).to_be_visible()
    for key in ["Tab", "Tab", "b"]:
        keyboard.press(key)
    view.get_by_label("Top N").press("Enter")
    expect(view.get_by_role("img", name="bar chart of balance by day")).to_be_visible()
    notebook.save(until=lambda saved: "image/png" in saved.cells[0].outputs[0].data)
    expect(view.get_by_label("Top N")).to_be_focused()
    view.get_by_role("group", name="Picture").press("ArrowRight")
    expect(view.get_by_role("tooltip")).to_contain_text("day: 0")
    assert notebook.page.locator(".jp-Cell").count() == 1


@pytest.mark.parametrize(
    ("kind", "key", "values", "choices"),
    [
        ("bar", "at", ["tip"], {"Period": "month", "Series": "day", "100%": True, "Horizontal": True}),
        ("line", "at", ["tip", "day"], {"Aggregate": "count_distinct", "X range": "1970-01-05, 1970-02-01 12:00"}),
        ("heatmap", "balance", [], {"Aggregate": "count", "Series": "day", "Bins": "7", "Title": "a'\\\"$é"}),
        ("combo", "day", ["tip", "balance"], {"Top N": "3", "Facets": 'it\'s "odd"', "Opacity": "0.5"}),
        ("bubble", "balance", ["tip"], {"Size": "day", "Log y": True, "Y range": "1, 1e3", "Colour": "#112233"}),
        ("box", "day", ["balance"], {"No outliers": True, "Y range": "-50, 4000.5", "X label": "-day"}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_copied_flags_and_rust_draw_the_same_chart(lab, kernel, kind, key, values, choices):
    notebook = lab(CELL)
    view = notebook.run()
    choose_chart(view, kind, key, *values)
    view.get_by_text("More").click()
    for name, choice in choices.items():
        control = view.get_by_label(name, exact=True)
        is_menu = control.evaluate("control => control.tagName == 'SELECT'")
        (control.set_checked if choice is True else control.select_option if is_menu else control.fill)(choice)
    png = apply_chart(view, re.compile(f"^{kind} chart")).get_attribute("src").split(",")[1]
    kernel.run(CELL)
    for language, rest in [("flags", "\nTABLE rides"), ("Rust", "")]:
        view.get_by_role("button", name=f"Copy as {language}").click()
        expect(view.get_by_role("status")).to_have_text("Copied.")
        assert kernel.run(notebook.clipboard() + rest).displays[-1]["image/png"] == png


def test_a_picture_downloads_and_its_markup_stays_text(lab):
    notebook = lab(CELL)
    view = notebook.run()
    choose_chart(view, "bar", "note", "tip")
    apply_chart(view, "bar chart of tip by note").hover()
    expect(view.get_by_role("tooltip")).to_contain_text("<img src=x")
    assert download(view, "PNG").read_bytes().startswith(b"\x89PNG")
    svg = xml.etree.ElementTree.parse(download(view, "SVG")).getroot()
    assert "<img src=x" in "".join(svg.itertext()) and notebook.page.title() != "1"


def test_running_again_keeps_the_chart_while_its_columns_exist(lab):
    notebook = lab("%%sql\nSELECT id % 3 AS k, id AS v FROM range(9)")
    view = notebook.run()
    choose_chart(view, "area", "k", "v")
    apply_chart(view, "area chart of v by k")
    expect(notebook.run().get_by_role("img", name="area chart of v by k")).to_be_visible()
    notebook.page.locator(".cm-content").fill("%%sql\nSELECT id AS other FROM range(9)")
    expect(notebook.run().get_by_role("tab", name="Table")).to_have_attribute("aria-selected", "true")


def test_a_dark_theme_has_a_dark_chart(lab):
    notebook = lab(f"%%sql --chart bar --key day --value tip\n{QUERY}")
    picture = notebook.run().get_by_role("img")
    expect(picture).to_have_css("filter", "none")
    notebook.command("apputils:change-theme", theme="JupyterLab Dark")
    expect(picture).to_have_css("filter", re.compile("invert"))
    notebook.command("apputils:change-theme", theme="JupyterLab Light")
    expect(picture).to_have_css("filter", "none")

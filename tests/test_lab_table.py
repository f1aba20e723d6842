"""The table and the summary, in JupyterLab."""

import csv
import json

import pyarrow.parquet
import pytest
from browser import download
from playwright.sync_api import expect

ROWS = """%%sql -o rides
SELECT 9223372036854775807 - id AS big, id % 7 AS day, if(id = 5, NULL, id / 4) AS fare,
    CASE id WHEN 1 THEN '=1+1' WHEN 2 THEN '<img src=x>' WHEN {last} THEN 'Émile' ELSE 'n' END AS note
FROM range({last} + 1)"""


def cells(view, column):
    return view.locator(f"tbody td:nth-child({column}):visible")


@pytest.mark.parametrize("last", [249, 1_200_000], ids=["in the page", "in the worker"])
def test_sort_search_filter_and_page_cover_every_row(lab, last):
    view = lab(ROWS.format(last=last)).run()
    view.get_by_role("button", name="Next page").click()
    expect(cells(view, 3).first).to_have_text("25.0")
    expect(view).to_contain_text(f"Rows 101–200 of {last + 1:,}")

    view.get_by_role("button", name="big").click()
    expect(cells(view, 1).first).to_have_text(str(2**63 - 1 - last))
    expect(cells(view, 1).nth(1)).to_have_text(str(2**63 - last))
    view.get_by_role("button", name="fare").click()
    view.get_by_role("button", name="Last page").click()
    expect(cells(view, 3).last.locator("i")).to_have_text("NULL")

    view.get_by_label("Search the rows").fill("éMI")
    expect(cells(view, 4)).to_have_text(["Émile"])
    view.get_by_label("Search the rows").fill("")
    view.get_by_role("button", name="Filter").click()
    view.get_by_label("Filter fare").fill("0.25..2")
    view.get_by_label("Filter day").fill("<3")
    expect(cells(view, 4)).to_have_text(["=1+1", "<img src=x>", "n", "n"])
    view.get_by_label("Filter day").fill(">few")
    expect(view.get_by_role("status")).to_contain_text("`few` is not a number")


def test_downloads_and_copies_follow_the_table_and_hold_no_formula(lab):
    notebook = lab(ROWS.format(last=4999))
    view = notebook.run()
    assert len(pyarrow.parquet.read_table(download(view, "Parquet"))) == 5000
    view.get_by_label("Search the rows").fill("=1")
    expect(cells(view, 4)).to_have_text(["=1+1"])
    assert json.loads(download(view, "JSON").read_text()) == [
        {"big": 2**63 - 2, "day": 1, "fare": 0.25, "note": "=1+1"}
    ]
    assert [row["note"] for row in csv.DictReader(download(view, "CSV").open())] == ["'=1+1"]
    view.get_by_role("button", name="Copy").click()
    expect(view.get_by_role("status")).to_contain_text("copied")
    assert notebook.clipboard() == f"big\tday\tfare\tnote\n{2**63 - 2}\t1\t0.25\t'=1+1"


def test_the_summary_describes_each_column(lab):
    view = lab(ROWS.format(last=4999)).run()
    view.get_by_role("tab", name="Summary").click()
    day = view.get_by_role("row", name="day").get_by_role("cell")
    expect(day).to_have_text(["dayi64", "0", "7", "", "0", "1", "3", "5", "6", "2.999"])
    expect(view.get_by_role("row", name="note")).to_contain_text("n4,997")


def test_five_hundred_columns_and_long_text_can_be_read(lab):
    columns = ", ".join(f"id + {number} AS column_{number}" for number in range(500))
    view = lab(f"%%sql\nSELECT repeat('word ', 99) || 'end' AS text, {columns} FROM range(300)").run()
    view.get_by_role("button", name="Wrap").click()
    expect(cells(view, 1).first).to_contain_text("word end")
    view.get_by_role("button", name="Next columns").click()
    expect(view).to_contain_text("Columns 51–100 of 501")
    view.get_by_label("Find columns").fill("_499")
    expect(cells(view, 1).first).to_have_text("499")

"""Runs the manual's examples, a page to a kernel, and follows its links."""

import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
# The frames that the pages on models speak of without making them.
FRAMES = """
let trips = sql("SELECT id % 20 + 3.0D AS fare, fare AS fareAmount, id % 7 * 0.5D AS distance,
    string(id % 7) AS weekday, int(id % 3 = 0) AS tipped FROM range(400)")?;
let [train, test] = trips.random_split([0.7, 0.3], 1)?;
let model = LinearRegression::new("fare ~ distance").fit(&train)?;
let posts = sql("SELECT concat('word', id % 9, ' term', id % 4) AS text, id % 2 AS is_spam FROM range(60)")?;
"""
SETUP = dict.fromkeys(["automl.md", "models.md", "unsupervised.md", "workspace.md"], FRAMES)


def examples(page):
    return re.findall(r"^```(?:rust|sql)\n(.*?)^```", page.read_text(), re.S | re.M)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(own_kernel, page):
    own_kernel.run(SETUP.get(page.name, ""))
    for example in examples(page):
        own_kernel.run(example.replace("time_limit(60)", "time_limit(3)"))
    if page.name == "synapse.md":
        beside_pyspark = re.findall(
            r"^\| `(?:short|display|spark\.(?:sql|udf)|RF).* \| `(.*)` \|$", page.read_text(), re.M
        )
        assert len(beside_pyspark) > 12
        for code in beside_pyspark:
            own_kernel.run(code.replace("\\|", "|"))


def test_the_command_line_example_runs(tmp_path):
    (line,) = re.findall(r"^oxbook (sql .*)$", (ROOT / "docs/install.md").read_text(), re.M)
    subprocess.run(["sh", "-c", f'"$0" {line}', os.environ["OXBOOK_BINARY"]], cwd=tmp_path, check=True)
    assert (tmp_path / "squares.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", re.sub(r"`.*?`", "", page.read_text())):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]

"""Run this, see that: the magics, and evcxr's commands."""

import re

import nbformat
import pytest


def test_every_listed_magic_has_help(kernel):
    names = re.findall(r"[%:]+\w+", kernel.run("%lsmagic").printed.replace(": ", " "))
    assert {"%%sql", "%timeit", "%%configure", ":dep"} <= set(names)
    assert all(name in kernel.run(f"%help {name}").printed for name in names)


def test_who_gives_types(kernel):
    kernel.run('let (words, sheet) = (vec![String::new()], df!("a" => [1])?);')
    assert {"words: Vec<String>", "sheet: DataFrame"} <= set(kernel.run("%who").printed.splitlines())
    assert kernel.run(":t words").printed == "words: Vec<String>\n"


def test_time_runs_once_and_keeps_what_it_binds(kernel):
    reply = kernel.run('let base = 2;\n%time let timed = base * 3; println!("once");\ntimed + 1')
    assert re.fullmatch(r"once\nWall time: [\d.]+ .?s, after [\d.]+ m?s of compiling\n", reply.printed)
    assert reply.value == "7"
    reply = kernel.run("%%time\n%%sql\nSELECT 5")
    assert reply.rows == [["5"]] and "Wall time" in reply.printed
    assert "3 | nobody" in kernel.fail("%%time\n\nnobody")


def test_timeit_repeats(kernel):
    kernel.run('let mut calls = 0; let small = df!("a" => [1])?;')
    assert "of 2 runs, 5 loops each" in kernel.run("%timeit -n 5 -r 2 calls += 1").printed
    assert kernel.run("calls").value == "10"
    assert "per loop" in kernel.run("%%timeit -r 1\nlet plan = small.lazy();\nplan.collect()?").printed
    assert "invalid digit" in kernel.fail('%timeit "x".parse::<u8>()?')


def test_env_reaches_cells_and_hides_secrets(kernel):
    printed = kernel.run("%env CITY=New York\n%env MY_TOKEN s3cret\n%env\n%env MY_TOKEN\n%history -n").printed
    assert "CITY=New York" in printed and "%env MY_TOKEN <hidden>" in printed and "s3cret" not in printed
    assert kernel.run('std::env::var("MY_TOKEN")?.len()').value == "6"
    assert kernel.run("%%sh\necho $CITY").printed == "New York\n"


def test_run_shares_state_and_names_the_failing_cell(kernel):
    def write(name, *cells):
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# Not code")])
        notebook.cells += map(nbformat.v4.new_code_cell, cells)
        nbformat.write(notebook, kernel.folder / name)

    write("shared setup.ipynb", "fn rate() -> i32 { 4 }", "%sql -q -o from_other SELECT 1")
    kernel.run("%run 'shared setup'")
    assert kernel.run("rate() + from_other.height() as i32").value == "5"
    write("ring.ipynb", "%who", "%run ring.ipynb")
    error = kernel.fail("%run ring.ipynb")
    assert "itself" in error and "cell 3 of ring.ipynb" in error
    (kernel.folder / "cut.ipynb").write_text('{"cells": [')
    assert "cut.ipynb is not a notebook" in kernel.fail("%run cut.ipynb")
    assert "absent" in kernel.fail("%run absent")


def test_writefile_and_load(kernel):
    assert kernel.run("%%writefile lib/é.rs\nfn a() {}").printed == "Writing lib/é.rs\n"
    kernel.run("%%writefile -a lib/é.rs\nfn b() {}\n")
    assert (kernel.folder / "lib/é.rs").read_text() == "fn a() {}\nfn b() {}\n"
    payload = {"source": "set_next_input", "text": "// %load lib/é.rs\nfn a() {}\nfn b() {}\n", "replace": True}
    assert kernel.run("%load lib/é.rs").content["payload"] == [payload]
    assert "not a file" in kernel.fail("%%writefile lib\ntext")


def test_capture_hides_output_but_not_errors(kernel):
    reply = kernel.run('%%capture said\nprintln!("quiet"); df!("a" => [1])?')
    assert (reply.printed, reply.displays) == ("", [])
    assert kernel.run("said").value == r'"quiet\n"'
    assert "loud" in kernel.fail('%%capture\npanic!("loud");')


@pytest.mark.parametrize("kind", ["html", "markdown"])
def test_markup_is_shown(kernel, kind):
    assert kernel.run(f"%%{kind}\n<b>*x*</b>").displays[0][f"text/{kind}"] == "<b>*x*</b>"


def test_a_script_fails_or_is_interrupted_at_no_cost(kernel):
    kernel.run("let spared = 1;")
    assert "status: 3" in kernel.fail("%%sh\nexit 3")
    assert "Interrupted" in kernel.fail("%%sh\necho go; sleep 600", interrupt_on="stream")
    assert kernel.run("%%sh\nprintf 'a\\377b'").printed == "a\ufffdb"
    assert kernel.run("spared").value == "1"


def test_configure(own_kernel):
    own_kernel.run('let kept = df!("a" => [1])?; let count = 1;')
    assert "count" in own_kernel.fail('%%configure\n{"threads": 3}')
    printed = own_kernel.run('%%configure -f\n{"threads": 3, "rows": 250, "opt": 1, "driverMemory": "8g"}').printed
    assert "threads: 3\nrows: 250" in printed and "Ignored" in printed
    assert own_kernel.run('(kept.height(), std::env::var("POLARS_MAX_THREADS")?)').value == '(1, "3")'
    assert own_kernel.run("%sql SELECT * FROM range(999)").displays[0]["text/html"].count("<tr><td") == 250


def test_evcxrs_commands(own_kernel):
    assert own_kernel.run(":fmt {:.1?}\nlet third = 1.0 / 3.0; fn gone() {} third").value == "0.3"
    own_kernel.fail("let n: u8 = true;")
    assert "expected type" in own_kernel.run(":explain").printed.lower()
    assert "no effect" in own_kernel.run(":sccache 1").printed
    own_kernel.run(":clear")
    assert "`gone`" in own_kernel.fail("gone()") and "no variables" in own_kernel.run(":vars").printed

"""Jupyter's own suite for kernels, and the tools that run a notebook or a console."""

import subprocess
import sys

import jupyter_kernel_test
import nbformat
import papermill
import pexpect
import pytest


class TestKernel(jupyter_kernel_test.KernelTests):
    kernel_name = "oxbook"
    language_name = "rust"
    file_extension = ".rs"
    code_hello_world = 'println!("hello, world");'
    code_stderr = 'eprintln!("oops");'
    code_generate_error = 'panic!("stop");'
    code_execute_result = [{"code": "1 + 2", "result": "3"}, {"code": 'vec!["a"]', "result": '["a"]'}]
    code_display_data = [{"code": "%%html\n<b>x</b>", "mime": "text/html"}]
    code_inspect_sample = "println"
    code_history_pattern = "1 + ?"
    supported_history_operations = ("tail", "range", "search")
    completion_samples = [{"text": "%lsm", "matches": {"%lsmagic"}}]
    complete_code_samples = ["1", "let a = 1;", "fn f() {}", "%who", "%%sql\nSELECT 1;", "'{'"]
    incomplete_code_samples = ["fn f() {", "let a =", 'println!("a', "%%sql\nSELECT 1", "vec![1,", "a."]
    invalid_code_samples = ["let = = 1;", "f(]"]


def write_notebook(path, *cells):
    spec = {"kernelspec": {"name": "oxbook", "display_name": "oxbook", "language": "rust"}}
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells], metadata=spec)
    notebook.cells[0].metadata.tags = ["parameters"]
    nbformat.write(notebook, path)
    return str(path)


def test_papermill_passes_parameters(tmp_path):
    source = write_notebook(
        tmp_path / "in.ipynb",
        'let (city, least) = ("none", 0);',
        "%sql SELECT length(:city), :least",
        'println!("{city} {rates:?} {flag} {limits:?}");',
    )
    city = 'é"; panic!(); \\\n'
    parameters = {"city": city, "least": 2**40, "rates": [1, 0.5], "flag": True, "limits": {"a": 1}}
    cells = papermill.execute_notebook(source, str(tmp_path / "out.ipynb"), parameters).cells
    assert cells[2].outputs[-1].data["text/plain"].splitlines()[3].split() == [str(len(city)), str(2**40)]
    assert cells[3].outputs[-1].text == city + ' [1.0, 0.5] true {"a": 1}\n'


def test_papermill_stops_at_an_error(tmp_path):
    with pytest.raises(papermill.PapermillExecutionError, match="too early"):
        papermill.execute_notebook(write_notebook(tmp_path / "in.ipynb", 'panic!("too early");'), None)


def test_nbconvert_runs_and_exports(tmp_path):
    source = write_notebook(tmp_path / "in.ipynb", 'let t = df!("a" => [20, 22])?;', "%sql SELECT sum(a) * 101 FROM t")
    subprocess.run([sys.executable, "-m", "nbconvert", "--execute", "--to", "html", source], check=True)
    assert ">4242<" in (tmp_path / "in.html").read_text()


def test_the_console_takes_several_lines_and_answers_a_prompt(tmp_path):
    arguments = ["-m", "jupyter_console", "--kernel=oxbook"]
    console = pexpect.spawn(sys.executable, arguments, cwd=tmp_path, timeout=120, encoding="utf-8")
    try:
        console.expect(r"In \[.*1.*\]")
        console.send('format!("<{}>",\r')
        console.expect(r"\.\.\.:")
        console.send('input(&"NAME?".to_lowercase())?)\r')
        console.expect(r"name\?")
        console.send("Ada\r")
        console.expect("<Ada>")
    finally:
        console.close(force=True)

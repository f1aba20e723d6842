"""The five channels, and the life of the processes."""

import os
import subprocess
import sys
import time

import psutil
import pytest
import zmq
from frontend import PATIENCE, Kernel
from jupyter_client.session import Session


def test_kernel_info_names_the_language(kernel):
    info = kernel.client.kernel_info(reply=True, timeout=PATIENCE)["content"]
    assert (info["implementation"], info["language_info"]["name"]) == ("oxbook", "rust")


def test_heartbeat_echoes(kernel):
    with zmq.Context.instance().socket(zmq.REQ) as socket:
        socket.connect(f"tcp://127.0.0.1:{kernel.manager.hb_port}")
        socket.send(b"ping")
        assert socket.poll(PATIENCE * 1000) and socket.recv() == b"ping"


def test_a_cell_reads_as_a_transcript(kernel):
    reply = kernel.run('println!("a"); 7')
    assert [message["msg_type"] for message in reply.messages] == [
        "status",
        "execute_input",
        "stream",
        "execute_result",
        "status",
    ]
    assert [status["execution_state"] for status in reply.of("status")] == ["busy", "idle"]
    assert reply.of("execute_result")[0]["execution_count"] == reply.content["execution_count"]


def test_silent_cells_show_nothing_and_do_not_count(kernel):
    before = kernel.run("").content["execution_count"]
    reply = kernel.run("%sql SELECT 1", silent=True)
    assert {message["msg_type"] for message in reply.messages} == {"status"}
    kernel.run("", store_history=False)
    assert kernel.run("").content["execution_count"] == before + 1


@pytest.mark.parametrize(("stop_on_error", "second"), [(True, "aborted"), (False, "ok")])
def test_an_error_stops_the_cells_queued_behind_it(kernel, stop_on_error, second):
    for code in ["%sql SELECT nothing", "%sql SELECT 1"]:
        kernel.client.execute(code, stop_on_error=stop_on_error)
    assert [kernel.client.get_shell_msg(timeout=PATIENCE)["content"]["status"] for _ in range(2)] == ["error", second]
    kernel.run("%sql SELECT 1")


def test_a_wrong_signature_is_dropped(kernel):
    with zmq.Context.instance().socket(zmq.DEALER) as socket:
        socket.connect(f"tcp://127.0.0.1:{kernel.manager.shell_port}")
        Session(key=b"not the key").send(
            socket, "execute_request", {"code": "%sql CREATE TEMP VIEW forged AS SELECT 1"}
        )
        socket.send_multipart([b"not", b"a message"])
        signed = kernel.client.session.clone()
        signed.send(socket, "kernel_info_request", {})
        assert socket.poll(PATIENCE * 1000)
        assert signed.recv(socket)[1]["msg_type"] == "kernel_info_reply"
    assert "Unknown table `forged`" in kernel.fail("%sql SELECT * FROM forged")


def test_a_request_that_makes_no_sense_is_answered(kernel):
    kernel.send("execute_request", {"code": 7})
    assert kernel.client.get_shell_msg(timeout=PATIENCE)["content"]["status"] == "error"
    assert kernel.send("comm_open", {"comm_id": "c", "target_name": "other", "data": {}}).of("comm_close")


def test_text_arrives_while_the_cell_runs(kernel):
    go = kernel.folder / "go"
    code = 'println!("waiting"); while !std::path::Path::new("go").exists() { std::thread::yield_now(); }'

    def release(message):
        if message["msg_type"] == "stream":
            go.touch()

    assert kernel.client.execute_interactive(code, output_hook=release, timeout=PATIENCE)["content"]["status"] == "ok"


def test_a_cell_can_ask_for_input(kernel):
    reply = kernel.run('input("Name?")?', allow_stdin=True, stdin_hook=lambda _: kernel.client.input("Zoë"))
    assert reply.value == '"Zoë"'
    assert "cannot ask for input" in kernel.fail('input("Name?")?', allow_stdin=False)


def test_interrupting_a_query_loses_nothing(kernel):
    kernel.run("let precious = 7;")
    endless = "%sql SELECT sum(sin(a.id * b.id)) FROM range(1000000) a CROSS JOIN range(1000000) b"
    assert "Interrupted" in kernel.fail(endless, interrupt_on="execute_input")
    assert kernel.run("precious").value == "7"


def test_an_endless_loop_can_be_interrupted(own_kernel):
    own_kernel.run("fn answer() -> i32 { 42 } let lost = 1;")
    assert "lost" in own_kernel.fail('println!("go"); loop { std::hint::spin_loop(); }', interrupt_on="stream")
    assert own_kernel.run("answer()").value == "42"


def test_a_crash_is_explained_and_survived(own_kernel):
    assert "exited with code 3" in own_kernel.fail("std::process::exit(3);")
    assert own_kernel.run("%sql SELECT 2").rows == [["2"]]


def test_a_restart_starts_afresh(own_kernel):
    own_kernel.run("%sql -o before SELECT 1")
    earlier = own_kernel.process.children(recursive=True)
    own_kernel.manager.restart_kernel()
    own_kernel.client.wait_for_ready(timeout=PATIENCE)
    assert "Unknown table" in own_kernel.fail("%sql SELECT * FROM before")
    assert_all_end(earlier)


def assert_all_end(processes):
    def is_running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 30
    while any(map(is_running, processes)):
        assert time.monotonic() < deadline, processes
        time.sleep(0.05)


@pytest.mark.parametrize("ending", ["shutdown", "kill"])
def test_nothing_outlives_the_kernel(tmp_path, ending):
    scratch = tmp_path / "temporary files"
    scratch.mkdir()
    kernel = Kernel(tmp_path, env=os.environ | {"TMPDIR": str(scratch)})
    kernel.run('std::process::Command::new("sleep").arg("600").spawn()?;')
    family = [kernel.process, *kernel.process.children(recursive=True)]
    assert not any(child.net_connections() for child in family[1:]), "the worker's channel is not a port"
    kernel.client.execute("loop { std::hint::spin_loop(); }")
    if ending == "kill":
        kernel.process.kill()
    kernel.close()
    assert_all_end(family)
    assert list(scratch.iterdir()) == []


def test_user_expressions_are_answered_in_the_reply_alone(kernel):
    expressions = {"sum": "answer + 1", "broken": "no_such_name"}
    reply = kernel.run("let answer = 41;", user_expressions=expressions)
    answers = reply.content["user_expressions"]
    assert answers["sum"] == {"status": "ok", "data": {"text/plain": "42"}, "metadata": {}}
    assert answers["broken"]["status"] == "error" and "no_such_name" in str(answers["broken"])
    assert {message["msg_type"] for message in reply.messages} == {"status", "execute_input"}


def test_jupyter_run_takes_a_file(tmp_path):
    (tmp_path / "a.rs").write_text('println!("{}", 6 * 7);')
    command = [sys.executable, "-m", "jupyter", "run", "--kernel=oxbook", "a.rs"]
    assert subprocess.check_output(command, cwd=tmp_path, text=True, timeout=PATIENCE) == "42\n"

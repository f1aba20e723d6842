"""A front end for tests: drives a kernel through Jupyter's own client."""

import os
import re
import socket
import sys
import threading
import time
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import psutil
import pyarrow.parquet as pq
import pytest
from jupyter_client.manager import start_new_kernel

PATIENCE = 120


@dataclass
class Reply:
    content: dict = field(default_factory=dict)
    messages: list = field(default_factory=list)

    def of(self, kind):
        return [message["content"] for message in self.messages if message["msg_type"] == kind]

    @property
    def printed(self):
        return "".join(stream["text"] for stream in self.of("stream"))

    @property
    def value(self):
        return "".join(result["data"]["text/plain"] for result in self.of("execute_result"))

    @property
    def displays(self):
        return [display["data"] for display in self.of("display_data")]

    @property
    def error(self):
        return re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(self.content.get("traceback", [])))

    @property
    def rows(self):
        """The last table's cells, as its plain text gives them."""
        lines = self.displays[-1]["text/plain"].splitlines()
        return [line.split() for line in lines[3:-1]]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def lacking(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(what)


def script(path, text):
    """Writes a program that stands in for another."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


def write_crate(folder, name, source, dependencies=""):
    (folder / name / "src").mkdir(parents=True)
    manifest = f'[package]\nname = "{name}"\nversion = "0.1.0"\nedition = "2024"\n[dependencies]\n{dependencies}'
    (folder / name / "Cargo.toml").write_text(manifest)
    (folder / name / "src/lib.rs").write_text(source)


def require_optimised_build():
    """Ends a benchmark whose figures would mean nothing."""
    with closing(Kernel(Path.cwd())) as kernel:
        if kernel.build != "optimised":
            sys.exit("The oxbook kernel is the quick build. Run `oxbook optimise` before a benchmark.")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


def wait_for_port(port):
    def is_listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    wait_until(is_listening)


def at_cursor(code):
    before, _, after = code.rpartition("|")
    return before + after, len(before)


class Kernel:
    def __init__(self, folder, name="oxbook", **options):
        self.folder = folder
        self.manager, self.client = start_new_kernel(kernel_name=name, cwd=str(folder), **options)

    def close(self):
        self.client.stop_channels()
        self.manager.shutdown_kernel()

    @property
    def process(self):
        return psutil.Process(self.manager.provisioner.pid)

    @property
    def build(self):
        banner = self.client.kernel_info(reply=True, timeout=PATIENCE)["content"]["banner"]
        return re.search(r"(\w+) build", banner)[1]

    def peak_mib(self):
        """The most memory that the worker has held, on Linux."""
        statuses = [Path(f"/proc/{child.pid}/status").read_text() for child in self.process.children()]
        return max(int(status.split("VmHWM:")[1].split()[0]) for status in statuses if "VmHWM" in status) / 1024

    def attempt(self, code, interrupt_on=None, **options):
        """Runs a cell. With `interrupt_on`, interrupts it shortly after it first sends that kind of message."""
        reply = Reply()
        timer = threading.Timer(0.5, self.manager.interrupt_kernel)

        def collect(message):
            if message["msg_type"] == interrupt_on and not reply.of(interrupt_on):
                timer.start()
            reply.messages.append(message)

        options = {"stop_on_error": False} | options
        reply.content = self.client.execute_interactive(code, timeout=PATIENCE, output_hook=collect, **options)[
            "content"
        ]
        timer.cancel()
        return reply

    def run(self, code, **options):
        reply = self.attempt(code, **options)
        assert reply.content["status"] == "ok", reply.error
        return reply

    def fail(self, code, **options):
        reply = self.attempt(code, **options)
        assert reply.content["status"] == "error", reply.messages
        return reply.error

    def query(self, sql, flags=""):
        """A query's whole result, as Arrow."""
        self.run(f"%%sql -q --export answer.parquet {flags}\n{sql}")
        return pq.ParquetFile(self.folder / "answer.parquet").read()

    def value(self, sql):
        return self.query(sql)[0][0].as_py()

    def complete(self, code):
        """What Tab offers where `code` has its last `|`."""
        return self.client.complete(*at_cursor(code), reply=True, timeout=PATIENCE)["content"]["matches"]

    def inspect(self, code):
        reply = self.client.inspect(*at_cursor(code), reply=True, timeout=PATIENCE)
        return reply["content"]["data"].get("text/plain")

    def send(self, kind, content):
        """Sends any message on the shell channel, and gathers what is published about it."""
        request = self.client.session.msg(kind, content)
        self.client.shell_channel.send(request)
        reply = Reply()
        while {"execution_state": "idle"} not in reply.of("status"):
            message = self.client.get_iopub_msg(timeout=PATIENCE)
            if message["parent_header"].get("msg_id") == request["header"]["msg_id"]:
                reply.messages.append(message)
        return reply

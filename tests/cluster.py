"""A Spark Connect server on loopback, and a proxy that cuts or stalls its connections."""

import contextlib
import importlib
import os
import signal
import socket
import subprocess
import threading
from pathlib import Path

from frontend import free_port, wait_for_port


class Server:
    def __init__(self, folder, master="local[2]", token=None, **settings):
        # Only the heavy tests install it.
        home = Path(importlib.import_module("pyspark").__file__).parent
        self.port, self.folder = free_port(), folder
        self.url = f"sc://127.0.0.1:{self.port}"
        settings = {
            "spark.connect.grpc.binding.address": "127.0.0.1",
            "spark.connect.grpc.binding.port": self.port,
            "spark.driver.host": "127.0.0.1",
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.ui.enabled": "false",
            "spark.sql.shuffle.partitions": 2,
            "spark.log.level": "ERROR",
        } | settings
        options = [f"--conf={name}={value}" for name, value in settings.items()]
        main = "org.apache.spark.sql.connect.service.SparkConnectServer"
        self.command = [home / "bin/spark-submit", "--master", master, "--class", main, *options, "spark-internal"]
        self.environment = {"SPARK_HOME": str(home), "SPARK_LOCAL_IP": "127.0.0.1", "SPARK_SCALA_VERSION": "2.13"}
        self.environment |= {"SPARK_WORKER_DIR": str(folder / "work"), "SPARK_LOCAL_DIRS": str(folder)}
        self.environment |= {"SPARK_CONNECT_AUTHENTICATE_TOKEN": token} if token else {}

    def __enter__(self):
        with open(self.folder / "spark.log", "a") as log:
            options = {"cwd": self.folder, "env": os.environ | self.environment, "stdout": log, "stderr": log}
            self.process = subprocess.Popen(self.command, start_new_session=True, **options)
        try:
            wait_for_port(self.port)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


class Proxy:
    """`cuts` is asked about each block, with its direction and its connection's bytes so far in that direction."""

    def __init__(self, upstream, tls=None):
        self.listener, self.upstream, self.tls = socket.create_server(("127.0.0.1", 0)), upstream, tls
        self.url = f"sc://127.0.0.1:{self.listener.getsockname()[1]}"
        self.cuts, self.is_silent, self.cut_count, self.received = lambda *_: False, False, 0, 0
        threading.Thread(target=self.serve, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def serve(self):
        while True:
            try:
                client, _ = self.listener.accept()
            except OSError:
                return
            with contextlib.suppress(OSError):
                client = self.tls.wrap_socket(client, server_side=True) if self.tls else client
                server = socket.create_connection(("127.0.0.1", self.upstream))
                for ends in [(client, server, "up"), (server, client, "down")]:
                    threading.Thread(target=self.relay, args=ends, daemon=True).start()

    def relay(self, source, target, direction):
        total = 0
        with contextlib.suppress(OSError):
            while block := source.recv(65536):
                total += len(block)
                self.received += len(block) * (direction == "down")
                if self.cuts(direction, block, total):
                    self.cut_count += 1
                    break
                if not self.is_silent:
                    target.sendall(block)
        for end in [source, target]:
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

"""Azurite and moto on loopback, and a proxy that counts their requests and can spoil them."""

import base64
import http.client
import os
import secrets
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

from frontend import free_port, wait_for_port

ACCOUNT = "fleet"
KEY = base64.b64encode(secrets.token_bytes(32)).decode()


@contextmanager
def running(command, port, **environment):
    process = subprocess.Popen(
        command, env=os.environ | environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    try:
        wait_for_port(port)
        yield port
    finally:
        process.kill()
        process.wait()


def azurite():
    port = free_port()
    options = ["--disableTelemetry", "--inMemoryPersistence", "--skipApiVersionCheck", "--silent"]
    command = ["azurite-blob", "--blobHost", "127.0.0.1", "--blobPort", str(port), *options]
    return running(command, port, AZURITE_ACCOUNTS=f"{ACCOUNT}:{KEY}")


def moto():
    port = free_port()
    return running([sys.executable, "-m", "moto.server", "--host", "127.0.0.1", "--port", str(port)], port)


class Proxy(ThreadingHTTPServer):
    """`fault` is asked about each request, and may say "throttle", "cut" or "stall". With no upstream, all is 404."""

    daemon_threads = True

    def __init__(self, upstream=None):
        super().__init__(("127.0.0.1", 0), Relay)
        self.upstream, self.url, self.closing = upstream, f"http://127.0.0.1:{self.server_port}", threading.Event()
        self.reset()
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def reset(self):
        self.requests, self.bytes, self.fault = [], 0, lambda request: None

    def handle_error(self, *_):
        """A client that was interrupted hangs up."""

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()


class Relay(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        proxy, request = self.server, f"{self.command} {unquote(self.path)}"
        proxy.requests.append(request)
        fault = proxy.fault(request)
        if fault == "stall":
            return proxy.closing.wait()
        if fault == "throttle" or not proxy.upstream:
            return self.send_error(503 if fault else 404)
        upstream = http.client.HTTPConnection("127.0.0.1", proxy.upstream)
        upstream.request(self.command, self.path, headers=dict(self.headers))
        answer = upstream.getresponse()
        body = answer.read()
        upstream.close()
        self.send_response_only(answer.status)
        for name, value in answer.getheaders():
            if name.lower() not in ["transfer-encoding", "connection", "keep-alive"]:
                self.send_header(name, value)
        self.end_headers()
        proxy.bytes += len(body)
        self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

    do_HEAD = do_PUT = do_GET

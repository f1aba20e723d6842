"""Which credential goes to which store, and servers that are not like the big ones."""

import io
import json
import os
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from frontend import Kernel
from stores import KEY

AZURE, S3 = "abfss://c@theirs.dfs.core.windows.net/rows.csv", "s3://bucket/rows.csv"
HOST = "theirs.dfs.core.windows.net"
CREDENTIALS = """
[default]
aws_access_key_id = USUAL
aws_secret_access_key = usual-secret
[work]
aws_access_key_id=WORK
aws_secret_access_key=work-secret
aws_session_token=work-token
"""
CONFIG = "[profile work]\nregion = eu-north-1\n[profile sso]\nsso_session = x\n"


class Recorder(BaseHTTPRequestHandler):
    """Knows no ranges, and serves one row under any name. A POST gets a token."""

    protocol_version = "HTTP/1.1"

    def log_message(self, *_):
        pass

    def send(self, body):
        self.send_response(404 if "missing" in self.path else 200)
        self.send_header("ETag", '"1"')
        self.send_header("Last-Modified", "Tue, 01 May 2018 00:00:00 GMT")
        self.send_header("Content-Disposition", 'inline; filename="é"'.encode().decode("latin-1"))
        if "chunks" in self.path:
            self.send_header("Transfer-Encoding", "chunked")
            body = b"%x\r\n%s\r\n0\r\n\r\n" % (len(body), body)
        else:
            self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body * (self.command != "HEAD"))

    def do_GET(self):
        self.server.heard += f"{self.path}\n{self.headers}"
        pq.write_table(pa.table({"n": [7]}), out := io.BytesIO())
        self.send(out.getvalue() if "parquet" in self.path else b"n\n7\n")

    def do_POST(self):
        self.server.heard += f"{self.path}\n{self.rfile.read(int(self.headers['Content-Length']))}\n"
        self.send(json.dumps({"access_token": "issued", "expires_in": 3600}).encode())

    do_HEAD = do_GET


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Recorder) as server:
        server.heard, server.url = "", f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def start(folder, **variables):
    (folder / "credentials").write_text(CREDENTIALS)
    (folder / "config").write_text(CONFIG)
    files = {"AWS_SHARED_CREDENTIALS_FILE": str(folder / "credentials"), "AWS_CONFIG_FILE": str(folder / "config")}
    usual = {name: value for name, value in os.environ.items() if not name.startswith(("AWS_", "AZURE_", "GOOGLE_"))}
    return closing(Kernel(folder, env=usual | files | variables))


def view(server, url, options=""):
    settings = ", ".join(filter(None, [f"path '{url}'", f"endpoint '{server.url}'", options]))
    return f"CREATE OR REPLACE TEMP VIEW v USING {url.rsplit('.')[-1]} OPTIONS ({settings}); TABLE v"


ENVIRONMENT = {"AWS_ACCESS_KEY_ID": "ENV", "AWS_SECRET_ACCESS_KEY": "env-secret", "AWS_SESSION_TOKEN": "env-token"}
MINE = {"AZURE_STORAGE_ACCOUNT_NAME": "mine"}
CASES = {
    "the default profile": (S3, "", "", {}, ["=USUAL/"], ["token"]),
    "a named profile": (S3, "", "", {"AWS_PROFILE": "work"}, ["=WORK/", "work-token", "eu-north-1"], []),
    "the profile option": (S3, "", "profile 'work'", ENVIRONMENT, ["=WORK/"], ["env-token"]),
    "the environment": (S3, "", "", ENVIRONMENT | {"AWS_PROFILE": "work"}, ["=ENV/", "env-token"], ["work-token"]),
    "keys as options": (S3, "", "access_key_id 'OWN', secret_access_key 's'", ENVIRONMENT, ["=OWN/"], ["token"]),
    "a bucket's own keys": (
        S3,
        "SET fs.s3a.bucket.bucket.access.key = SET; SET fs.s3a.bucket.bucket.secret.key = set-secret;",
        "",
        ENVIRONMENT,
        ["=SET/"],
        ["token"],
    ),
    "anonymous": (S3, "", "anonymous true", ENVIRONMENT, [], ["authorization", "token"]),
    "a profile with no keys": (S3, "", "", {"AWS_PROFILE": "sso"}, [], ["authorization"]),
    "another account's key": (AZURE, "", "", MINE | {"AZURE_STORAGE_ACCOUNT_KEY": KEY}, [], ["authorization"]),
    "another account's SAS": (AZURE, "", "", MINE | {"AZURE_STORAGE_SAS_TOKEN": "sig=mine"}, [], ["sig="]),
    "another account's connection": (
        AZURE,
        "",
        "",
        {"AZURE_STORAGE_CONNECTION_STRING": f"AccountName=mine;AccountKey={KEY}"},
        [],
        ["authorization"],
    ),
    "its own connection": (
        AZURE,
        "",
        "",
        {"AZURE_STORAGE_CONNECTION_STRING": f"AccountName=theirs;AccountKey={KEY}"},
        ["SharedKey theirs:"],
        [],
    ),
    "a SAS before a key": (AZURE, "", "sas 'sig=own'", {"AZURE_STORAGE_KEY": KEY}, ["sig=own"], ["authorization"]),
    "a fixed SAS": (
        AZURE,
        f"SET fs.azure.account.auth.type.{HOST} = SAS; SET fs.azure.sas.token.provider.type.{HOST} = a.Provider;"
        f"SET fs.azure.sas.fixed.token.{HOST} = sig=fixed;",
        "",
        {},
        ["sig=fixed"],
        [],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_only_the_chosen_credential_is_sent(server, tmp_path, case):
    url, before, options, variables, sent, unsent = CASES[case]
    with start(tmp_path, **variables) as kernel:
        assert kernel.value(before + view(server, url, options)) == 7
    assert [word for word in sent + unsent if word in server.heard] == sent


def test_a_service_principal_gets_a_token_and_its_secret_is_never_shown(server, tmp_path):
    settings = {"auth.type": "OAuth", "oauth2.client.id": "app", "oauth2.client.secret": "hush-hush"}
    settings["oauth2.client.endpoint"] = f"{server.url}/tenant/oauth2/token"
    with start(tmp_path) as kernel:
        kernel.run(
            "%%sql\n" + "".join(f"SET fs.azure.account.{key}.{HOST} = {value};\n" for key, value in settings.items())
        )
        assert kernel.value(view(server, AZURE)) == 7
        assert "hush" not in kernel.run("%history").printed
    assert "/tenant/oauth2" in server.heard and "Bearer issued" in server.heard


def test_public_google_data_does_not_open_gclouds_file(server, tmp_path):
    (folder := tmp_path / ".config/gcloud").mkdir(parents=True)
    (folder / "application_default_credentials.json").write_text('{"type": "impersonated_service_account"}')
    with start(tmp_path, HOME=str(tmp_path)) as kernel:
        assert kernel.value(view(server, "gs://bucket/rows.csv")) == 7
    assert "authorization" not in server.heard


def test_plain_servers_are_read(server, tmp_path):
    with start(tmp_path) as kernel:
        for name in ["chunks.csv", "Köln 1.csv", "whole.parquet", "chunks.parquet"]:
            assert kernel.value(f"SELECT n FROM {name.split('.')[1]}.`{server.url}/{name}`") == 7
        assert kernel.value(view(server, "s3://bucket/chunks.csv")) == 7
        assert "404" in kernel.fail(f"%sql SELECT * FROM csv.`{server.url}/missing.csv`")


@pytest.mark.parametrize(
    ("url", "options", "cause"),
    [
        (S3, "profile 'sso'", "export-credentials"),
        (S3, "access_key_id 'OWN'", "both"),
        (S3, "region 'a/b'", "region"),
        (S3, "timeout 0", "seconds"),
        (S3, "endpoint 'http://a b'", "not a URL"),
        ("s3://a b/rows.csv", "", "bucket"),
        (AZURE, r"bearer_token 'a\nb'", "line break"),
    ],
)
def test_a_wrong_setting_is_refused_before_any_request(server, tmp_path, url, options, cause):
    with start(tmp_path) as kernel:
        assert cause in kernel.fail(f"%sql {view(server, url, options)}")
    assert server.heard == ""

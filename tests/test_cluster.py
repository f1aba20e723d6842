"""SQL on a real Spark Connect server, beside the same SQL at home."""

import base64
import importlib
import json
import os
import shutil
import socket
import ssl
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest
import trustme
from cluster import Proxy, Server
from frontend import Kernel, free_port, lacking

pytestmark = pytest.mark.heavy
TOKEN = "a-token-for-tests"
RIDES = """SELECT id, string(id * 7 % 5) AS zone, id % 3 AS riders, decimal(id % 4) AS class,
    CASE id % 97 WHEN 0 THEN NULL WHEN 1 THEN double('nan') WHEN 2 THEN 900 ELSE id * 37 % 101 - 2.5D END AS fare,
    timestamp_seconds(1500000000 + id * 7919 % 9000 * 3000) AS pickup, date(pickup) AS day, id % 2 = 0 AS paid,
    if(id % 10 = 0, NULL, concat('it''s ${x} ', id % 13)) AS `a note`, array(id) AS list FROM range(5000)"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    if not shutil.which("java"):
        lacking("Spark needs Java")
    # Small limits, so that batches come in chunks and long streams are ended on purpose.
    small = {
        "spark.connect.grpc.arrow.maxBatchSize": "1m",
        "spark.connect.execute.reattachable.senderMaxStreamSize": "8m",
    }
    with Server(tmp_path_factory.mktemp("spark"), **small) as started:
        yield started


@pytest.fixture(scope="module")
def proxy(server):
    with Proxy(server.port) as started:
        yield started


@pytest.fixture(scope="module")
def connected(proxy, tmp_path_factory):
    started = Kernel(tmp_path_factory.mktemp("kernel"), env=os.environ | {"SPARK_REMOTE": proxy.url})
    yield started
    started.close()


@pytest.fixture
def kernel(connected, proxy):
    yield connected
    proxy.cuts, proxy.is_silent, proxy.cut_count = lambda *_: False, False, 0


def result_of(kernel, cell):
    return kernel.run(cell).of("display_data")[0]["transient"]["display_id"]


def ask(kernel, result, **request):
    reply = kernel.send(
        "comm_open", {"comm_id": "c", "target_name": "oxbook.view", "data": {"result": result} | request}
    )
    data = reply.of("comm_close")[0]["data"]
    assert "error" not in data and "refusal" not in data["answer"], data
    return data["answer"]


@pytest.fixture(scope="module")
def both(connected):
    results = [result_of(connected, f"%%sql {flag}\n{RIDES}") for flag in ["", "--local"]]
    return lambda **request: [ask(connected, result, **request) for result in results]


def test_each_result_says_where_it_ran(own_kernel, server):
    def origin(flags=""):
        return own_kernel.run(f"%sql {flags} SELECT 1").displays[0]["text/plain"].splitlines()[-1].partition("from ")[2]

    assert "this machine" in own_kernel.run("%connect").printed
    own_kernel.run(f"%connect {server.url}")
    assert (origin(), origin("--local")) == (f"Spark at 127.0.0.1:{server.port}", "this machine")
    assert own_kernel.query("SELECT 1 / 0 AS n, current_timezone() AS z").to_pydict() == {"n": [None], "z": ["UTC"]}
    own_kernel.run("%disconnect")
    assert origin() == ""


@pytest.mark.parametrize(
    "spec",
    [
        {"kind": "bar", "key": "zone", "values": ["fare"], "series": "paid"},
        {"kind": "bar", "key": "a note", "values": ["fare"], "aggregate": "sum", "top": 3},
        {"kind": "bar", "key": "class", "values": ["a note"], "aggregate": "count_distinct"},
        {"kind": "bar", "key": "fare", "values": [], "aggregate": "count", "bins": 7},
        {"kind": "pie", "key": "day", "values": ["id"], "top": 2},
        {"kind": "line", "key": "pickup", "values": ["fare"], "per": "week", "aggregate": "median"},
        {"kind": "line", "key": "day", "values": ["fare", "riders"], "per": "month", "aggregate": "stddev"},
        {"kind": "line", "key": "id", "values": ["fare"]},
        {"kind": "area", "key": "riders", "values": ["fare"], "aggregate": "max", "facet": "paid"},
        {"kind": "histogram", "values": ["fare"], "x_log": True, "series": "riders"},
        {"kind": "heatmap", "key": "fare", "series": "zone", "values": ["id"]},
        {"kind": "box", "key": "zone", "values": ["fare", "riders"], "outliers": False},
        {"kind": "box", "values": ["fare"], "y_log": True, "outliers": False},
        {"kind": "scatter", "key": "day", "values": ["fare"]},
    ],
    ids=lambda spec: "-".join(map(str, spec.values())),
)
def test_a_chart_is_the_same_as_at_home(both, spec):
    remote, local = both(ask="chart", keep=False, spec={"version": 1} | spec)
    # Floats are added in another order there, which can change their last digit.
    there, here = (
        json.loads(chart["hover"], parse_float=lambda text: f"{float(text):.9e}") for chart in (remote, local)
    )
    assert there == here
    assert base64.b64decode(remote["png"]) == base64.b64decode(local["png"])


@pytest.mark.parametrize(
    "query",
    [
        {},
        {"sort": [4, True]},
        {"sort": [1, False], "search": "IT'S ${x} 1"},
        {"filters": [[4, ">", "50.5"], [3, "=", "2"], [6, ">=", "2017-09"], [8, "!null", ""]]},
    ],
    ids=str,
)
def test_a_page_is_the_same_as_at_home(both, query):
    remote, local = both(ask="page", query=query, offset=100, columns=list(range(10)))
    assert remote == local and len(remote["rows"]) == 100


def test_the_summary_and_a_download_are_the_same_as_at_home(both):
    remote, local = both(ask="summary", query={}, columns=list(range(9)))
    assert remote == local
    remote, local = both(ask="download", query={"sort": [0, True]}, format="csv")
    assert remote == local


def test_only_what_is_shown_comes_back(kernel, proxy):
    before = proxy.received
    result = result_of(kernel, "%sql SELECT id, sqrt(id) AS x, pow(id % 100, 9) AS y FROM range(3000000)")
    for kind, key in [("scatter", "x"), ("box", None), ("histogram", None)]:
        ask(kernel, result, ask="chart", keep=False, spec={"version": 1, "kind": kind, "key": key, "values": ["y"]})
    page = ask(kernel, result, ask="page", query={}, offset=2_999_999, columns=[0])
    assert (page["rows"], page["total"]) == ([["2999999"]], 3_000_000)
    assert proxy.received - before < 3_000_000


def test_every_type_goes_there_and_back(kernel):
    values = """true AS b, 1Y AS i8, 2S AS i16, 3 AS i32, 9007199254740993L AS i64, float(0.1) AS f32, 1e-300 AS f64,
        12345678901234567890.123456789BD AS d, 'é\\n' AS s, X'00ff' AS bytes, DATE '1500-01-01' AS day, NULL AS void,
        TIMESTAMP '9999-12-31 23:59:59.999999' AS t, INTERVAL '1 02:03:04.5' DAY TO SECOND AS span,
        array(array(1, NULL), NULL) AS lists, map('k', array(1.5)) AS m,
        named_struct('t', array(TIMESTAMP '2018-05-01 07:30:00'), 'n', NULL) AS nested"""
    query = f"SELECT {values} UNION ALL SELECT {', '.join(['NULL'] * 17)} ORDER BY b"
    kernel.run(f"%%sql --local -q -o typed\n{query}")
    expected = kernel.query("TABLE typed", "--local")
    assert kernel.query(query).equals(expected) and kernel.query("TABLE typed").equals(expected)
    assert kernel.value("SELECT max(m['k'][0]) FROM typed") == 1.5
    kernel.run('let odd = df!("u" => [u64::MAX], "n" => [7_u8])?;')
    assert kernel.query("TABLE odd").to_pylist() == [{"u": 2**64 - 1, "n": 7}]
    assert kernel.query("SELECT 1 AS a, INTERVAL 1 YEAR AS a").to_pydict() == {"a": [1], "a_1": ["INTERVAL '1' YEAR"]}
    assert kernel.query("SELECT 1 AS a WHERE false").to_pydict() == {"a": []}


def test_a_type_that_polars_lacks_comes_home_as_text_at_any_depth(kernel):
    year = "INTERVAL '1' YEAR"
    nested = f"named_struct('a`b', array(array({year}), NULL), 'n', 1, 'v', parse_json('[1]'))"
    query = f"SELECT array({year}) AS a, map({year}, {year}) AS m, if(id = 0, {nested}, NULL) AS s FROM range(2)"
    first, second = kernel.query(query).to_pylist()
    assert first == {"a": [year], "m": [(year, year)], "s": {"a`b": [[year], None], "n": 1, "v": "[1]"}}
    assert second["s"] is None


def test_a_long_error_in_any_script_is_shown(kernel):
    error = kernel.fail(f"%sql SELECT `{'名' * 5000}`")
    assert "UNRESOLVED_COLUMN" in error and "cannot be reached" not in error


@contextmanager
def other_server(version, server_id, refused=None):
    """Answers only what opens a session."""
    grpc = importlib.import_module("grpc")
    messages = importlib.import_module("pyspark.sql.connect.proto.base_pb2")
    services = importlib.import_module("pyspark.sql.connect.proto.base_pb2_grpc")

    class Service(services.SparkConnectServiceServicer):
        def Config(self, request, context):  # noqa: N802
            if any(pair.key == refused for pair in request.operation.set.pairs):
                context.abort(grpc.StatusCode.INTERNAL, "[CONFIG_NOT_AVAILABLE]")
            return messages.ConfigResponse(server_side_session_id=server_id)

        def AnalyzePlan(self, request, context):  # noqa: N802
            return messages.AnalyzePlanResponse(spark_version={"version": version})

    server = grpc.server(ThreadPoolExecutor(2))
    services.add_SparkConnectServiceServicer_to_server(Service(), server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    try:
        yield f"sc://127.0.0.1:{port}"
    finally:
        server.stop(0)


def test_a_refused_setting_is_told_and_an_old_spark_refused(own_kernel):
    with other_server("3.5.1", "") as url:
        assert "3.5.1 is too old" in own_kernel.fail(f"%connect {url}")
    with other_server("4.0.0", "id", refused="spark.sql.variable.substitute") as url:
        said = own_kernel.run(f"%connect {url}").printed
        assert said.count("refused") == 1 and "spark.sql.variable.substitute" in said


def test_a_setting_is_substituted_as_it_is_at_home(kernel):
    query = "SELECT ${who} AS who, '${env:HOME} ${unset}' AS rest"
    expected = [{"who": "Ada", "rest": "${env:HOME} ${unset}"}]
    assert kernel.query(f"SET who = 'Ada'; {query}").to_pylist() == expected
    assert kernel.query(query, "--local").to_pylist() == expected


def test_frames_and_values_follow_their_variables(kernel):
    kernel.run('let near = df!("n" => [1, 2])?; let word = "\'; DROP TABLE x; --"; let big = 1_i64 << 40;')
    kernel.run("%sql CREATE OR REPLACE TEMP VIEW doubled AS SELECT 2 * n AS n FROM near")
    found = kernel.query("SELECT sum(n), :word AS w, :big AS b FROM doubled").to_pylist()
    assert found == [{"sum(n)": 6, "w": "'; DROP TABLE x; --", "b": 2**40}]
    assert kernel.run('let near = df!("n" => [5])?; sql("TABLE doubled")?').rows == [["10"]]
    assert "doubled" in kernel.complete("%sql SELECT * FROM dou|") and "n" in kernel.complete(
        "%sql SELECT | FROM doubled"
    )
    kernel.fail("std::process::abort();")
    assert kernel.value("TABLE doubled") == 10
    kernel.run("drop(near);")
    assert "TABLE_OR_VIEW_NOT_FOUND" in kernel.fail("%sql TABLE near")


def test_too_much_is_refused_either_way(kernel):
    kernel.run("%%configure fetch_mb=1")
    try:
        assert "fetch_mb" in kernel.fail("%sql -o all SELECT * FROM range(1000000)")
    finally:
        kernel.run("%%configure fetch_mb=1024")
    kernel.run("%sql --local CREATE TEMP VIEW vast AS SELECT id FROM range(20000000)")
    assert "100 MiB" in kernel.fail("%sql SELECT count(*) FROM vast")
    assert kernel.value("SELECT vast FROM VALUES (1) t(vast)") == 1


def test_a_row_larger_than_a_batch_arrives_whole(kernel):
    assert kernel.value("SELECT repeat('ab', 3000000)") == "ab" * 3_000_000


def test_an_error_has_its_place_and_its_stack_only_if_asked(kernel):
    error = kernel.fail("%%sql\nSELECT 1;\nSELECT 2; SELECT nope\nFROM range(1)")
    assert "UNRESOLVED_COLUMN" in error and "3 | SELECT 2; SELECT nope\n  |                  ^" in error
    assert "Project" not in error and "org.apache" not in error
    assert "1 | SELECT 1 FROM FROM x y" in kernel.fail("%sql SELECT 1 FROM FROM x y")
    assert "on purpose" in kernel.fail("%sql SELECT raise_error('on purpose') FROM range(5)")
    assert "\tat org.apache.spark" in kernel.fail("%sql --stack SELECT nope")


def test_a_broken_stream_loses_and_doubles_nothing(kernel, proxy):
    proxy.cuts = lambda direction, _, total: direction == "down" and total > 2_500_000
    assert kernel.query("SELECT id FROM range(2000000)")["id"].to_pylist() == list(range(2_000_000))
    assert proxy.cut_count > 3


@pytest.mark.parametrize("lost", ["request", "answer"])
def test_a_write_whose_connection_is_cut_happens_once(kernel, proxy, lost):
    kernel.run(f"%sql CREATE TABLE once_{lost} (n INT) USING parquet")
    is_armed = False

    def cuts(direction, block, _):
        nonlocal is_armed
        is_armed |= b"INSERT" in block
        return is_armed and not proxy.cut_count and direction == ("up" if lost == "request" else "down")

    proxy.cuts = cuts
    kernel.run(f"%sql INSERT INTO once_{lost} VALUES (1)")
    assert (proxy.cut_count, kernel.value(f"SELECT count(*) FROM once_{lost}")) == (1, 1)


def test_an_interrupt_cancels_the_job(kernel):
    kernel.run("let kept = 7;")
    reply = kernel.attempt("%sql SELECT max(hash(id)) FROM range(0, 1000000000000, 1, 2)", interrupt_on="stream")
    assert reply.content["ename"] == "Interrupted" and "Running on" in reply.printed
    # That job had both cores, so this one could not start beside it.
    assert kernel.value("SELECT count(*) + :kept FROM range(10)") == 17


def test_the_end_of_a_kernel_stops_its_job(kernel, server, tmp_path):
    other = Kernel(tmp_path, env=os.environ | {"SPARK_REMOTE": server.url})
    try:
        other.client.execute("%sql SELECT max(hash(id)) FROM range(0, 1000000000000, 1, 2)")
        while "Running on" not in str(other.client.get_iopub_msg(timeout=60)["content"]):
            pass
        other.process.kill()
    finally:
        other.close()
    # That job had both cores, and would be left for five minutes.
    assert kernel.value("SELECT count(*) FROM range(10)") == 10


def test_a_closed_or_silent_port_is_reported(kernel, proxy):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for port in [free_port(), silent.getsockname()[1]]:
            assert "cannot be reached" in kernel.fail(f"%connect sc://127.0.0.1:{port}")
    proxy.is_silent = True
    assert "check whether it did" in kernel.fail("%sql SELECT 1")
    proxy.is_silent = False
    assert kernel.value("SELECT 2") == 2


def is_executor(process):
    # Spark's short-lived helpers may end between being listed and being read.
    try:
        return "ExecutorBackend" in str(process.cmdline())
    except psutil.NoSuchProcess:
        return False


def test_tls_a_token_separate_executors_and_a_restart(tmp_path):
    if not shutil.which("java"):
        lacking("Spark needs Java")
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    tls.set_alpn_protocols(["h2"])
    server = Server(tmp_path, "local-cluster[2,1,1024]", TOKEN)
    kernel = Kernel(tmp_path, env=os.environ | {"SSL_CERT_FILE": str(tmp_path / "authority.pem")})
    try:
        with Proxy(server.port, tls) as proxy:
            with server:
                assert "refused access" in kernel.fail(f"%connect {proxy.url}/;use_ssl=true;token=another-token")
                replies = [kernel.run(f"%connect {proxy.url}/;use_ssl=true;token={TOKEN}")]
                kernel.run('let sent = df!("n" => [1, 2, 3])?;')
                kernel.run("%sql CREATE TEMP VIEW joined AS SELECT n FROM sent JOIN range(0, 9, 1, 4) ON id = n")
                assert kernel.value("SELECT sum(n) FROM joined") == 6
                children = psutil.Process(server.process.pid).children(recursive=True)
                assert sum(map(is_executor, children)) == 2
            server.command[2] = "local[1]"
            with server:
                replies.append(kernel.attempt("%sql TABLE joined"))
                assert "These views are gone: joined." in replies[-1].error
                assert kernel.value("SELECT sum(n) FROM sent") == 6
        replies += [kernel.attempt(code) for code in ["%sql SELECT 1", "%env", "%history", f"%connect a;token={TOKEN}"]]
        assert TOKEN not in str([(reply.printed, reply.content) for reply in replies])
    finally:
        kernel.close()

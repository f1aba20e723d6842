"""The workspace, through the kernel: the same calls against a folder and against a real MLflow server."""

import io
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.parse
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pyarrow.parquet
import pytest
from frontend import PATIENCE, Kernel

NAME = """it's "100%" é&"""
ROWS = "%sql -q -o rows SELECT id / 10 AS x, 2 * x + 1 AS y, timestamp'2020-01-02 03:04:05' AS at FROM range(200)"


class Mlflow:
    """A server on loopback, and a view of it that does not pass through oxbook."""

    def __init__(self, folder, flags=""):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.uri = f"http://127.0.0.1:{port}"
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        quiet = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
        options = f"--host 127.0.0.1 --port {port} --workers 1 --backend-store-uri sqlite:///mlflow.db {flags}"
        command = [sys.executable, "-m", "mlflow", "server", *options.split()]
        self.process = subprocess.Popen(command, cwd=folder, env=environment(**quiet), start_new_session=True)

    def wait(self):
        deadline = time.monotonic() + PATIENCE
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                return self.read("health")
            except OSError:
                time.sleep(0.2)
        pytest.fail("The MLflow server did not start")

    def close(self):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()

    def read(self, path, **query):
        with self.opener.open(f"{self.uri}/{path}?{urllib.parse.urlencode(query)}", timeout=PATIENCE) as response:
            return response.read()

    def post(self, call, body, version=2):
        url, headers = f"{self.uri}/api/{version}.0/mlflow/{call}", {"Content-Type": "application/json"}
        with self.opener.open(urllib.request.Request(url, json.dumps(body).encode(), headers)) as response:
            return json.load(response)

    def get(self, call, **query):
        return json.loads(self.read(f"api/2.0/mlflow/{call}", **query))


def environment(**settings):
    """Keeps the tests away from any server of the user's own."""
    return {name: value for name, value in os.environ.items() if not name.startswith("MLFLOW_")} | settings


def pairs(entries):
    return {entry["key"]: entry["value"] for entry in entries}


@pytest.fixture(scope="module")
def mlflow(tmp_path_factory):
    with closing(Mlflow(tmp_path_factory.mktemp("mlflow"))) as server:
        yield server


@pytest.fixture(scope="module", params=["folder", pytest.param("mlflow", marks=pytest.mark.heavy)])
def server(request):
    """None for a folder."""
    if request.param == "mlflow":
        mlflow = request.getfixturevalue("mlflow")
        mlflow.wait()
        return mlflow
    return None


@pytest.fixture(scope="module")
def kernels(server, tmp_path_factory):
    """Two kernels with one workspace, which both opened at once."""
    folder = tmp_path_factory.mktemp("notebooks")
    settings = environment(MLFLOW_TRACKING_URI=server.uri) if server else environment()
    with closing(Kernel(folder, env=settings)) as first, closing(Kernel(folder, env=settings)) as second:
        at_once([first, second], [ROWS] * 2)
        at_once([first, second], ['let workspace = Workspace::open("kept")?;'] * 2)
        assert (folder / "kept").exists() == (server is None)
        yield first, second


def at_once(kernels, cells):
    with ThreadPoolExecutor() as pool:
        return list(pool.map(Kernel.run, kernels, cells))


def test_one_kernel_finds_what_another_stored(kernels, server):
    writer, reader = kernels
    written = writer.run(f"""
        let name = r#"{NAME}"#;
        let in_nanoseconds = rows.clone().lazy().with_column(col("at").dt().cast_time_unit(TimeUnit::Nanoseconds));
        let in_pieces = rows.head(Some(50)).vstack(&rows.tail(Some(150)))?;
        for frame in [&in_nanoseconds as &dyn AsFrame, &in_pieces, &rows.head(Some(3))] {{
            print!("{{}} ", workspace.save_dataset(name, frame)?.version);
        }}
        let line = LinearRegression::new("y ~ x").fit(&rows)?;
        let run = workspace.experiment(name)?.tag("team", "red").start_run("first")?;
        run.log_parameter("depth", 3)?;
        run.log_parameter("code", "007")?;
        run.log_metric("loss", 0.9)?;
        run.log_metric("loss", 0.25)?;
        run.set_tag("Status", "draft")?;
        run.log_model(&line)?;
        run.finish()?;
        workspace.register_model(name, &line, "straight")?;
        let bent = LinearRegression::new("y ~ x").regularization(5.0).fit(&rows)?;
        print!("{{}} {{}}", workspace.register_model(name, &bent, "shrunk")?.version, run.id());
    """)
    *versions, run_id = written.printed.split()
    assert versions == ["1", "1", "2", "2"]

    read = reader.run(f"""
        let name = r#"{NAME}"#;
        assert!(workspace.dataset_version(name, 1)?.equals(&rows));
        assert_eq!(workspace.dataset(name)?.height(), 3);
        let run = workspace.run("{run_id}")?;
        assert_eq!(run.metric("loss")?, 0.25);
        let error = |model: Model| metrics::rmse(&model.transform(&rows)?, "y");
        assert!(error(run.model()?)? < 1e-6 && error(workspace.model_version(name, 1)?)? < 1e-6);
        assert!(error(workspace.model(name)?)? > 1.0);
        let runs = workspace.experiment(name)?.runs()?;
        let (models, datasets) = (workspace.models()?, workspace.datasets()?);
        for refusal in [
            workspace.dataset_version(name, 9).err(), workspace.model("absent").err(), run.metric("gain").err(),
            workspace.save_dataset("../up", &rows).err(), run.log_parameter("depth", 4).err(),
        ] {{
            println!("{{}}", refusal.unwrap());
        }}
    """)
    for words in ["`tag_Status`", "no version 9", "no model `absent`", "no metric `gain`", "`../up`", "already `3`"]:
        assert words in read.printed
    columns = "name, status, loss, typeof(depth), code, team, tag_status, seconds > 0"
    assert reader.run(f"%sql SELECT {columns} FROM runs").rows == [
        ["first", "finished", "0.25", "bigint", "007", "red", "draft", "true"]
    ]
    assert reader.run("%sql SELECT version, description FROM models").rows == [["1", "straight"], ["2", "shrunk"]]
    assert reader.run("%sql SELECT version, `rows` FROM datasets WHERE name = :name").rows == [["1", "200"], ["2", "3"]]

    if server:
        run = server.get("runs/get", run_id=run_id)["run"]
        assert run["info"]["status"] == "FINISHED"
        assert pairs(run["data"]["params"]) == {"depth": "3", "code": "007"}
        assert pairs(run["data"]["metrics"]) == {"loss": 0.25}
        assert server.get("model-versions/get", name=NAME, version=2)["model_version"]["description"] == "shrunk"
        source = server.get("model-versions/get", name=f"oxbook-dataset.{NAME}", version=1)["model_version"]["source"]
        content = server.read("api/2.0/mlflow-artifacts/artifacts" + urllib.parse.urlparse(source).path)
        table = pyarrow.parquet.read_table(io.BytesIO(content))
        assert (len(table), table.schema.field("at").type.unit) == (200, "us")


def test_two_kernels_at_once_never_share_a_version(kernels):
    cell = """
        std::fs::write("ready-{me}", "")?;
        while !std::fs::exists("ready-{other}")? {{ std::thread::sleep(std::time::Duration::from_millis(1)); }}
        for turn in 0..8 {{
            let frame = df!("kernel" => [{me}], "turn" => [turn])?;
            let version = workspace.save_dataset("shared", &frame)?.version;
            assert!(workspace.dataset_version("shared", version)?.equals(&frame));
            println!("{{version}}");
        }}
    """
    replies = at_once(kernels, [cell.format(me=0, other=1), cell.format(me=1, other=0)])
    assert sorted(int(version) for reply in replies for version in reply.printed.split()) == list(range(1, 17))


def test_a_search_records_each_trial_and_its_model(kernels, server):
    kernel = kernels[0]
    submitted = kernel.run("""
        let experiment = workspace.experiment("search")?.tag("team", "blue");
        let submission = experiment.submit(&AutoMl::regression("y").time_limit(2), &rows)?;
        let (best, trials) = (submission.best_run(), submission.trials()?);
        assert!(workspace.run(&best.id())?.model()?.transform(&rows)?.equals(&best.model()?.transform(&rows)?));
        assert!(experiment.submit(&AutoMl::regression("absent"), &rows).is_err());
        let (runs, best_id) = (experiment.runs()?, best.id());
    """)
    assert "not fully recorded" not in submitted.printed and "another column" not in submitted.printed
    searches = kernel.run("%sql SELECT status, team, error LIKE '%absent%' FROM runs WHERE parent_run IS NULL").rows
    assert searches == [["finished", "blue", "NULL"], ["failed", "blue", "true"]]
    [[recorded, tried]] = kernel.run("""%%sql
        SELECT count(r.run_id), count(*) FROM trials t
        LEFT JOIN runs r ON r.trial = t.trial AND r.model = t.model AND r.score <=> t.score AND r.team = 'blue'
    """).rows
    assert recorded == tried and int(tried) > 1
    [[best_id, parent_id, *types]] = kernel.run("""%%sql
        SELECT r.run_id, p.run_id, typeof(r.trial), typeof(r.score) FROM runs r
        JOIN runs p ON r.parent_run = p.run_id AND r.trial = p.best_trial WHERE r.run_id = :best_id
    """).rows
    assert types == ["bigint", "double"]
    if server:
        assert pairs(server.get("runs/get", run_id=best_id)["run"]["data"]["tags"])["mlflow.parentRunId"] == parent_id


@pytest.mark.heavy
def test_what_others_do_on_mlflow_does_not_get_in_the_way(tmp_path):
    with (
        closing(Mlflow(tmp_path, "--enable-workspaces")) as mlflow,
        closing(Kernel(tmp_path, env=environment(MLFLOW_TRACKING_URI=mlflow.uri))) as kernel,
    ):
        mlflow.wait()
        kernel.run(ROWS)
        kernel.run('let workspace = Workspace::open("")?; workspace.save_dataset("before", &rows)?;')
        run = kernel.run('let run = workspace.experiment("steps")?.start_run("r")?; print!("{}", run.id());').printed
        mlflow.post("runs/log-metric", {"run_id": run, "key": "loss", "value": 9, "timestamp": 1, "step": 50})
        assert kernel.run('run.log_metric("loss", 0.5)?; run.metric("loss")?').value == "0.5"

        for name in ["oxbook-files", "steps"]:
            found = mlflow.get("experiments/get-by-name", experiment_name=name)["experiment"]
            mlflow.post("experiments/delete", {"experiment_id": found["experiment_id"]})
        assert kernel.run('workspace.save_dataset("after", &rows)?.version').value == "1"
        assert "Restore it" in kernel.fail('workspace.experiment("steps")?.start_run("r")?;')

        mlflow.post("workspaces", {"name": "team"}, version=3)
        kernel.run("%env MLFLOW_WORKSPACE=team")
        kernel.run('let team = Workspace::open("")?; team.save_dataset("ours", &rows)?;')
        assert kernel.run('(team.datasets()?.height(), team.dataset("ours")?.height())').value == "(1, 200)"
        assert "ours" in kernel.fail('workspace.dataset("ours")?')


def test_format_1_opens_and_losing_it_does_not_lose_a_search(tmp_path):
    shutil.copytree(Path(__file__).parent / "fixtures/workspace-1", tmp_path / "old")
    with closing(Kernel(tmp_path, env=environment())) as kernel:
        kernel.run(ROWS)
        reply = kernel.run("""
            let old = Workspace::open("old")?;
            assert!(metrics::rmse(&old.model("line")?.transform(&old.dataset("points")?)?, "y")? < 1e-6);
            let watched = old.experiment("doomed")?;
            let remover = std::thread::spawn(move || {
                while watched.runs().unwrap().height() == 0 { std::thread::sleep(std::time::Duration::from_millis(1)); }
                std::fs::rename("old", "moved").unwrap();
            });
            let submission = old.experiment("doomed")?.submit(&AutoMl::regression("y").time_limit(2), &rows)?;
            remover.join().unwrap();
            metrics::r2(&submission.best_run().model()?.transform(&rows)?, "y")? > 0.9
        """)
    assert reply.value == "true"
    assert "not fully recorded: cannot use the workspace `old`" in reply.printed

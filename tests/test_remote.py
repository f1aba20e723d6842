"""Reading from Azure, S3 and the web, against emulators on loopback."""

import datetime as dt
import io
import itertools
import os
import random
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import boto3
import nbformat
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import stores
from azure.storage.blob import BlobServiceClient, generate_container_sas
from frontend import Kernel, lacking
from nbclient import NotebookClient
from stores import ACCOUNT, KEY, Proxy

HOST = f"{ACCOUNT}.blob.core.windows.net"
PUBLIC, PRIVATE = f"wasbs://public@{HOST}", f"wasbs://private@{HOST}"
EXPIRY = dt.datetime.now(dt.UTC) + dt.timedelta(days=1)
SAS = generate_container_sas(ACCOUNT, "private", account_key=KEY, permission="rl", expiry=EXPIRY)
SIGNATURE = SAS.split("sig=")[1].split("%")[0][:20] or SAS[-20:]


def parquet(columns, **options):
    out = io.BytesIO()
    pq.write_table(pa.table(columns), out, **options)
    return out.getvalue()


NOISE = random.Random(1)
WIDE = parquet({"n": range(200_000), "noise": [NOISE.randbytes(20) for _ in range(200_000)]}, row_group_size=20_000)
FILES = {
    "rides/year=2018/a b.parquet": parquet({"n": [1, 2]}),
    "rides/year=2019/a b.parquet": parquet({"n": [4]}),
    "rides/year=2020/a b.parquet": parquet({"n": [8]}),
    "rides/_SUCCESS": b"done",
    "fares.csv": b"n;fare\n1;2,5\n" + b"0;1,5\n" * 1000,
    "wide.parquet": WIDE,
}


@pytest.fixture(scope="module")
def blobs():
    if not shutil.which("azurite-blob"):
        lacking("Azurite needs npm")
    with stores.azurite() as port, Proxy(port) as proxy:
        credential = {"account_name": ACCOUNT, "account_key": KEY}
        proxy.client = BlobServiceClient(f"http://127.0.0.1:{port}/{ACCOUNT}", credential)
        for name, access in [("public", "container"), ("private", None)]:
            container = proxy.client.create_container(name, public_access=access)
            for path, content in FILES.items():
                container.upload_blob(path, content)
        yield proxy


@pytest.fixture(scope="module")
def buckets():
    with stores.moto() as port, Proxy(port) as proxy:
        keys = {"aws_access_key_id": "tester", "aws_secret_access_key": "tester", "region_name": "us-east-1"}
        proxy.client = boto3.client("s3", endpoint_url=f"http://127.0.0.1:{port}", **keys)
        for bucket, access in [("public", "public-read"), ("private", "private")]:
            proxy.client.create_bucket(Bucket=bucket, ACL=access)
            for path, content in FILES.items():
                proxy.client.put_object(Bucket=bucket, Key=path, Body=content, ACL=access)
        yield proxy


@pytest.fixture
def metadata():
    with Proxy() as mock:
        yield mock


@pytest.fixture
def environment(blobs, buckets, metadata):
    """Every address that a reader could ask is one of these servers."""
    blobs.reset()
    buckets.reset()
    return os.environ | {
        "AZURE_STORAGE_ENDPOINT": f"{blobs.url}/{ACCOUNT}",
        "AWS_ENDPOINT_URL": buckets.url,
        "AWS_REGION": "us-east-1",
        "AWS_METADATA_ENDPOINT": metadata.url,
        "AZURE_MSI_ENDPOINT": metadata.url,
        "IDENTITY_ENDPOINT": metadata.url,
        "GCE_METADATA_HOST": metadata.url.removeprefix("http://"),
        "GCE_METADATA_IP": metadata.url.removeprefix("http://"),
    }


@pytest.fixture
def kernel(environment, tmp_path):
    started = Kernel(tmp_path, env=environment)
    yield started
    started.close()


def view(url, options=""):
    return f"CREATE OR REPLACE TEMP VIEW v USING parquet OPTIONS (path '{url}'{options}); SELECT sum(n) FROM v"


def test_public_data_is_read_with_no_credential(kernel, blobs, metadata):
    kernel.run(f"%env AZURE_STORAGE_ACCOUNT_NAME={ACCOUNT}")
    for root in [PUBLIC, f"abfss://public@{ACCOUNT}.dfs.core.windows.net", "az://public", "s3://public"]:
        assert kernel.query(f"SELECT * FROM parquet.`{root}/rides` WHERE n = 4").to_pylist() == [{"n": 4, "year": 2019}]
        assert kernel.value(f"SELECT sum(n) FROM parquet.`{root}/rides/year=201*/*.parquet`") == 7
        assert kernel.value(f"SELECT max(fare) FROM csv.`{root}/fares.csv`") == 2.5
        assert "nothing" in kernel.fail(f"%sql SELECT * FROM parquet.`{root}/nothing`")
    web = f"{blobs.url}/{ACCOUNT}/public"
    assert kernel.value(f"SELECT count(*) FROM parquet.`{web}/wide.parquet`") == 200_000
    assert kernel.value(f"SELECT max(fare) FROM csv.`{web}/fares.csv`") == 2.5
    assert metadata.requests == []


def test_google_storage_is_read_through_its_xml_interface(kernel, buckets, metadata):
    assert kernel.value(view("gs://public/rides", f", endpoint '{buckets.url}'")) == 15
    assert metadata.requests == []


def test_instance_metadata_is_asked_only_after_opting_in(kernel, metadata):
    for url in [f"{PRIVATE}/rides", "s3://private/rides"]:
        metadata.reset()
        assert "give a credential" in kernel.fail(f"%sql {view(url)}")
        assert metadata.requests == []
        kernel.fail("%sql " + view(url, ", instance_metadata true"))
        assert metadata.requests


@pytest.mark.parametrize(
    ("first", "url", "options"),
    [
        (f"%sql SET fs.azure.sas.private.{HOST} = {SAS}", f"{PRIVATE}/rides", ""),
        (f"%sql SET fs.azure.account.key.{HOST} = '{KEY}'", f"{PRIVATE}/rides", ""),
        (f"%env AZURE_STORAGE_SAS_TOKEN=?{SAS}", f"{PRIVATE}/rides", ""),
        ("", f"{PRIVATE}/rides", f", sas_token '{SAS}'"),
        ("", f"{PRIVATE}/rides", f", account_key '{KEY}'"),
        ("", f"{PRIVATE}/rides?{SAS}", ""),
        ("", "s3://private/rides", f", access_key_id 'tester', secret_access_key '{KEY}'"),
    ],
    ids=["set sas", "set key", "environment", "sas option", "key option", "url", "s3"],
)
def test_a_credential_opens_private_data_and_is_never_shown(kernel, first, url, options):
    replies = [kernel.run(first), kernel.run(f"%sql {view(url, options)}")]
    assert replies[-1].rows == [["15"]]
    statements = [
        "EXPLAIN SELECT * FROM v",
        "DESCRIBE v",
        view(url.replace("rides", "missing"), options),
        view(url, options + " oops"),
        f"CREATE TABLE linked USING parquet OPTIONS (path '{url}'{options})",
        "CREATE TABLE copied AS TABLE v",
    ]
    replies += [kernel.attempt(code) for code in [*(f"%sql {text}" for text in statements), "%history", "%env"]]
    shown = [
        str(message["content"])
        for reply in replies
        for message in reply.messages
        if message["msg_type"] != "execute_input"
    ]
    saved = [file.read_text(errors="replace") for file in kernel.folder.rglob("*") if file.is_file()]
    assert saved and not [text for text in shown + saved if SIGNATURE in text or KEY[:20] in text]


def test_only_the_needed_partitions_row_groups_and_columns_are_fetched(kernel, blobs):
    assert kernel.value(f"SELECT sum(n) FROM parquet.`{PUBLIC}/rides` WHERE year = 2018") == 3
    assert not [request for request in blobs.requests if "year=2019" in request]
    for query in ["SELECT sum(n) FROM {}", "SELECT max(hex(noise)) FROM {} WHERE n < 10"]:
        blobs.reset()
        kernel.query(query.format(f"parquet.`{PUBLIC}/wide.parquet`"))
        assert blobs.bytes < len(WIDE) / 3


def test_a_listing_of_several_pages_is_whole(kernel, buckets):
    def put(n):
        buckets.client.put_object(Bucket="public", Key=f"many/{n:04}.txt", Body=f"n\n{n}\n", ACL="public-read")

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(put, range(1010)))
    assert kernel.value("SELECT sum(n) FROM csv.`s3://public/many/?00[12].txt`") == 1 + 2 + 1001 + 1002
    assert any("continuation-token" in request for request in buckets.requests)


@pytest.mark.parametrize("fault", ["throttle", "cut"])
@pytest.mark.parametrize(("table", "total"), [("parquet.`{}/rides`", 15), ("csv.`{}/fares.csv`", 1)])
def test_a_passing_fault_is_retried_and_a_lasting_one_reported(kernel, blobs, fault, table, total):
    query, turns = f"SELECT sum(n) FROM {table.format(PUBLIC)}", itertools.count()
    blobs.fault = lambda request: fault if request.startswith("GET") and "comp=list" not in request else None
    assert "public" in kernel.fail(f"%sql {query}")
    blobs.fault = lambda request: fault if next(turns) % 3 < 2 and len(blobs.requests) < 9 else None
    blobs.requests.clear()
    assert kernel.value(query) == total


@pytest.mark.parametrize("stalled", ["comp=list", "year=2018", "year=2019"])
def test_a_stalled_read_can_be_interrupted(kernel, blobs, stalled):
    kernel.run("let kept = 7;")
    blobs.fault = lambda request: "stall" if stalled in request else None
    reply = kernel.attempt(f"%sql SELECT sum(n) FROM parquet.`{PUBLIC}/rides`", interrupt_on="stream")
    assert reply.content["ename"] == "Interrupted" and "public" in reply.printed
    assert kernel.run("kept").value == "7"


def test_the_explore_notebook_opens_only_its_months(kernel, blobs, environment, tmp_path):
    stand_in = Path(kernel.run('print!("{}", taxi::stand_in()?);').printed)
    container = blobs.client.get_container_client("public")
    for file in stand_in.rglob("*.parquet"):
        container.upload_blob(f"yellow/{file.relative_to(stand_in)}", file.read_bytes())
    notebook = nbformat.read(Path(__file__).parent.parent / "notebooks/01-explore.ipynb", as_version=4)
    client = NotebookClient(notebook, timeout=600, resources={"metadata": {"path": str(tmp_path)}})
    client.execute(env=environment | {"TAXI_SOURCE": f"{PUBLIC}/yellow"})
    print(len(blobs.requests), "requests")
    assert 0 < len(blobs.requests) < 40
    assert all("puYear=2018/puMonth=5" in request or "puYear=2018/puMonth=6" in request for request in blobs.requests)


def listed(store):
    """The folders that were listed."""
    return {found[1] for request in store.requests if (found := re.search("prefix=([^&]*)", request))}


@pytest.fixture(scope="module")
def months(buckets, blobs):
    for year, month in itertools.product([2018, 2019, 2020], [1, 2, 10]):
        key, content = f"months/y={year}/m={month}/a.parquet", parquet({"n": [year * 100 + month]})
        buckets.client.put_object(Bucket="public", Key=key, Body=content, ACL="public-read")
        blobs.client.get_container_client("public").upload_blob(key, content)


@pytest.mark.parametrize(
    ("query", "total", "unlisted"),
    [
        ("FROM t WHERE y = 2019 AND m > 2", 201910, ["2018", "2020", "m=2"]),
        ("FROM t x WHERE x.y * 100 + m IN (202001, 202002) AND n > 0", 404003, ["y=2018/m", "m=10"]),
        ("FROM range(1) JOIN t ON id = 0 WHERE make_date(y, 1, 1) < '2019-01-01'", 605413, ["2019"]),
        ("FROM t WHERE y = 1999", None, ["2019"]),
        ("FROM t WHERE y = 2018 OR n = 202010", 807423, []),
        ("FROM t RIGHT JOIN range(2019, 2020) ON y = id WHERE y IS NULL HAVING count(*) = 0", None, []),
        ("FROM t, (SELECT 2018 AS y) o WHERE o.y = 2018 AND m = 1", 605703, ["m=2"]),
    ],
)
def test_only_the_partitions_that_a_query_can_need_are_listed(kernel, buckets, blobs, months, query, total, unlisted):
    for store, root in [(buckets, "s3://public"), (blobs, PUBLIC)]:
        kernel.run(f"%sql CREATE OR REPLACE TEMP VIEW t USING parquet OPTIONS (path '{root}/months')")
        assert not any("2020" in folder for folder in listed(store))
        store.reset()
        assert kernel.value(f"SELECT sum(n) {query}") == total
        assert not [folder for folder in listed(store) if any(part in folder for part in unlisted)]
        whole = [request for request in store.requests if re.search("prefix=months/(&|$)", request)]
        assert not unlisted or all("delimiter" in request for request in whole)


def test_braces_choose_folders(kernel, months):
    for root in ["s3://public", PUBLIC]:
        found = kernel.query(f"SELECT y, m FROM parquet.`{root}/months/y={{2018,2020}}/m=1{{,0}}` ORDER BY n")
        assert found.to_pydict() == {"y": [2018, 2018, 2020, 2020], "m": [1, 10, 1, 10]}


@pytest.mark.parametrize("key", ["gaps//a", "gaps2/{x}/Köln 100%+"])
def test_an_odd_key_is_read(kernel, blobs, buckets, key):
    for ending, content in [("parquet", parquet({"n": [3]})), ("csv", b"n\n3\n")]:
        name = f"{ending}-{key}.{ending}"
        buckets.client.put_object(Bucket="private", Key=name, Body=content)
        blobs.client.get_container_client("private").upload_blob(name, content)
        stores = [("s3://private", "access_key_id 'a', secret_access_key 'b'"), (PRIVATE, f"account_key '{KEY}'")]
        for (root, options), path in itertools.product(stores, [name, name.split("/")[0]]):
            assert kernel.value(view(f"{root}/{path}", f", {options}").replace("USING parquet", f"USING {ending}")) == 3


@pytest.mark.parametrize("stalled", ["comp=list", "year=2019"])
def test_a_silent_store_is_given_up(kernel, blobs, stalled):
    blobs.fault = lambda request: "stall" if stalled in request else None
    assert "`timeout`" in kernel.fail("%sql " + view(f"{PUBLIC}/rides", ", timeout 1"))

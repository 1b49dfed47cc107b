"""A real Spark Connect server on loopback, and Parquet that only its executors read."""

import os
import socket
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import duckdb
import pytest

import ndlgen
from ndlgen import DataOptions, EngineError, InputError, LimitError, RunOptions
from ndlgen.data.store import database
from ndlgen.engines.spark.session import has_java
from tests.engines.fixtures import free_port, needs
from tests.support import cli, rq

pytest.importorskip("grpc_status", reason="pip install 'pyspark[connect]'")
pytestmark = [needs("spark"), pytest.mark.xdist_group("spark-connect")]

RULES = "staff(X) :- worksFor(X, Y). worksFor(X, Y) :- boss(X)."
FIRM, STAFF = ndlgen.loads(RULES), "?(X) :- staff(X)."


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    import pyspark

    if not has_java():
        pytest.skip("the server needs Java")
    port, home = free_port(), tmp_path_factory.mktemp("connect")
    settings = {
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": port,
        "spark.ui.enabled": "false",
        "spark.sql.shuffle.partitions": 2,
    }
    command = [Path(pyspark.__file__).parent / "bin/spark-submit", "--master", "local[2]"]
    command += [f"--conf={name}={value}" for name, value in settings.items()]
    command += ["--class", "org.apache.spark.sql.connect.service.SparkConnectServer"]
    local = {"SPARK_LOCAL_IP": "127.0.0.1", "SPARK_HOME": str(Path(pyspark.__file__).parent)}
    with (
        (home / "log").open("w") as log,
        subprocess.Popen(
            [*command, "spark-internal"], cwd=home, env=os.environ | local, stdout=log, stderr=log
        ) as server,
    ):
        try:
            for _ in range(600):
                assert server.poll() is None, (home / "log").read_text()
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.2)
            yield f"sc://127.0.0.1:{port}"
        finally:
            server.kill()


@pytest.fixture
def lake(tmp_path):
    """One table is a file, and one a folder of them."""
    (folder := tmp_path / "a lake" / "worksFor").mkdir(parents=True)
    duckdb.sql("SELECT 'ann' AS name").write_parquet(str(folder.with_name("boss.parquet")))
    duckdb.sql("SELECT 'bo' AS a, 7 AS b").write_parquet(str(folder / "0.parquet"))
    duckdb.sql("SELECT 'cy' AS a, NULL::int AS b").write_parquet(str(folder / "1.parquet"))
    return f"file://{folder.parent}"


def run(address, query=STAFF, data=(), reasoner=FIRM, data_options=None, **options):
    options = RunOptions(connect=address, **options)
    return reasoner.run(query, data, engine="spark", options=options, data_options=data_options)


def test_this_machines_facts_are_sent(address):
    rows = [(f"e\t{n}", "é") for n in range(500)]
    found = run(address, data={"worksFor": rows, "boss": ["ann"]})
    assert list(found) == sorted([("ann",), *(row[:1] for row in rows)])


def test_recursion(address):
    reasoner = ndlgen.loads("r(X, Z) :- r(X, Y), r(Y, Z).", beyond_ql=True)
    found = run(address, "?(X) :- r(X, c).", {"r": [("a", "b"), ("b", "c")]}, reasoner)
    assert list(found) == [("a",), ("b",)]


def test_the_callers_session_keeps_its_views(address):
    from pyspark.sql.connect.session import SparkSession

    session = SparkSession(address)
    session.sql("SELECT 'mine' AS c0").createOrReplaceTempView("boss")
    options, many = RunOptions(session=session), {"boss": list(map(str, range(200)))}
    assert len(FIRM.run(STAFF, many, engine="spark", options=options)) == 200
    own = DataOptions(columns=["boss(c0)=boss"])
    assert list(FIRM.run(STAFF, options=options, data_options=own)) == [("mine",)]
    session.stop()


def test_parquet_stays_with_the_executors(address, lake, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "started", None)
    monkeypatch.setattr(database, "_shared", None)
    reading, out = DataOptions(spark_input=lake), tmp_path / "out"
    assert list(run(address, data_options=reading)) == [("ann",), ("bo",)]
    found = run(address, data_options=reading, output=out.as_uri())
    assert "".join(part.read_text() for part in sorted(out.glob("part-*"))) == "ann\nbo\n"
    assert list(found) == [("ann",), ("bo",)]


def test_no_file_is_passed_over(address, lake):
    folder, reading = Path(lake.removeprefix("file://")), DataOptions(spark_input=lake)
    (folder / "worksFor/0.parquet").rename(folder / "worksFor/000000_0")
    (folder / "worksFor/1.parquet").unlink()
    (folder / "staff.csv").write_text("di\n")
    with pytest.warns(match=r"staff\.csv: this is left out"):
        assert list(run(address, data_options=reading)) == [("ann",), ("bo",)]
    (folder / "staff.csv").unlink()
    duckdb.sql("SELECT 'cy' AS c, 8 AS d").write_parquet(str(folder / "worksFor/1.parquet"))
    with pytest.raises(InputError, match="columns are a, b, c, d"):
        run(address, data_options=reading)
    (folder / "worksFor/2024").mkdir()
    (folder / "worksFor/1.parquet").rename(folder / "worksFor/2024/1.parquet")
    with pytest.raises(InputError, match="COLUMN=VALUE"):
        run(address, data_options=reading)


def test_from_the_command_line(address, lake, tmp_path):
    (tmp_path / "o.dlgp").write_text(RULES)
    (tmp_path / "q.rq").write_text(rq("SELECT (COUNT(*) AS ?n) { ?x <worksFor> ?y }"))
    flags = ["--connect", address, "--spark-input", f"{lake}/worksFor/0.parquet"]
    found = cli("run", "o.dlgp", "q.rq", *flags, "--map", "0(a,b)=worksFor", cwd=tmp_path)
    assert (found.stdout, found.stderr) == ("1\n", "")
    flags += ["--map", "0(a,b)=worksFor", "--spark-output", (tmp_path / "out").as_uri()]
    assert cli("run", "o.dlgp", "q.rq", *flags, cwd=tmp_path).returncode == 0
    assert "".join(part.read_text() for part in tmp_path.glob("out/part-*")).startswith('"1"^^')


def test_mistakes(address, tmp_path):
    for folder in tmp_path, tmp_path / "absent":
        with pytest.raises(InputError, match=r"no \.parquet file"):
            run(address, data_options=DataOptions(spark_input=folder.as_uri()))
    with pytest.raises(InputError, match="cannot see this machine's folders"):
        run(address, data={"boss": ["ann"]}, output=tmp_path / "out")
    with pytest.raises(InputError, match="only Spark reads this"):
        FIRM.run(STAFF, data_options=DataOptions(spark_input=tmp_path.as_uri()))
    with pytest.raises(EngineError, match="spark failed"):
        run(f"sc://127.0.0.1:{free_port()}", data={"boss": ["ann"]})


def test_a_time_limit_stops_the_servers_work(address):
    data = {"boss": list(map(str, range(3000)))}
    with pytest.raises(LimitError):
        run(address, "?(X, Y, Z) :- boss(X), boss(Y), boss(Z).", data, timeout=4)
    assert run(address, data={"boss": ["ann"]}, timeout=120)

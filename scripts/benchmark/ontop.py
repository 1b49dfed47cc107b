"""SPARQL over tables beside Ontop 5.3, on one PostgreSQL server.

Each suite is loaded into a schema of its own name, which is replaced. Our answers must be the
expected ones. A query on which Ontop fails, or gives another number of rows, has no ratio.
"""

import csv
import io
import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from types import ModuleType

import ndlgen
from scripts.benchmark.corpus import SHARED
from scripts.benchmark.process import NDLGEN, Record, timed, verify

_SUITES = ("npd", "gtfs", "lubm4obda")
_LIMIT = 120
_QUIET = '<configuration><root level="OFF"/></configuration>'
_COPIES, _OFFSET = 10, 100_000_000


@dataclass(frozen=True)
class _Suite:
    name: str
    url: str
    lib: Path
    workspace: Path

    @property
    def files(self) -> tuple[Path, Path]:
        """The ontology and the mapping."""
        folder, ontology, mapping, *_ = _runner().BENCHMARKS[self.name]
        return SHARED / "suites" / folder / ontology, SHARED / "suites" / folder / mapping

    @property
    def queries(self) -> list[Path]:
        return sorted((SHARED / "suites" / self.name / "queries").glob("*.rq"))

    def ontop(self, verb: str) -> list[object]:
        from psycopg.conninfo import conninfo_to_dict

        at = {"port": 5432, "password": ""} | conninfo_to_dict(self.url)
        properties, log = self.workspace / "db.properties", self.workspace / "logback.xml"
        properties.write_text(
            f"jdbc.url=jdbc:postgresql://{at['host']}:{at['port']}/{at['dbname']}"
            f"?currentSchema={self.name}\njdbc.user={at['user']}\njdbc.password={at['password']}\n"
            "jdbc.driver=org.postgresql.Driver\nontop.existentialReasoning=true\n"
        )
        log.write_text(_QUIET)
        ontology, mapping = self.files
        java = ["java", f"-Dlogback.configurationFile={log}", "-Dserver.address=127.0.0.1"]
        java += ["-cp", self.lib / "*", "it.unibz.inf.ontop.cli.Ontop", verb]
        return [*java, "-p", properties, "-m", mapping, "-t", ontology]


def cold(workspace: Path, lib: Path, server: str) -> Iterator[Record]:
    """Whole processes, which both write CSV. Ours also checks that the data is consistent."""
    for suite in (_loaded(name, server, lib, workspace) for name in _SUITES):
        ontology, mapping = suite.files
        for query in suite.queries:
            command = [*NDLGEN, "run", ontology, query, "--mapping", mapping]
            ours = timed([*command, "--connect", suite.url, "--format", "csv"], _LIMIT)
            _verify(suite, query, lambda path, c=command, s=suite: _write(c, s.url, path))
            (output := workspace / "ontop.csv").write_text("")
            theirs = timed([*suite.ontop("query"), "-q", query, "-o", output], _LIMIT)
            agrees = theirs.output is not None and _count(output.read_bytes()) == _count(
                ours.output
            )
            yield {
                "query": f"{suite.name} {query.stem}",
                "ndlgen s": ours.seconds,
                "MB": ours.megabytes,
                "Ontop s": theirs.seconds if agrees else None,
                "Ontop MB": theirs.megabytes if agrees else None,
                "speed-up": theirs.seconds / ours.seconds if agrees else None,
            }


def warm(workspace: Path, lib: Path, server: str) -> Iterator[Record]:
    """The second run of a prepared query, and of the same query on Ontop's endpoint, to CSV."""
    for name in _SUITES:
        yield from _warm(_loaded(name, server, lib, workspace), name, is_as_given=True)


def tenfold(workspace: Path, lib: Path, server: str) -> Iterator[Record]:
    """The same on ten times LUBM4OBDA's rows, for which Ontop's count is the only check."""
    _multiply(suite := _loaded("lubm4obda", server, lib, workspace))
    yield from _warm(suite, f"{suite.name}×{_COPIES}", is_as_given=False)


def _warm(suite: _Suite, title: str, *, is_as_given: bool) -> Iterator[Record]:
    ontology, mapping = suite.files
    reasoner, options = ndlgen.load(ontology), ndlgen.RunOptions(connect=suite.url)
    queries = {path: reasoner.query(path) for path in suite.queries}
    reading = ndlgen.DataOptions(mapping=mapping)
    tables = reasoner.open((), queries.values(), data_options=reading, options=options)
    with _endpoint(suite) as port, tables as data:
        for query, parsed in queries.items():
            with reasoner.prepare(parsed, data, options=options) as prepared:
                answers = prepared.run(check_consistency=False)
                ours, rows = _clocked(partial(_as_csv, prepared))
            if is_as_given:
                _verify(suite, query, partial(_save, answers))
            _asked(port, query)
            theirs, their_rows = _clocked(partial(_asked, port, query))
            agrees = rows == their_rows
            yield {
                "query": f"{title} {query.stem}",
                "ndlgen ms": 1000 * ours,
                "Ontop ms": 1000 * theirs if agrees else None,
                "time ratio": ours / theirs if agrees else None,
            }


@cache
def _runner() -> ModuleType:
    sys.path.append(str(SHARED / "tools"))
    return __import__("try_suites")


def _loaded(name: str, server: str, lib: Path, workspace: Path) -> _Suite:
    os.environ["PG"] = server
    return _Suite(name, _runner().load(name), lib, workspace)


def _multiply(suite: _Suite) -> None:
    """Add copies of every row, with other integers: those are the suite's keys."""
    import psycopg

    listing = """SELECT table_name, array_agg(CASE WHEN data_type = 'integer'
        THEN column_name || ' + n * %s' ELSE column_name END ORDER BY ordinal_position)
        FROM information_schema.columns WHERE table_schema = current_schema() GROUP BY 1"""
    with psycopg.connect(suite.url) as database:
        database.execute("SET LOCAL session_replication_role = replica")
        for table, cells in database.execute(listing.replace("%s", str(_OFFSET))).fetchall():
            copies = f"{table}, generate_series(1, {_COPIES - 1}) AS n"
            database.execute(f"INSERT INTO {table} SELECT {', '.join(cells)} FROM {copies}")
        database.execute("ANALYZE")


def _write(command: list[object], url: str, path: Path) -> None:
    arguments = [*map(str, command), "--connect", url, "-o", str(path)]
    subprocess.run(arguments, check=True, capture_output=True)


def _save(answers: ndlgen.Answers, path: Path) -> None:
    with path.open("wb") as file:
        answers.write(file, "sparql-json")


def _verify(suite: _Suite, query: Path, write: Callable[[Path], None]) -> None:
    runner = _runner()
    write(path := suite.workspace / "answers.srj")
    verify(query.stem, runner.differs(runner.rows(path), runner.expected_for(query)), None)


def _as_csv(prepared: ndlgen.Prepared) -> bytes:
    prepared.run(check_consistency=False).write(stream := io.BytesIO(), "csv")
    return stream.getvalue()


def _clocked(answer: Callable[[], bytes | None]) -> tuple[float, int | None]:
    start = time.perf_counter()
    text = answer()
    return time.perf_counter() - start, _count(text)


def _count(text: bytes | None) -> int | None:
    """The distinct rows of a CSV result, with its header."""
    return len({*map(tuple, csv.reader(io.StringIO(text.decode())))}) if text else None


@contextmanager
def _endpoint(suite: _Suite) -> Iterator[int]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [*map(str, suite.ontop("endpoint")), f"--port={port}", "--disable-portal-page"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as java:
        try:
            for _ in range(_LIMIT):
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(1)
            yield port
        finally:
            java.kill()


def _asked(port: int, query: Path) -> bytes | None:
    connection = HTTPConnection("127.0.0.1", port, timeout=_LIMIT)
    headers = {"Content-Type": "application/sparql-query", "Accept": "text/csv"}
    try:
        connection.request("POST", "/sparql", query.read_bytes(), headers)
        response = connection.getresponse()
        return response.read() if response.status == 200 else None
    except (TimeoutError, HTTPException):
        return None
    finally:
        connection.close()

"""Loading: a whole ``ndlgen run`` that joins ever more facts, as CSV and as RDF."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pyoxigraph

from scripts.benchmark.corpus import CORPUS, Task, lubm_triples
from scripts.benchmark.process import NDLGEN, Record, timed, verify

NS = "http://example.org/"
TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
ONTOLOGY = f"<{NS}Person>(X) :- <{NS}Student>(X). <{NS}Course>(Y) :- <{NS}takes>(X,Y)."
QUERY = "?(X) :- Person(X), takes(X,Y), Course(Y)."
COURSES_EACH = 3
_FLOORS = {
    ".nt": """import duckdb, sys
duckdb.execute('''SELECT sum(strlen(line)) FROM read_csv(?, auto_detect=false, header=false,
    delim=chr(1), quote='', columns={'line': 'VARCHAR'})''', sys.argv[1:]).fetchall()""",
    ".ttl": "import pyoxigraph, sys\nfor _ in pyoxigraph.parse(path=sys.argv[1]): pass",
}


def students(facts: int) -> Iterator[str]:
    return (f"{NS}student{n}" for n in range(facts // (1 + COURSES_EACH)))


def enrolments(facts: int) -> Iterator[tuple[str, str]]:
    for n, student in enumerate(students(facts)):
        for k in range(COURSES_EACH):
            yield student, f"{NS}course{n // 20 + k}"


def write_csv(folder: Path, facts: int) -> None:
    with (folder / "Student.csv").open("w") as file:
        file.writelines(f"{student}\n" for student in students(facts))
    with (folder / "takes.csv").open("w") as file:
        file.writelines(f"{student},{course}\n" for student, course in enrolments(facts))


def write_ntriples(folder: Path, facts: int) -> None:
    with (folder / "data.nt").open("w") as file:
        file.writelines(f"<{student}> <{TYPE}> <{NS}Student> .\n" for student in students(facts))
        file.writelines(f"<{s}> <{NS}takes> <{c}> .\n" for s, c in enrolments(facts))


def loading(workspace: Path) -> Iterator[Record]:
    ontology, query = workspace / "loading.dlgp", workspace / "loading-query.dlgp"
    ontology.write_text(ONTOLOGY)
    query.write_text(QUERY)
    for name, write in ("CSV", write_csv), ("N-Triples", write_ntriples):
        for facts in 1_000_000, 10_000_000:
            with tempfile.TemporaryDirectory(dir=workspace) as folder:
                write(Path(folder), facts)
                run = timed([*NDLGEN, "run", ontology, query, folder], limit=600)
            verify(name, (run.output or b"").decode().split(), sorted(students(facts)))
            yield {"facts": f"{facts:,} as {name}", "s": run.seconds, "MB": run.megabytes}


def triples(workspace: Path) -> Iterator[Record]:
    """LUBM's q09 beside a process that only reads the lines, or only parses the Turtle."""
    task = Task(CORPUS / "lubm/queries/q09.rq")
    command = [*NDLGEN, "run", task.ontology, task.query]
    for universities, suffix in (30, ".nt"), (30, ".ttl"), (300, ".nt"):
        tables, path = lubm_triples(workspace, universities)
        if suffix == ".ttl":
            path = _as_turtle(path)
        run = timed([*command, path], limit=600, repeats=3)
        verify(path.name, run.output, timed([*command, tables], limit=600).output)
        floor = timed([sys.executable, "-c", _FLOORS[suffix], path], limit=600, repeats=3)
        yield {
            "file": path.name,
            "s": run.seconds,
            "MB": run.megabytes,
            "floor s": floor.seconds,
            "over floor": run.seconds / floor.seconds,
        }


def _as_turtle(path: Path) -> Path:
    if not (target := path.with_suffix(".ttl")).exists():
        prefixes = {"ub": "http://swat.cse.lehigh.edu/onto/univ-bench.owl#"}
        pyoxigraph.serialize(pyoxigraph.parse(path=path), target, prefixes=prefixes)
    return target

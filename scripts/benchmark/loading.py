"""Loading is linear: a whole ``ndlgen run`` that joins ever more facts, as CSV and as N-Triples."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from scripts.benchmark.process import NDLGEN, Record, timed, verify

NS = "http://example.org/"
TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
ONTOLOGY = f"<{NS}Person>(X) :- <{NS}Student>(X). <{NS}Course>(Y) :- <{NS}takes>(X,Y)."
QUERY = "?(X) :- Person(X), takes(X,Y), Course(Y)."
COURSES_EACH = 3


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

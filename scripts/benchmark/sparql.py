"""Filters, OPTIONAL and grouping are linear: a whole ``ndlgen run`` on ever more facts."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from scripts.benchmark.process import NDLGEN, Record, timed, verify

NS = "http://example.org/"
ONTOLOGY = "Person(X) :- Student(X). Person(X) :- score(X, Y). Course(Y) :- takes(X, Y)."
COURSES = 1_000
QUERIES = {
    "FILTER": "SELECT ?x { ?x a <Person> ; <score> ?n FILTER(?n > 990) }",
    "OPTIONAL": "SELECT ?x ?n { ?x a <Student> OPTIONAL { ?x <score> ?n FILTER(?n > 990) } }",
    "GROUP BY": "SELECT ?c (SUM(?n) AS ?total) { ?x <takes> ?c ; <score> ?n } GROUP BY ?c",
}


def score(student: int) -> int:
    return student * 7919 % 997


def write(folder: Path, students: range) -> None:
    tables = {
        "Student": (f"{NS}s{n}\n" for n in students),
        "score": (f"{NS}s{n},{score(n)}\n" for n in students),
        "takes": (f"{NS}s{n},{NS}c{n % COURSES}\n" for n in students),
    }
    for name, lines in tables.items():
        with (folder / f"{name}.csv").open("w") as file:
            file.writelines(lines)


def expected(name: str, students: range) -> list[str]:
    if name == "GROUP BY":
        totals = (sum(map(score, students[course::COURSES])) for course in range(COURSES))
        integer = "<http://www.w3.org/2001/XMLSchema#integer>"
        return [f'{NS}c{course}\t"{total}"^^{integer}' for course, total in enumerate(totals)]
    if name == "FILTER":
        return [f"{NS}s{n}" for n in students if score(n) > 990]
    return [f"{NS}s{n}\t{score(n) if score(n) > 990 else ''}" for n in students]


def sparql(workspace: Path) -> Iterator[Record]:
    ontology, query = workspace / "sparql.dlgp", workspace / "sparql.rq"
    ontology.write_text(ONTOLOGY)
    for facts in 1_000_000, 11_000_000:
        students = range(facts // 3)
        with tempfile.TemporaryDirectory(dir=workspace) as folder:
            write(Path(folder), students)
            for name, text in QUERIES.items():
                query.write_text(text)
                run = timed([*NDLGEN, "run", ontology, query, folder], limit=600, repeats=3)
                found = (run.output or b"").decode().split("\n")[:-1]
                verify(name, sorted(found), sorted(expected(name, students)))
                yield {"query": f"{name}, {facts:,} facts", "s": run.seconds, "MB": run.megabytes}

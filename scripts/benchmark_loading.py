#!/usr/bin/env python3
"""Show that loading is linear: time `ndlgen run` on ever more facts, as CSV and as N-Triples.

    scripts/benchmark_loading.py [FACTS ...]        (default: 1000000 10000000)

The query reads every fact and joins them all. Its answers are checked before a time is printed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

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


def measure(folder: Path, facts: int) -> tuple[float, float, float]:
    """The seconds, CPU seconds and peak megabytes of one whole process."""
    (folder / "ontology.dlgp").write_text(ONTOLOGY)
    (folder / "query.dlgp").write_text(QUERY)
    arguments = ["run", "ontology.dlgp", "query.dlgp", "data", "-o", "answers.tsv"]
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-m", "ndlgen", *arguments], cwd=folder) as process:
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status or not is_right(folder / "answers.tsv", facts):
        sys.exit("the run failed or gave wrong answers")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return seconds, usage.ru_utime + usage.ru_stime, megabytes


def is_right(answers: Path, facts: int) -> bool:
    """Compare by a sum of hashes: memory that we hold would count towards the next child's peak."""
    with answers.open() as file:
        return sum(hash(line[:-1]) for line in file) == sum(map(hash, students(facts)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("facts", type=int, nargs="*", default=[1_000_000, 10_000_000])
    sizes = parser.parse_args().facts
    print("| Format | Facts | Seconds | CPU seconds | Peak MB |\n|---|---:|---:|---:|---:|")
    for name, write in (("CSV", write_csv), ("N-Triples", write_ntriples)):
        for facts in sizes:
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, "data").mkdir()
                write(Path(folder, "data"), facts)
                seconds, cpu, megabytes = measure(Path(folder), facts)
            print(
                f"| {name} | {facts:,} | {seconds:.1f} | {cpu:.1f} | {megabytes:.0f} |", flush=True
            )


if __name__ == "__main__":
    main()

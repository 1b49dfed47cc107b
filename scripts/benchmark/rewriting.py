"""How small the programs are, and how quickly they are made."""

import re
import time
from collections.abc import Iterator
from functools import cache
from io import BytesIO
from pathlib import Path
from random import Random

import ndlgen
from ndlgen.data import open_data
from ndlgen.engines import get_engine
from ndlgen.logic import CQ, Term, Variable, variables
from ndlgen.xsd.literals import RDF_TYPE
from scripts.benchmark.corpus import Task, smallest_peers, tasks
from scripts.benchmark.process import NDLGEN, Record, timed, verify

_load = cache(ndlgen.load)
_CHASED = 30
"""The chase vouches for the first individuals, on which the facts of later ones do not bear."""


def size(workspace: Path) -> Iterator[Record]:
    """Body atoms against the smallest correct peer, and the time with the ontology loaded."""
    peers = smallest_peers()
    for task in tasks():
        if task.is_hard:
            continue
        reasoner = _load(task.ontology)
        query = reasoner.query(task.query)
        start = time.perf_counter()
        program = reasoner.rewrite(query).program
        milliseconds = 1000 * (time.perf_counter() - start)
        answers = BytesIO()
        with open_data([task.data(workspace)], reasoner.ontology, [query]) as data:
            get_engine("duckdb").run(program, data, ndlgen.RunOptions()).write(answers)
        verify(task.name, answers.getvalue().decode(), task.expected)
        yield {
            "query": task.name,
            "atoms": program.body_atoms,
            "peer atoms": peers[task.name],
            "size ratio": program.body_atoms / peers[task.name],
            "loaded ms": milliseconds,
        }


def families(workspace: Path) -> Iterator[Record]:
    """The hard families as given, end to end, and at larger sizes."""
    for task in tasks():
        if task.is_hard:
            run = timed([*NDLGEN, "run", task.ontology, task.query, task.data(workspace)])
            verify(task.name, run.output, task.expected.encode())
            chase = [*NDLGEN, "run", task.ontology, task.query, task.data(workspace)]
            chased = timed([*chase, "--engine", "chase"])
            verify(task.name, chased.output, task.expected.encode())
            yield _family(task.folder.name, task.ontology, task.query) | {
                "run s": run.seconds,
                "chase s": chased.seconds,
            }
    doubled = {"chain-128": _chain(128), "zigzag-63": _zigzag(63), "star-40": _star(40)}
    doubled |= {"chain-1500": _chain(1500), "path-1500": _path(1500)}
    for name, texts in doubled.items():
        ontology, query = (workspace / f"{name}-{part}.dlgp" for part in ("ontology", "query"))
        ontology.write_text(texts[0])
        query.write_text(texts[1])
        yield _family(name, ontology, query)


def start_up(workspace: Path, rapid: Path) -> Iterator[Record]:
    """Whole-process rewriting time beside Rapid's Datalog mode."""
    for task in tasks():
        if not task.is_hard:
            ours = timed([*NDLGEN, "rewrite", task.ontology, task.query], repeats=3)
            query = workspace / "rapid-query.txt"
            query.write_text(_for_rapid(task))
            command = ["java", "-jar", rapid, "DD", "FULL", task.ontology, query]
            theirs = timed(command, limit=30, repeats=3)
            if theirs.output is not None and b"<-" not in theirs.output:
                raise SystemExit(f"{task.name}: Rapid printed no rewriting")
            yield {
                "query": task.name,
                "ndlgen s": ours.seconds,
                "Rapid s": theirs.seconds,
                "time ratio": None if theirs.output is None else ours.seconds / theirs.seconds,
            }


def large_ontology(workspace: Path) -> Iterator[Record]:
    """A random taxonomy with roles and existentials, queried in the middle and at the top."""
    for axioms in 10_000, 100_000:
        rng = Random(axioms)
        roles = axioms // 50
        lines = [f"SubObjectPropertyOf(:r{i} :r{rng.randrange(i)})" for i in range(1, roles)]
        lines += [f"ObjectPropertyDomain(:r{i} :C{rng.randrange(roles)})" for i in range(roles)]
        classes = axioms * 3 // 4
        lines += [f"SubClassOf(:C{i} :C{rng.randrange(i)})" for i in range(1, classes)]
        while len(lines) < axioms:
            some = f"ObjectSomeValuesFrom(:r{rng.randrange(roles)} :C{rng.randrange(classes)})"
            lines.append(f"SubClassOf(:C{rng.randrange(classes)} {some})")
        ontology, query = workspace / "large.ofn", workspace / "large.dlgp"
        ontology.write_text("\n".join(["Prefix(:=<urn:x:>)", "Ontology(", *lines, ")"]))
        facts = [
            f"<urn:x:{i}> <{RDF_TYPE}> <urn:x:C{rng.randrange(classes)}> .\n"
            f"<urn:x:{i}> <urn:x:r{rng.randrange(roles)}> <urn:x:{i // 2}> .\n"
            for i in range(axioms)
        ]
        (data := workspace / "large.nt").write_text("".join(facts))
        (sample := workspace / "sample.nt").write_text("".join(facts[:_CHASED]))
        for level, n in {"middle": roles // 10, "top": 0}.items():
            query.write_text(f"?(X) :- C{n}(X), r{n}(X, Y), C{n + 1}(Y).")
            run = timed([*NDLGEN, "rewrite", ontology, query])
            answered = timed([*NDLGEN, "run", ontology, query, data], limit=300)
            chased = timed([*NDLGEN, "run", ontology, query, sample, "--engine", "chase"], 600)
            found = (answered.output or b"").split()
            first = [name for name in found if int(name.rpartition(b":")[2]) < _CHASED]
            verify(level, first, None if chased.output is None else chased.output.split())
            yield {
                "axioms, query": f"{axioms:,}, {level}",
                "clauses": (run.output or b"").count(b":-"),
                "s": run.seconds,
                "MB": run.megabytes,
                "run s": answered.seconds,
                "run MB": answered.megabytes,
            }


def _family(name: str, ontology: Path, query: Path) -> Record:
    reasoner = _load(ontology)
    atoms = len(list(reasoner.query(query).atoms()))
    clauses = len(reasoner.rewrite(query).program.clauses)
    return {
        "family": name,
        "query atoms": atoms,
        "clauses": clauses,
        "clauses an atom": clauses / atoms,
        "rewrite s": timed([*NDLGEN, "rewrite", ontology, query], repeats=3).seconds,
    }


def _chain(n: int) -> tuple[str, str]:
    rules = [f"r{i}(X, Y), r{i + 1}(Y, X) :- a{i}(X)." for i in range(1, n)]
    atoms = [f"r{i}(V{i}, V{i + 1})" for i in range(1, n + 1)]
    return "\n".join(rules), f"?(V1, V{n + 1}) :- {', '.join(atoms)}."


def _path(n: int) -> tuple[str, str]:
    """One that may leave the data anywhere, into a model without end."""
    atoms = (f"r(V{i}, V{i + 1})" for i in range(n))
    return "r(X, Y), p(Y) :- p(X).", f"?(V0) :- {', '.join(atoms)}."


def _zigzag(n: int) -> tuple[str, str]:
    """The longest zigzag of the corpus, with its sequence of roles repeated."""
    given = next(task for task in tasks() if task.folder.name == "zigzag-31")
    roles = re.findall(r"([rs])\(", given.query.read_text())
    atoms = [f"{roles[i % len(roles)]}(V{i}, V{i + 1})" for i in range(n)]
    return given.ontology.read_text(), f"?(V0, V{n}) :- {', '.join(atoms)}."


def _star(k: int) -> tuple[str, str]:
    arms = range(1, k + 1)
    rules = [f"r(Y, X), b(Y), {', '.join(f't{i}(Y, X)' for i in arms)} :- a(X)."]
    rules += [f"r(X, Y), s{i}(X, Y) :- b(X)." for i in arms]
    atoms = [f"r(Z, Y{i}), s{i}(W{i}, Y{i}), t{i}(W{i}, U{i}), d{i}(U{i})" for i in arms]
    return "\n".join(rules), f"?(X) :- r(Z, X), {', '.join(atoms)}."


def _for_rapid(task: Task) -> str:
    cq: CQ = _load(task.ontology).query(task.query).disjuncts[0]
    numbers = {variable: i for i, variable in enumerate(variables(cq.atoms))}

    def terms(args: tuple[Term, ...]) -> str:
        return ",".join(f"?{numbers[t]}" if isinstance(t, Variable) else t.text for t in args)

    body = ",".join(f"<{atom.predicate.name}>({terms(atom.args)})" for atom in cq.atoms)
    return f"Q({terms(cq.answer)}) <- {body}\n"

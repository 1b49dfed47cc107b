"""How quickly the programs run, beside Rapid's, on LUBM∃20."""

import json
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import ndlgen
from ndlgen.emit.sql import SPARK, table_names
from ndlgen.logic import Atom, Clause, Predicate, Variable
from ndlgen.read.dlgp import parse_clauses
from scripts.benchmark.corpus import Task, lubm, tasks
from scripts.benchmark.process import NDLGEN, Record, Run, timed, verify

_LIMIT = 60
_READ_ONLY = """
import duckdb, json, sys
for path, arity in json.loads(sys.argv[1]):
    columns = {f"c{i}": "VARCHAR" for i in range(arity)}
    lengths = ", ".join(f"sum(strlen({column}))" for column in columns)
    duckdb.execute(
        f"SELECT {lengths} FROM read_csv(?, auto_detect=false, header=false, columns={columns})",
        [path],
    ).fetchall()
"""
_PLAIN_SPARK = """
import json, os, pathlib, sys, tempfile
from pyspark.sql import SparkSession
os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
settings = {"spark.ui.enabled": False, "spark.driver.memory": "4g"}
settings["spark.sql.shuffle.partitions"] = 2 * os.cpu_count()
spark = SparkSession.builder.master("local[*]").config(map=settings).getOrCreate()
for name, path, arity in json.loads(sys.argv[2]):
    spark.read.csv(path, ", ".join(f"c{i} STRING" for i in range(arity))).createTempView(name)
rows = spark.sql(open(sys.argv[1]).read())
with tempfile.TemporaryDirectory() as folder:
    rows.sort(*rows.columns).write.csv(f"{folder}/out", sep="\\t")
    for part in sorted(pathlib.Path(folder).glob("out/part-*")):
        sys.stdout.buffer.write(part.read_bytes())
"""
_GROUND = """
import clingo, sys
control = clingo.Control(["--warn=none"])
for path in sys.argv[1:]:
    control.load(path)
control.ground()
control.solve(on_model=lambda model: print("\\n".join(sorted(str(model).split()))))
"""


def souffle(workspace: Path) -> Iterator[Record]:
    """Our program as ``rewrite`` emits it, and Rapid's two, on the same fact files."""
    facts = _souffle_facts(workspace, 10)
    for task in _with_rapid():
        runs = {"ndlgen": _on_souffle(workspace, facts, _ours(task, "souffle"), 3)}
        for kind, clauses in _rapid_programs(task):
            runs[kind] = _on_souffle(workspace, facts, _as_souffle(clauses, facts), 3)
        yield _compared(task, runs)


def clingo(workspace: Path) -> Iterator[Record]:
    """The same on clingo. Each program is given just the predicates that it mentions."""
    facts = workspace / "lubm10.lp"
    facts.mkdir(exist_ok=True)
    for table in lubm(workspace, 10).glob("*.csv"):
        rows = table.read_text().replace(",", '","').splitlines()
        name = _lowered(table.stem)
        (facts / f"{name}.lp").write_text("".join(f'{name}("{row}").\n' for row in rows))

    def run(text: str) -> Run:
        program = workspace / "program.lp"
        program.write_text(text)
        mentioned = set(re.findall(r"\b(\w+)\(", re.sub(r"(?m)^%.*", "", text)))
        files = [file for file in sorted(facts.iterdir()) if file.stem in mentioned]
        return timed([sys.executable, "-c", _GROUND, program, *files], _LIMIT / 2)

    for task in _with_rapid():
        runs = {"ndlgen": run(_ours(task, "clingo"))}
        runs |= {kind: run(_as_clingo(clauses)) for kind, clauses in _rapid_programs(task)}
        yield _compared(task, runs)


def end_to_end(workspace: Path) -> Iterator[Record]:
    """``ndlgen run`` on 100 universities, beside Rapid's Datalog on Soufflé and DuckDB's reader."""
    data, tenth = lubm(workspace, 100), lubm(workspace, 10)
    facts = _souffle_facts(workspace, 100)
    for task in _with_rapid():
        ours = timed([*NDLGEN, "run", task.ontology, task.query, data], repeats=2)
        small = timed([*NDLGEN, "run", task.ontology, task.query, tenth], repeats=2)
        _, clauses = next(_rapid_programs(task))
        theirs = _on_souffle(workspace, facts, _as_souffle(clauses, facts), 1)
        _verify(task, [ours, theirs])
        if theirs.output is None:  # Then Soufflé vouches for the answers with our own program.
            second = _on_souffle(workspace, facts, _ours(task, "souffle"), 1)
            _verify(task, [second, ours])
        inputs = ndlgen.load(task.ontology).rewrite(task.query, data=data).program.inputs
        files = json.dumps([(str(data / f"{p}.csv"), p.arity) for p in inputs])
        floor = timed([sys.executable, "-c", _READ_ONLY, files], repeats=2)
        yield {
            "query": task.query.stem,
            "ndlgen s": ours.seconds,
            "MB": ours.megabytes,
            "Rapid s": theirs.seconds,
            "speed-up": _speed_up(ours, theirs),
            "floor s": floor.seconds,
            "over floor": ours.seconds / floor.seconds,
            "over a tenth": ours.seconds / small.seconds,
        }


def spark(workspace: Path) -> Iterator[Record]:
    """100 universities on local Spark, beside the program's SQL in a plain session."""
    data, sql = lubm(workspace, 100), workspace / "program.sql"
    for task in tasks():
        if task.name in ("lubm-ex20/q1", "lubm-ex20/q3", "lubm-ex20/r3"):
            command = [*NDLGEN, "run", task.ontology, task.query, data]
            ours, duckdb = timed([*command, "--engine", "spark"], 600), timed(command)
            rewriting = ndlgen.load(task.ontology).rewrite(task.query, data=data)
            sql.write_text(rewriting.emit("sql", dialect="spark"))
            names = table_names(rewriting.program, SPARK)
            files = [(names[p], str(data / f"{p}.csv"), p.arity) for p in rewriting.program.inputs]
            plain = timed([sys.executable, "-c", _PLAIN_SPARK, sql, json.dumps(files)], 600)
            _verify(task, [ours, duckdb, plain])
            yield {
                "query": task.query.stem,
                "Spark s": ours.seconds,
                "plain Spark SQL s": plain.seconds,
                "time ratio": ours.seconds / plain.seconds,
                "DuckDB s": duckdb.seconds,
            }


def chase(workspace: Path) -> Iterator[Record]:
    """The reference evaluator on one university."""
    for task in tasks():
        if task.name.startswith("lubm"):
            files = task.ontology, task.query, task.data(workspace)
            run = timed([*NDLGEN, "run", *files, "--engine", "chase"])
            verify(task.name, run.output, task.expected.encode())
            yield {"query": task.name, "chase s": run.seconds}


def _with_rapid() -> list[Task]:
    return [t for t in tasks() if t.folder.name == "lubm-ex20" and any(_rapid_programs(t))]


def _rapid_programs(task: Task) -> Iterator[tuple[str, list[Clause]]]:
    for kind in "datalog", "ucq":
        path = task.folder / f"rapid-{kind}" / f"{task.query.stem}.dlgp"
        if path.exists():
            yield kind, parse_clauses(path.read_text(), str(path))


def _ours(task: Task, language: str) -> str:
    return ndlgen.load(task.ontology).rewrite(task.query).emit(language)


def _compared(task: Task, runs: dict[str, Run]) -> Record:
    _verify(task, list(runs.values()))
    ours, *theirs = (run.seconds for run in runs.values())
    return {
        "query": task.query.stem,
        "ndlgen s": ours,
        "Rapid Datalog s": runs["datalog"].seconds,
        "Rapid UCQ s": runs["ucq"].seconds if "ucq" in runs else None,
        "speed-up": _speed_up(runs["ndlgen"], runs["datalog"]),
        "over the better": ours / min(theirs),
    }


def _speed_up(ours: Run, theirs: Run) -> float | None:
    """None where theirs was stopped, so that the time limit does not flatter the mean."""
    return None if theirs.output is None else theirs.seconds / ours.seconds


def _verify(task: Task, runs: list[Run]) -> None:
    """Ours, which comes first, must finish and agree with each of the others that does."""
    verify(task.name, runs[0].output is not None, True)
    answers = [sorted(run.output.splitlines()) for run in runs if run.output is not None]
    for other in answers[1:]:
        verify(task.name, answers[0], other)


def _souffle_facts(workspace: Path, universities: int) -> Path:
    folder = workspace / f"lubm{universities}.facts"
    if not folder.exists():
        task = _with_rapid()[0]
        rewriting = ndlgen.load(task.ontology).rewrite(task.query)
        rewriting.write_facts(lubm(workspace, universities), folder)
    return folder


def _on_souffle(workspace: Path, facts: Path, text: str, repeats: int) -> Run:
    program, answers = workspace / "program.dl", workspace / "answer.csv"
    program.write_text(text)
    answers.unlink(missing_ok=True)
    run = timed(["souffle", "-F", facts, "-D", workspace, program], _LIMIT, repeats)
    return run if run.output is None else Run(run.seconds, run.megabytes, answers.read_bytes())


def _as_souffle(clauses: list[Clause], facts: Path) -> str:
    """Rapid's clauses in the order written. A predicate may be both stored and derived."""
    predicates = {_plain(a.predicate) for c in clauses for a in (c.head, *c.body)}
    lines = ['.output p_answer(filename="answer.csv")']
    for name, arity in sorted(predicates):
        lines.append(f".decl p_{name}({', '.join(f'c{i}: symbol' for i in range(arity))})")
        if (facts / f"{name}.facts").exists():
            lines.append(f'.input p_{name}(filename="{name}.facts")')
    return "\n".join([*lines, *(_rule(clause, "p_{}".format) for clause in clauses)])


def _as_clingo(clauses: list[Clause]) -> str:
    arity = next(len(c.head.args) for c in clauses if c.head.predicate.name == "answer")
    return "\n".join([*(_rule(clause, _lowered) for clause in clauses), f"#show answer/{arity}."])


def _rule(clause: Clause, spell: Callable[[str], str]) -> str:
    def show(atom: Atom) -> str:
        args = (t.name if isinstance(t, Variable) else json.dumps(t.text) for t in atom.args)
        return f"{spell(_plain(atom.predicate)[0])}({', '.join(args)})"

    return f"{show(clause.head)} :- {', '.join(map(show, clause.body))}."


def _plain(predicate: Predicate) -> tuple[str, int]:
    return Predicate(predicate.name, predicate.arity).local_name, predicate.arity


def _lowered(name: str) -> str:
    return name[0].lower() + name[1:]

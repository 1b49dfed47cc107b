"""A plan in words, as `ndlgen analyze` prints it: what runs where, and why."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple, assert_never

from ndlgen.data.dataset import Dataset
from ndlgen.data.store.parts import Later, Part
from ndlgen.logic import THING, Ontology, Predicate, Query
from ndlgen.pipeline import compiling, equations
from ndlgen.pipeline.plan import ChaseTask, DatabaseTask, EngineTask, Plan, Remainder, Task

_PYTHON = "Python"
_LONGEST_TITLE = 70


class Action(NamedTuple):
    """One line of a plan. An action that is deeper than the one above gives its rows to that."""

    where: str
    what: str
    why: str = ""
    depth: int = 0

    def __str__(self) -> str:
        return "  " * self.depth + self.what + (f", since {self.why}" if self.why else "")


def forecast(plan: Plan) -> list[Action]:
    """No row is read. What depends on rows is compiled as if they brought nothing new."""
    return list(_actions(plan))


def any_data(ontology: Ontology, asked: Collection[Predicate]) -> Dataset:
    """Stands for data of which nothing is known, so that each predicate may have facts."""
    empty = Dataset.of((), ontology)
    known = ontology.predicates.union(asked) - {THING}
    return empty.with_parts({p: [_unseen(p.arity, empty)] for p in known})


def _unseen(arity: int, data: Dataset) -> Part:
    return Later(arity, 1, lambda: iter(()), data.scratch)


def _actions(plan: Plan) -> Iterator[Action]:
    target, catalogue = plan.target, plan.target.catalogue
    if plan.fetch and catalogue.mapped:
        yield Action(catalogue.mapped.database.sql, "fetch the facts that are needed", plan.fetch)
        data = catalogue.data
        unseen = data.with_parts({p: [_unseen(p.arity, data)] for p in data.sizes if p != THING})
        yield from _actions(compiling.over_facts(plan.request, replace(catalogue, data=unseen)))
    elif plan.equations:
        what = "find the names that are one individual's, in rounds"
        yield Action(target.name, f"{what}: {_size(plan.equations)}")
        yield from _actions(compiling.after_equations(plan, equations.without_equalities(target)))
    else:
        yield from _work(plan)


def _work(plan: Plan) -> Iterator[Action]:
    where, query = plan.target.name, plan.target.fitted.queries["answer"]
    if plan.probes and (count := len(plan.probes.cells) + len(plan.probes.typed)):
        yield Action(where, f"check the spelling of values in {_counted(count, 'column')} of text")
    if plan.consistency:
        yield Action(where, f"check the constraints: {_size(plan.consistency)}")
    if isinstance(plan.answers, Remainder):
        yield from _divided(plan.answers, where, plan.request.engine is not None)
    elif plan.answers:
        yield Action(where, f"answer the whole query: {_size(plan.answers)}")
    if query.order if isinstance(query, Query) else query.select.order:
        yield Action(_PYTHON, "put the answers in the query's order")
    if isinstance(query, Query) and (query.offset or query.limit is not None):
        yield Action(_PYTHON, "apply OFFSET and LIMIT")
    if not isinstance(query, Query) and query.template is not None:
        yield Action(_PYTHON, "CONSTRUCT the triples")
    if instead := plan.after_stop("it stopped"):
        rest = f"it gets {instead.share.value}, and Python does the rest"
        then = "the facts are fetched" if instead.fetch_reason else rest
        yield Action("", f"If {where} stops at a value that it cannot treat exactly, {then}.")


def _divided(remainder: Remainder, where: str, has_engine: bool) -> Iterator[Action]:
    for part in remainder.division.parts:
        title = part.title
        title = title if len(title) <= _LONGEST_TITLE else f"{title[: _LONGEST_TITLE - 1]}…"
        if task := remainder.tasks.get(part.pattern):
            yield Action(where, f"{title}: {_size(task)}", depth=part.depth)
        else:
            why = f"{where} lacks {part.lacking}" if part.lacking and has_engine else ""
            yield Action(_PYTHON, title, why, part.depth)


def _size(task: Task) -> str:
    match task:
        case ChaseTask():
            return "by search in the canonical model"
        case EngineTask(program):
            layers = len(program.strata.layers) if program.strata else 0
            above = f", and {_counted(layers, 'relation')} for SPARQL's operators" if layers else ""
            return f"a program of {_counted(len(program.clauses), 'clause')}{above}"
        case DatabaseTask(_, relations) if not relations:
            return "nothing to run, for the mapping can give no match"
        case DatabaseTask(_, relations):
            return f"one SQL statement of {_counted(len(relations), 'part')} on the mapped tables"
    assert_never(task)


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"

"""What all the Datalog languages do to a program for SPARQL before they write it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from ndlgen.errors import InputError, warn
from ndlgen.logic import Atom, Clause, Constant, Predicate, Program, Variable, features
from ndlgen.logic.expressions import Call, Step
from ndlgen.logic.fresh import Names
from ndlgen.logic.strata import Rules, Stratum
from ndlgen.logic.terms import UNBOUND
from ndlgen.logic.trees import every, replaced
from ndlgen.sparql.lowering.programs import assembled

_EMPTY = Constant("")


def require(needed: Sequence[str], language: str, known: Collection[str]) -> None:
    """Refuse a program that needs a feature which the language lacks, and suggest another."""
    if lacking := [feature for feature in dict.fromkeys(needed) if feature not in known]:
        others = {"clingo": features.CLINGO, "souffle": features.SOUFFLE, "sql": features.SQL}
        able = [f"--to {to}" for to, has in others.items() if has.issuperset(needed)]
        hint = "`ndlgen run` answers it, on any engine"
        hint += f"; or try {' or '.join(able)}" if able else ""
        raise InputError(f"{language} cannot express {', nor '.join(lacking)}", hint=hint)


def as_sets(program: Program, language: str, known: Collection[str]) -> Program:
    """The program with its answers as sets, since a relation has no order and no duplicates."""
    assert program.strata
    listed = [f for listing in program.strata.listings.values() for f in listing.features]
    require(
        [*program.strata.features, *(f for f in listed if f == features.SLICE)], language, known
    )
    if lost := [feature for feature in (features.ORDER, features.DUPLICATES) if feature in listed]:
        warn(f"the program gives a set of answers; only `run` and SQL have {' and '.join(lost)}")
    return assembled(program, replace(program.strata, listings={}))


def with_empty_gaps(program: Program) -> Program:
    """The program whose goals show an empty string for what is unbound."""
    if not program.strata or not (gaps := {p: at for p, at in program.strata.gaps.items() if at}):
        return program
    if not program.strata.layers and UNBOUND not in every(
        Constant, tuple(c.body for c in program.clauses)
    ):
        clauses = replaced(Constant, program.clauses, lambda c: _EMPTY if c == UNBOUND else c)
        return replace(program, clauses=clauses, strata=None)
    names = Names(predicate.name for predicate in program.derived)
    raw = {goal: names.fresh(f"{goal.name}_raw", goal.arity) for goal in gaps}

    def moved(predicate: Predicate) -> Predicate:
        return raw.get(predicate, predicate)

    clauses, layers = replaced(Predicate, (program.clauses, program.strata.layers), moved)
    added = [layer for goal in gaps for layer in _shown(goal, raw[goal], gaps[goal], names)]
    strata = replace(program.strata, layers=(*layers, *added), gaps={})
    return assembled(replace(program, clauses=clauses), strata)


def _shown(goal: Predicate, raw: Predicate, gaps: Sequence[int], names: Names) -> Iterator[Stratum]:
    columns = [Variable(f"X{n + 1}") for n in range(goal.arity)]
    head, lookups = columns.copy(), []
    for place in gaps:
        shown, value = names.fresh("shown", 2), columns[place]
        test = (Step(Call.of("BOUND", value)),)
        as_it_is = Clause(shown(value, value), (raw(*columns),), steps=test)
        yield Rules(shown, (Clause(shown(UNBOUND, _EMPTY)), as_it_is))
        head[place] = Variable(f"Y{place + 1}")
        lookups.append(shown(value, head[place]))
    yield Rules(goal, (Clause(goal(*head), (raw(*columns), *lookups)),))


def as_clause(head: Atom, *parts: object) -> Clause:
    """A clause with each occurrence of a variable in some parts of a rule, for naming those."""
    return Clause(head, (Atom(head.predicate, tuple(every(Variable, parts))),))

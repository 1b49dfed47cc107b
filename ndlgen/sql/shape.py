"""Reshaping a program so that a SQL planner can take each predicate as one query."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ndlgen.identifiers import vocabulary_of
from ndlgen.logic import Atom, Clause, Predicate, Program, Variable, variables
from ndlgen.logic.clauses import by_head
from ndlgen.logic.fresh import Names

MAX_ATOMS = 12
"""Planning a join takes time exponential in its size, and nothing is projected away inside one."""

MAX_BRANCHES = 100

_ATOMS_A_PIECE = 6


def reshaped(program: Program) -> Program:
    """An equivalent program whose facts are clauses, with no long body and no wide union."""
    helpers = Names(predicate.name for predicate in program.derived)
    clauses = [
        piece for clause in _with_facts(program, helpers) for piece in _shortened(clause, helpers)
    ]
    # A clause's pieces stand just before it, so each predicate belongs where its last clause is.
    groups = reversed(by_head(reversed(clauses)).values())
    narrowed = [clause for group in groups for clause in _narrowed(group[::-1], helpers)]
    return replace(program, clauses=tuple(narrowed), facts=(), vocabulary=vocabulary_of(program))


def _with_facts(program: Program, helpers: Names) -> Iterator[Clause]:
    """Put a helper, which adds the program's facts, in the place of each table that has some."""
    inputs = set(program.inputs)
    facts = by_head(Clause(fact) for fact in program.facts if fact.predicate in inputs)
    completed = {}
    for stored, group in facts.items():
        helper = completed[stored] = helpers.fresh(f"{stored}_all", stored.arity)
        yield _copy(helper, stored)
        yield from (Clause(helper(*clause.head.args)) for clause in group)
    for clause in program.clauses:
        body = (completed.get(a.predicate, a.predicate)(*a.args) for a in clause.body)
        yield Clause(clause.head, tuple(body)) if completed else clause


def _shortened(clause: Clause, helpers: Names) -> Iterator[Clause]:
    """Cut a long body into a chain of joins, each of which keeps only what is needed later."""
    if len(clause.body) <= MAX_ATOMS:
        yield clause
        return
    atoms = (*clause.body, clause.head)
    last_use = {term: place for place, atom in enumerate(atoms) for term in atom.args}
    so_far: tuple[Atom, ...] = ()
    for start in range(0, len(clause.body), _ATOMS_A_PIECE):
        end = start + _ATOMS_A_PIECE
        body = (*so_far, *clause.body[start:end])
        if end >= len(clause.body):
            yield Clause(clause.head, body)
        else:
            needed = [variable for variable in variables(body) if last_use[variable] >= end]
            head = helpers.fresh(f"{clause.head.predicate}_join", len(needed))(*needed)
            yield Clause(head, body)
            so_far = (head,)


def _narrowed(group: Sequence[Clause], helpers: Names) -> list[Clause]:
    """Cut a wide union into a union of unions."""
    rules = [clause for clause in group if clause.body]
    if len(rules) <= MAX_BRANCHES:
        return list(group)
    whole = group[0].head.predicate
    pieces, rest = [], [clause for clause in group if not clause.body]
    for start in range(0, len(rules), MAX_BRANCHES):
        part = helpers.fresh(f"{whole}_part", whole.arity)
        pieces += [Clause(part(*c.head.args), c.body) for c in rules[start : start + MAX_BRANCHES]]
        rest.append(_copy(whole, part))
    return pieces + _narrowed(rest, helpers)


def _copy(target: Predicate, source: Predicate) -> Clause:
    args = [Variable(f"X{n}") for n in range(source.arity)]
    return Clause(target(*args), (source(*args),))

"""Finding columns that need not be loaded. Soufflé spends most of a run on interning values."""

from collections import Counter
from dataclasses import replace

from ndlgen.logic import Atom, Clause, Predicate, Program, Variable


def lone_columns(program: Program) -> dict[Predicate, int]:
    """The binary inputs of which only one column is ever looked at, and that column."""
    looked_at: dict[Predicate, set[int]] = {p: set() for p in program.inputs if p.arity == 2}
    for layer in program.strata.layers if program.strata else ():
        looked_at |= {p: {0, 1} for p in layer.reads if p in looked_at}
    for clause in (c for c in program.clauses if any(a.predicate in looked_at for a in c.body)):
        uses = Counter([term for atom in (clause.head, *clause.body) for term in atom.args])
        for atom in clause.body:
            if atom.predicate in looked_at:
                looked_at[atom.predicate].update(
                    place
                    for place, term in enumerate(atom.args)
                    if not isinstance(term, Variable) or uses[term] > 1
                )
    return {p: min(places, default=1) for p, places in looked_at.items() if len(places) < 2}


def projected(program: Program, kept: dict[Predicate, int]) -> Program:
    """The program with each atom of these inputs cut to one argument. Predicates stay the same."""

    if not kept:
        return program

    def cut(atom: Atom) -> Atom:
        place = kept.get(atom.predicate)
        return atom if place is None else atom.predicate(atom.args[place])

    clauses = tuple(Clause(c.head, tuple(map(cut, c.body))) for c in program.clauses)
    return replace(program, clauses=clauses, facts=tuple(map(cut, program.facts)))

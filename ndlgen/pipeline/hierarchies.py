"""A union of thousands of classes or properties as one input, which the data gathers."""

from collections import defaultdict
from dataclasses import replace

from ndlgen.data.dataset import Dataset
from ndlgen.data.store.gathering import MANY
from ndlgen.data.store.parts import Part
from ndlgen.logic import THING, Atom, Clause, Predicate, Program, Term


def with_tables(program: Program, data: Dataset) -> tuple[Program, Dataset]:
    """One clause for all those that differ only in the stored predicate of their one atom."""
    alike: dict[tuple[Atom, tuple[Term, ...]], list[Predicate]] = defaultdict(list)
    for clause in program.clauses:
        if atom := _stored_atom(clause):
            alike[clause.head, atom.args].append(atom.predicate)
    wide = [(key, members) for key, members in alike.items() if len(members) > MANY]
    if not wide:
        return program, data
    tables = {
        key: Predicate(f"urn:ndlgen:union{n}", len(key[1])) for n, (key, _) in enumerate(wide)
    }
    asserted: dict[Predicate, list[Atom]] = defaultdict(list)
    for fact in program.facts:
        asserted[fact.predicate].append(fact)
    facts = list(program.facts)
    parts: dict[Predicate, list[Part]] = {}
    for key, members in wide:
        parts[tables[key]] = [part for member in members for part in data.parts.get(member, ())]
        facts += [tables[key](*f.args) for member in members for f in asserted.get(member, ())]

    def folded(clause: Clause) -> Clause:
        atom = _stored_atom(clause)
        table = atom and tables.get((clause.head, atom.args))
        return Clause(clause.head, (table(*atom.args),)) if atom and table else clause

    found = replace(program, clauses=tuple(dict.fromkeys(map(folded, program.clauses))))
    inputs = frozenset(found.inputs)
    kept = tuple(fact for fact in facts if fact.predicate in inputs)
    return replace(found, facts=kept, vocabulary=inputs - {THING}), data.with_copies(parts)


def _stored_atom(clause: Clause) -> Atom | None:
    atom = clause.body[0] if len(clause.body) == 1 else None
    return atom if atom and not atom.predicate.derived and atom.predicate != THING else None

"""Finding which names are one individual's, so that a program need only join on one of them.

An engine lists the values that each dependency says to be equal, which is linear in their number.
Those are merged, the data is read with one name for each individual, and so on until none is new.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product

from ndlgen.data import Dataset
from ndlgen.data.store.parts import Later, Part, Rows
from ndlgen.data.values.respelt import Renamed
from ndlgen.logic import CQ, Atom, Constant, Ontology, Predicate, Query, Row, Variable
from ndlgen.logic.terms import ALIAS, CLASH, SAME, TRIPLE
from ndlgen.pipeline.running import Runner
from ndlgen.rewrite import Settings

_X, _Y = Variable("X"), Variable("Y")
_STATED, _LITERAL = "stated", "literal"


def settled(runner: Runner) -> Runner:
    """A runner for which each individual has one name."""
    ontology = runner.fitted.taxonomy.ontology
    if not runner.engine:
        return _for_chase(runner) if TRIPLE in runner.data.parts else runner
    query, names = _equations(ontology), _Classes()
    clashes: set[str] = set()
    current = runner.over(_renamed(ontology, names, clashes), None)
    while True:
        asking = current.over(replace(current.fitted.taxonomy.ontology, aliases={}), None)
        cqs = (
            CQ(cq.answer, tuple(a.named(names.chosen) for a in cq.atoms)) for cq in query.disjuncts
        )
        program = asking.program(replace(query, disjuncts=tuple(cqs)), Settings())
        rows = current.run(program, printed=False).terms() if program.clauses else ()
        size, clashes = len(names.chosen), set()
        for first, second, is_literal in _pairs(rows):
            if is_literal or runner.data.is_literal(first) or runner.data.is_literal(second):
                clashes.add(first)
            else:
                names.merge(first, second)
        is_final = size == len(names.chosen)
        data = _read_by(names.chosen, runner.data, names.aliases) if names.chosen else None
        current = runner.over(_renamed(ontology, names, clashes), data)
        if is_final or not (
            ontology.dependencies or any(r.head.predicate == SAME for r in ontology.implications)
        ):
            return current


def _for_chase(runner: Runner) -> Runner:
    """The chase copies facts itself, but for the triples that are matched as they are."""
    ontology, data, names = runner.fitted.taxonomy.ontology, runner.data, _Classes()
    for pair in runner.answers(Query.of(CQ((_X, _Y), (SAME(_X, _Y),))), Settings()).terms():
        if not any(map(data.is_literal, pair)):
            names.merge(*pair)
    if not names.chosen:
        return runner
    asserted = (fact.row for fact in ontology.facts if fact.predicate == TRIPLE)
    rows = _by_every_name([*asserted, *data.rows(TRIPLE)], names.chosen, names.aliases)
    return runner.over(ontology, data.with_parts({TRIPLE: [Rows(3, data.scratch).extend(rows)]}))


def _equations(ontology: Ontology) -> Query:
    """A row is a label, some keys and a value. Values with the same label and keys are equal."""
    width = max((len(dependency.keys) for dependency in ontology.dependencies), default=1) or 1
    rows = [CQ((Constant(_STATED), *[_X] * width, _Y), (SAME(_X, _Y),))]
    for number, each in enumerate(ontology.dependencies):
        label = Constant(f"{_LITERAL * each.is_literal}{number}")
        padding = [Constant("")] * (width - len(each.keys))
        rows.append(CQ((label, *each.keys, *padding, each.value), each.body))
    return Query(("Label", *(f"Key{n}" for n in range(width)), "Value"), tuple(rows))


def _pairs(rows: Iterable[Row]) -> Iterator[tuple[str, str, bool]]:
    """Rows that agree but for their value come together."""
    last: Row = ()
    for row in rows:
        other = row[1] if row[0] == _STATED else last[-1] if last[:-1] == row[:-1] else row[-1]
        if other != row[-1]:
            yield other, row[-1], row[0].startswith(_LITERAL)
        last = row


class _Classes:
    """``chosen`` has the name that stands for each other one, and ``aliases`` is its inverse."""

    def __init__(self) -> None:
        self.chosen: dict[str, str] = {}
        self.aliases: dict[str, list[str]] = {}

    def merge(self, first: str, second: str) -> None:
        own = {self.chosen.get(name, name) for name in (first, second)}
        if len(own) == 2:
            kept, gone = sorted(own, key=lambda name: (-len(self.aliases.get(name, ())), name))
            moved = [gone, *self.aliases.pop(gone, ())]
            self.aliases.setdefault(kept, []).extend(moved)
            self.chosen.update(dict.fromkeys(moved, kept))


def _renamed(ontology: Ontology, names: _Classes, clashes: Iterable[str]) -> Ontology:
    chosen = names.chosen

    def atoms(given: Iterable[Atom]) -> tuple[Atom, ...]:
        kept = chosen.keys().isdisjoint
        return tuple([atom if kept(atom.row) else atom.named(chosen) for atom in given])

    triples = (fact.row for fact in ontology.facts if fact.predicate == TRIPLE)
    facts = (
        *atoms(fact for fact in ontology.facts if fact.predicate != TRIPLE),
        *(
            TRIPLE(*(Constant(text, True) for text in row))
            for row in _by_every_name(triples, names.chosen, names.aliases)
        ),
        *(CLASH(Constant(text, literal=True)) for text in sorted(clashes)),
    )
    return replace(
        ontology,
        facts=facts,
        constraints=tuple(replace(c, body=atoms(c.body)) for c in ontology.constraints),
        implications=tuple(
            replace(r, head=r.head.named(chosen), body=atoms(r.body)) for r in ontology.implications
        ),
        dependencies=(),
        aliases={name: tuple(others) for name, others in names.aliases.items()},
    )


def _read_by(chosen: Mapping[str, str], data: Dataset, aliases: Mapping[str, list[str]]) -> Dataset:
    """Triples whose property is a variable's are matched as they are, so they get every name."""
    table = Rows(2, data.scratch).extend(iter(chosen.items()))
    chosen = dict(chosen)
    parts: dict[Predicate, list[Part]] = {
        predicate: [Renamed(part, chosen, table) for part in group if part.size]
        for predicate, group in data.parts.items()
    }
    others = Rows(2, data.scratch, literals=frozenset([0, 1]))
    parts[ALIAS] = [others.extend((first, name) for name, first in chosen.items())]
    parts.setdefault(SAME, []).append(Rows(2, data.scratch, [(first, first) for first in aliases]))
    if size := data.sizes.get(TRIPLE):
        parts[TRIPLE] = [
            Later(3, size, lambda: _by_every_name(data.rows(TRIPLE), chosen, aliases), data.scratch)
        ]
    found = data.with_parts(parts)
    found.unmatched = [Renamed(part, chosen, table) for part in data.unmatched if part.size]
    return found


def _by_every_name(
    triples: Iterable[Row], chosen: Mapping[str, str], aliases: Mapping[str, list[str]]
) -> Iterator[Row]:
    for subject, verb, value in triples:
        ends = (chosen.get(text, text) for text in (subject, value))
        yield from (
            (s, verb, v) for s, v in product(*([end, *aliases.get(end, ())] for end in ends))
        )

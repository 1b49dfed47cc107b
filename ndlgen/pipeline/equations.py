"""Asking which names are one individual's, and restating an ontology with one name for each."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product

from ndlgen.data.dataset import Dataset
from ndlgen.engines import get_engine
from ndlgen.errors import InexactError
from ndlgen.logic import CQ, Atom, Constant, Ontology, Query, Row, Variable
from ndlgen.logic.terms import CLASH, SAME, TRIPLE
from ndlgen.pipeline import tasks
from ndlgen.pipeline.plan import ChaseTask, Target, Task
from ndlgen.rewrite import Settings

_X, _Y = Variable("X"), Variable("Y")
_STATED, _LITERAL = "stated", "literal"


def first_task(target: Target) -> Task | None:
    """None if no two names can be equal. The chase needs none, but for stored triples."""
    if target.engine:
        return next_task(target, SameNames(), None, ())
    same = Query.of(CQ((_X, _Y), (SAME(_X, _Y),)))
    return ChaseTask(same) if TRIPLE in target.data.parts else None


def next_task(
    unmerged: Target, names: "SameNames", data: Dataset | None, clashes: Iterable[str]
) -> Task | None:
    """For the values that are equal once some ``names`` are, in ``data`` that is read by those."""
    ontology = unmerged.fitted.taxonomy.ontology
    query = _equations(ontology)
    cqs = (CQ(cq.answer, tuple(a.named(names.chosen) for a in cq.atoms)) for cq in query.disjuncts)
    asking = moved(unmerged, replace(renamed(ontology, names, clashes), aliases={}), data)
    return tasks.unless_empty(asking, replace(query, disjuncts=tuple(cqs)), Settings())


def without_equalities(target: Target) -> Target:
    if not target.engine:
        return target
    return moved(target, renamed(target.fitted.taxonomy.ontology, SameNames(), ()), None)


def moved(unmerged: Target, ontology: Ontology, data: Dataset | None) -> Target:
    """With other facts in the ontology, and perhaps other names in the data."""
    fitted = replace(unmerged.fitted, taxonomy=unmerged.fitted.taxonomy.over(ontology))
    target = replace(unmerged, fitted=fitted, data=data or unmerged.data, unmerged=unmerged)
    if data and target.sources:
        raise InexactError.of("put one name for another")
    if data and target.in_place:  # The server cannot be made to read the new names.
        return replace(target, engine=get_engine("duckdb"), in_place=False)
    return target


def _equations(ontology: Ontology) -> Query:
    """A row is a label, some keys and a value. Values with the same label and keys are equal."""
    width = max((len(dependency.keys) for dependency in ontology.dependencies), default=1) or 1
    rows = [CQ((Constant(_STATED), *[_X] * width, _Y), (SAME(_X, _Y),))]
    for number, each in enumerate(ontology.dependencies):
        label = Constant(f"{_LITERAL * each.is_literal}{number}")
        padding = [Constant("")] * (width - len(each.keys))
        rows.append(CQ((label, *each.keys, *padding, each.value), each.body))
    return Query(("Label", *(f"Key{n}" for n in range(width)), "Value"), tuple(rows))


def pairs(rows: Iterable[Row]) -> Iterator[tuple[str, str, bool]]:
    """Rows that agree but for their value come together."""
    last: Row = ()
    for row in rows:
        other = row[1] if row[0] == _STATED else last[-1] if last[:-1] == row[:-1] else row[-1]
        if other != row[-1]:
            yield other, row[-1], row[0].startswith(_LITERAL)
        last = row


class SameNames:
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


def renamed(ontology: Ontology, names: SameNames, clashes: Iterable[str]) -> Ontology:
    chosen = names.chosen

    def atoms(given: Iterable[Atom]) -> tuple[Atom, ...]:
        kept = chosen.keys().isdisjoint
        return tuple([atom if kept(atom.row) else atom.named(chosen) for atom in given])

    triples = (fact.row for fact in ontology.facts if fact.predicate == TRIPLE)
    facts = (
        *atoms(fact for fact in ontology.facts if fact.predicate != TRIPLE),
        *(
            TRIPLE(*(Constant(text, True) for text in row))
            for row in by_every_name(triples, names.chosen, names.aliases)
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


def by_every_name(
    triples: Iterable[Row], chosen: Mapping[str, str], aliases: Mapping[str, list[str]]
) -> Iterator[Row]:
    for subject, verb, value in triples:
        ends = (chosen.get(text, text) for text in (subject, value))
        yield from (
            (s, verb, v) for s, v in product(*([end, *aliases.get(end, ())] for end in ends))
        )

"""From complete data to arbitrary data (``lemma:complete-data``).

Each predicate that a rewriting mentions becomes the union of its sources. Sources are sets, so
cycles of inclusions leave no trace and the result is nonrecursive. Unions share what they can: a
larger one refers to the smaller ones inside it, and sources that always occur together get a
predicate of their own.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from ndlgen.logic import Clause, Predicate, Variable, variables
from ndlgen.logic.fresh import Names, fresh_variable
from ndlgen.rewrite.concepts import TOP, AnyOf, Concept, Role, Shape, is_ontological, sort_key
from ndlgen.rewrite.hierarchy import Hierarchy, Sources, project
from ndlgen.rewrite.taxonomy import Taxonomy, closure

_X, _Y = Variable("X"), Variable("Y")

Source = Concept | Role


@dataclass(frozen=True, slots=True)
class _Union:
    """A defined predicate, read as ``handle``, that covers exactly ``sources``."""

    sources: Sources
    handle: Source


def needed(clauses: Iterable[Clause]) -> list[Predicate]:
    """The predicates in some clauses that take their meaning from the ontology."""
    used = {atom.predicate: None for clause in clauses for atom in clause.body}
    return [predicate for predicate in used if is_ontological(predicate)]


def over_complete_data(predicate: Predicate, hierarchy: Hierarchy) -> Sources:
    """The sources of a predicate if the data already holds every entailed fact.

    Such data still lacks the edges to nulls, so ``∃y r(x, y)`` also needs what generates them. Nor
    can it be expected to hold what follows from the ontology's own assertions.
    """
    taxonomy = hierarchy.taxonomy
    sources = hierarchy.sources(predicate)
    if TOP in sources:  # It also holds of constants that the data lacks.
        return sources
    asserted = frozenset(s for s in sources if s.predicate in taxonomy.asserted)
    if not isinstance(predicate, AnyOf):
        return asserted | {Concept(predicate) if predicate.arity == 1 else Role(predicate)}

    def below_unless_stored(concept: Concept) -> Iterable[Concept]:
        closed = concept.shape in (Shape.CLASS, Shape.LOOP) and not concept.predicate.derived
        return () if closed else taxonomy.directly_below(concept)

    reached = closure(predicate.concepts, below_unless_stored)
    return asserted | {concept for concept in reached if hierarchy.has_facts(concept.predicate)}


def individuals(taxonomy: Taxonomy, vocabulary: Iterable[Predicate]) -> Sources:
    """Every position in which a fact is sure to name an individual, and not a data value."""
    found = {TOP}
    for predicate in vocabulary:
        found.add(Concept(predicate) if predicate.arity == 1 else Role(predicate).domain)
        if predicate.arity == 2 and taxonomy.is_object_property(predicate):
            found.add(Role(predicate).range)
    return frozenset(found)


def complete(
    clauses: Iterable[Clause], meanings: Mapping[Predicate, Sources], names: Names
) -> list[Clause]:
    """Replace each predicate in ``meanings`` by the union of its sources, and define the unions."""
    unions = _Unions(names)
    meanings = {predicate: _without_loops(sources) for predicate, sources in meanings.items()}
    smallest_first = sorted(meanings, key=lambda p: (-p.arity, len(meanings[p])))
    handles = {p: unions.define(p, meanings[p]) for p in smallest_first}
    rewritten = [_through(clause, handles) for clause in clauses]
    return [*unions.clauses(), *rewritten]


def _without_loops(sources: Sources) -> Sources:
    """Drop ``r(x, x)`` where ``r(x, _)`` or ``r(_, x)`` is there already."""
    loops = {
        Concept(source.predicate, Shape.LOOP)
        for source in sources
        if isinstance(source, Concept) and source.shape in (Shape.DOMAIN, Shape.RANGE)
    }
    return sources - loops


def _through(clause: Clause, handles: Mapping[Predicate, Source]) -> Clause:
    taken = set(variables(clause.body))
    body = []
    for atom in clause.body:
        match handles.get(atom.predicate):
            case None:
                body.append(atom)
            case Role() as role:
                body.append(role.atom(*atom.args))
            case Concept() as concept:
                other = fresh_variable("Any", taken)
                taken.add(other)
                body.append(concept.atom(atom.args[0], other))
    return Clause(clause.head, tuple(dict.fromkeys(body)))


class _Unions:
    """Defines unions, smallest first, each from those before it."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._members: dict[Predicate, list[Source]] = {}
        self._by_sources: dict[tuple[int, Sources], Source] = {}
        # Each reusable union is filed under one of its sources, which any superset must have.
        self._reusable: dict[tuple[int, Source], list[_Union]] = defaultdict(list)

    def define(self, predicate: Predicate, sources: Sources) -> Source:
        """A role or concept that is equal to the union of ``sources``."""
        arity = predicate.arity
        if (arity, sources) in self._by_sources:
            return self._by_sources[arity, sources]
        members = self._cover(arity, sources)
        if len(members) == 1 and isinstance(members[0], Role) == (arity == 2):
            return members[0]
        stem = predicate.name if predicate.derived else f"all_{predicate}"
        union = self._names.fresh(stem, arity)
        self._members[union] = members
        for reading_arity, reading in _readings(union, sources):
            self._by_sources.setdefault((reading_arity, reading.sources), reading.handle)
            if reading.sources:
                self._reusable[reading_arity, min(reading.sources, key=sort_key)].append(reading)
        return _handle(union)

    def clauses(self) -> Iterator[Clause]:
        self._share_common_members()
        for union, members in self._members.items():
            pair, loop = (union(*(_X, second)[: union.arity]) for second in (_Y, _X))
            for member in members:
                yield Clause(pair if isinstance(member, Role) else loop, (member.atom(_X, _Y),))

    def _cover(self, arity: int, sources: Sources) -> list[Source]:
        ordered = sorted(sources, key=sort_key)
        candidates = [u for source in ordered for u in self._reusable.get((arity, source), ())]
        uncovered = set(sources)
        chosen = []
        for union in sorted(candidates, key=lambda u: -len(u.sources)):
            if len(uncovered & union.sources) > 1 and union.sources <= sources:
                chosen.append(union.handle)
                uncovered -= union.sources
        return chosen + [source for source in ordered if source in uncovered]

    def _share_common_members(self) -> None:
        owners: dict[tuple[int, Source], list[Predicate]] = defaultdict(list)
        for union, members in self._members.items():
            for member in members:
                owners[union.arity, member].append(union)
        groups: dict[tuple[Predicate, ...], list[Source]] = defaultdict(list)
        for (_, member), unions in owners.items():
            groups[tuple(unions)].append(member)
        for sharers, common in groups.items():
            if len(sharers) * len(common) > len(sharers) + len(common):
                shared = self._names.fresh(f"{common[0].predicate}_etc", sharers[0].arity)
                moved = set(common)
                for union in sharers:
                    kept = [member for member in self._members[union] if member not in moved]
                    self._members[union] = [_handle(shared), *kept]
                self._members[shared] = common


def _handle(predicate: Predicate) -> Source:
    return Concept(predicate) if predicate.arity == 1 else Role(predicate)


def _readings(union: Predicate, sources: Sources) -> Iterator[tuple[int, _Union]]:
    """The ways to reuse a union: a binary one also serves backwards, and for either column."""
    yield union.arity, _Union(sources, _handle(union))
    if union.arity == 2:
        backwards = frozenset(s.reversed if isinstance(s, Role) else s for s in sources)
        yield 2, _Union(backwards, Role(union, inverse=True))
        for shape in Shape.DOMAIN, Shape.RANGE:
            column = _without_loops(frozenset(project(source, shape) for source in sources))
            yield 1, _Union(column, Concept(union, shape))

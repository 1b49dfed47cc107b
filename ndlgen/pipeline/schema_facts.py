"""The ontology itself as facts, for a query that asks about it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from ndlgen.errors import warn
from ndlgen.logic import THING, Atom, Constant, Ontology, Predicate, Query, Term, Variable
from ndlgen.logic.expressions import Exists
from ndlgen.logic.iris import ANNOTATION_PROPERTIES, NOTHING, OWL, RDFS, is_schema
from ndlgen.logic.terms import TRIPLE
from ndlgen.logic.trees import every
from ndlgen.logic.vocabulary import names_of
from ndlgen.rewrite import Taxonomy
from ndlgen.sparql.algebra import AlgebraQuery, Block
from ndlgen.sparql.algebra.alternatives import named
from ndlgen.sparql.usage import atoms_of

_HIERARCHIES = {
    1: (Predicate(RDFS + "subClassOf", 2), Predicate(OWL + "equivalentClass", 2)),
    2: (Predicate(RDFS + "subPropertyOf", 2), Predicate(OWL + "equivalentProperty", 2)),
}


def with_schema(
    taxonomy: Taxonomy, queries: Collection[Query | AlgebraQuery], *, by_chase: bool
) -> Ontology:
    """The ontology with the facts that some queries may match. None makes an individual."""
    ontology = taxonomy.ontology
    atoms = [a for q in queries for a in (q.atoms() if isinstance(q, Query) else atoms_of(q))]
    w3c = any(isinstance(query, AlgebraQuery) and not query.coerces for query in queries)
    asked = {atom.predicate for atom in atoms}
    known = set(ontology.facts)
    patterns = {atom.args for atom in atoms if atom.predicate == TRIPLE}
    facts: list[Atom] = []
    for triple in ontology.triples():
        fact = named(triple)
        is_wanted = any(_fits(pattern, triple) for pattern in patterns)
        if is_wanted and (fact not in known or fact.predicate == THING):
            facts.append(triple)
        if fact.predicate in asked - {THING} and fact not in known:
            facts.append(fact)
    ends = {text for atom in atoms if atom.predicate in _HIERARCHIES[1] for text in atom.row}
    for arity, relations in _HIERARCHIES.items():
        if not asked.isdisjoint(relations):
            whole = ontology.with_annotations([TRIPLE]) if arity == 2 else ontology
            above = _by_chase(whole) if by_chase else taxonomy.over(whole).names_above
            built_in = {THING.name, NOTHING} if w3c else {THING.name, NOTHING} & ends
            entailed = _hierarchy(whole, arity, above, built_in if arity == 1 else set())
            facts += [fact for fact in entailed if fact.predicate in asked]
    about_names = {p for p in asked if p == TRIPLE or is_schema(p.name)}
    return replace(
        ontology,
        facts=tuple(dict.fromkeys([*ontology.facts, *facts])),
        mentioned=ontology.mentioned | about_names,
        annotation_properties=ontology.annotation_properties | about_names,
    )


def warn_of_idle_tests(query: AlgebraQuery) -> None:
    """Written for a store without reasoning, such a test asks for a proper subclass."""
    for test in every(Exists, query.select):
        cqs = test.pattern.query.disjuncts if isinstance(test.pattern, Block) else ()
        for cq in (cq for cq in cqs if len(cq.atoms) == 1 and cq.existential):
            relation = cq.atoms[0].predicate
            if any(relation in relations for relations in _HIERARCHIES.values()):
                problem = f"{relation} is reflexive, so an EXISTS of it alone holds of every name"
                warn(f"{problem}; add FILTER (?a != ?b) inside, to ask for another one")


def _fits(pattern: Sequence[Term], triple: Atom) -> bool:
    """Literals are left for later, as one value has many spellings."""
    pairs = zip(pattern, triple.args, strict=True)
    return all(isinstance(term, Variable) or term.literal or term == own for term, own in pairs)


def _hierarchy(
    ontology: Ontology, arity: int, above: Callable[[Predicate], set[Predicate]], built_in: set[str]
) -> Iterator[Atom]:
    below, equivalent = _HIERARCHIES[arity]
    own = [p for p in ontology.annotation_properties if p.name not in ANNOTATION_PROPERTIES]
    names = {p for p in names_of(ontology, own) if p.arity == arity}
    uppers = {p.name: {q.name for q in above(p) & names} for p in sorted(names)}
    if THING.name in built_in:
        uppers[THING.name] = {q.name for q in above(THING) & names}
        uppers = {name: upper | {THING.name} for name, upper in uppers.items()}
    if NOTHING in built_in:
        uppers[NOTHING] = {*uppers, NOTHING}
    for name, upper in uppers.items():
        for other in sorted(upper):
            yield below(Constant(name), Constant(other))
            if name in uppers[other]:
                yield equivalent(Constant(name), Constant(other))


def _by_chase(ontology: Ontology) -> Callable[[Predicate], set[Predicate]]:
    from ndlgen.chase.hierarchy import names_above

    return names_above(ontology)

"""Variable classes and properties, as in ``?x a ?class``, as unions over the names they may be.

Such a triple pattern becomes a block of its own, which is joined with the rest of its conjunctive
query. Multiplying the query out instead would repeat all of it for every name.

That join matches named values only. So if the two sides share a variable that may be an anonymous
individual, the query is multiplied out as well, but only for the names that such an individual can
have.
"""

from collections.abc import Iterable, Iterator, Sequence

from ndlgen import deadline
from ndlgen.errors import LimitError
from ndlgen.logic import CQ, Atom, Constant, Predicate, Term, Variable, variables
from ndlgen.logic.terms import TRIPLE, UNBOUND, substitute, unify
from ndlgen.rewrite import Taxonomy
from ndlgen.rewrite.concepts import Concept
from ndlgen.sparql.algebra import Block, Extend, Join, Match, Pattern, Select, Union
from ndlgen.sparql.algebra.alternatives import block, connected, named
from ndlgen.xsd.literals import RDF_TYPE

MOST_VARIANTS = 1_000


class Expansion:
    """``names`` are all the classes and properties of the ontology and the data."""

    def __init__(self, taxonomy: Taxonomy, names: Sequence[Predicate]) -> None:
        self._taxonomy = taxonomy
        self._names = names
        self._variants = 0

    def of(self, given: Block) -> Pattern:
        if TRIPLE not in given.query.predicates:
            return given
        return self._union(given.columns, given.query.disjuncts)

    def _union(self, columns: Sequence[Variable], cqs: Iterable[CQ]) -> Pattern:
        pending, plain, joins = list(cqs), [], []
        for cq in pending:
            deadline.check()
            triple = next((atom for atom in cq.atoms if atom.predicate == TRIPLE), None)
            if triple is None:
                plain.append(cq)
                continue
            rest = [atom for atom in cq.atoms if atom != triple]
            shown = {term for term in cq.answer if isinstance(term, Variable)}
            parts = [self._triple(triple, shown.union(variables(rest)))]
            for group in connected(rest, lambda atom: variables([atom])):
                kept = tuple(v for v in variables(group) if v in shown or v in triple.args)
                parts.append(self._union(kept, [CQ(kept, tuple(group))]))
            joins.append(_headed(Join.of(parts), columns, cq.answer))
            hidden = [v for v in variables(rest) if v in triple.args[::2] and v not in shown]
            for variant in _instances(cq, triple, self._names) if hidden else ():
                if any(self._may_be_null(variable, variant) for variable in hidden):
                    pending.append(variant)
                    self._variants += 1
            if self._variants > MOST_VARIANTS:
                cause = "variable classes or properties of what may be anonymous"
                hint = "select those variables, or pass --semantics w3c, to match named values only"
                raise LimitError(f"{cause} give over {MOST_VARIANTS:,} alternatives", hint=hint)
        return Union.of([block(columns, plain), *joins] if plain else joins)

    def _triple(self, triple: Atom, wanted: set[Variable]) -> Pattern:
        columns = tuple(variable for variable in variables([triple]) if variable in wanted)
        cqs = list(_instances(CQ(columns, (triple,)), triple, self._names))
        stored = Select(Match(triple), columns)
        return Union((block(columns, cqs), stored)) if cqs else stored

    def _may_be_null(self, variable: Variable, cq: CQ) -> bool:
        """Whether some anonymous individual has all the classes and properties that it must."""
        atoms = [atom for atom in cq.atoms if variable in atom.args]
        known = [Concept.of(atom, variable) for atom in atoms if atom.predicate != TRIPLE]
        kinds = [self._taxonomy.members(frozenset([concept])) for concept in known]
        return bool(kinds and frozenset.intersection(*kinds))


def _instances(cq: CQ, triple: Atom, names: Iterable[Predicate]) -> Iterator[CQ]:
    _, verb, target = triple.args
    for name in names:
        if name.arity == 2 and isinstance(verb, Constant) and verb.text != name.name:
            continue
        pairs: list[tuple[Term, Term]] = [(verb, Constant(name.name))]
        if name.arity == 1:
            pairs = [(verb, Constant(RDF_TYPE)), (target, Constant(name.name))]
        if (mapping := unify(pairs)) is not None:
            atoms = dict.fromkeys(named(atom.substitute(mapping)) for atom in cq.atoms)
            yield CQ(substitute(cq.answer, mapping), tuple(atoms))


def _headed(pattern: Pattern, columns: Sequence[Variable], head: Sequence[Term]) -> Pattern:
    for column, term in zip(columns, head, strict=True):
        if term not in (column, UNBOUND):
            pattern = Extend(pattern, column, term)
    return Select(pattern, tuple(columns))

"""A query beside its inputs: names that match nothing, and literals that tables spell bare."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Protocol

from ndlgen.errors import warn
from ndlgen.logic import CQ, THING, Atom, Constant, Ontology, Predicate, Query, Term, Vocabulary
from ndlgen.logic.fresh import fresh_variable
from ndlgen.logic.spellings import Spellings
from ndlgen.logic.terms import variables
from ndlgen.rewrite.taxonomy import Taxonomy
from ndlgen.xsd.literals import XSD, parts

_MAX_WARNINGS = 5


class Data(Protocol):
    """What the rewriter may know of the data."""

    @property
    def sizes(self) -> Mapping[Predicate, int]: ...

    @property
    def only_rdf(self) -> bool: ...


def with_spellings(
    query: Query,
    taxonomy: Taxonomy,
    spellings: Spellings | None = None,
    data: Data | None = None,
    aliases: Mapping[str, Collection[str]] | None = None,
) -> tuple[Query, Taxonomy]:
    """Let typed literals match their bare text too, since a table cell has no datatype.

    ``age(X, 7)`` becomes ``age(X, V), is_7(V)``, where a helper class holds both spellings, and
    any ``aliases``.
    """
    spellings, aliases = spellings or Spellings(), aliases or {}
    others = {
        typed: [bare] for typed, bare in _bare_spellings(query, taxonomy.ontology, data).items()
    }
    for term in dict.fromkeys(term for atom in query.atoms() for term in atom.args):
        if isinstance(term, Constant) and term.text in aliases:
            more = set(aliases[term.text]) - {spellings.choose(term.text)}
            for text in sorted(more):
                others.setdefault(term, []).append(Constant(text, literal=True))
    if not others:
        return spellings.query(query), taxonomy
    helpers = {constant: _helper(constant) for constant in others}
    facts = [
        helpers[constant](value) for constant in others for value in (constant, *others[constant])
    ]
    query = replace(query, disjuncts=tuple(_through(cq, helpers) for cq in query.disjuncts))
    return spellings.query(query), taxonomy.with_facts(spellings.atoms(facts))


def _bare_spellings(query: Query, ontology: Ontology, data: Data | None) -> dict[Term, Term]:
    """The query's typed literals whose bare text may stand for them somewhere."""
    spellings: dict[Term, Term] = {
        term: Constant(parts(term.text).lexical, literal=True)
        for atom in query.atoms()
        for term in atom.args
        if isinstance(term, Constant) and parts(term.text).datatype
    }
    if data is None or (data.sizes and not data.only_rdf):
        return spellings
    is_rules = not ontology.declared  # A rule file's own facts are spelt like table cells.
    asserted = set(ontology.individuals(ontology.facts)) if spellings and is_rules else set()
    return {typed: bare for typed, bare in spellings.items() if bare in asserted}


def _helper(typed: Term) -> Predicate:
    """A class whose name is the literal's alone, and short for the usual datatypes."""
    return Predicate(f"is {typed}".replace(XSD, ""), 1, derived=True)


def _through(cq: CQ, helpers: dict[Term, Predicate]) -> CQ:
    """Give each occurrence of a literal its own variable, since each file has its own spelling."""
    taken = set(variables(cq.atoms))
    first: dict[Term, Term] = {}
    atoms: list[Atom] = []
    tests: list[Atom] = []
    for atom in cq.atoms:
        args = list(atom.args)
        for position, term in enumerate(args):
            if term in helpers:
                args[position] = variable = fresh_variable("Value", taken)
                taken.add(variable)
                first.setdefault(term, variable)
                tests.append(helpers[term](variable))
        atoms.append(atom.predicate(*args))
    return CQ(tuple(first.get(term, term) for term in cq.answer), (*atoms, *tests))


def warn_of_unknown_predicates(
    asked: frozenset[Predicate], ontology: Ontology, in_data: Collection[Predicate] | None
) -> None:
    known = ontology.predicates.union(in_data or ())
    unknown = sorted(asked - known - {THING})
    where = "is not in the ontology" if in_data is None else "is in neither ontology nor data"
    vocabulary = Vocabulary(known)
    for predicate in unknown[:_MAX_WARNINGS]:
        nearest = vocabulary.nearest(predicate)
        hint = f"; did you mean {nearest}?" if nearest else ""
        warn(f"the query's predicate {predicate}/{predicate.arity} {where}{hint}")
    if rest := unknown[_MAX_WARNINGS:]:
        warn(f"the same goes for {', '.join(f'{p}/{p.arity}' for p in rest)}")

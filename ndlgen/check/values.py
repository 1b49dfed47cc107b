"""Cases in which one value has several spellings, and the reference's own way to equate them."""

from collections.abc import Iterable
from dataclasses import replace
from random import Random

from ndlgen.logic import CQ, Atom, Constant, Query, Row, Term
from ndlgen.logic.terms import literal
from ndlgen.xsd.literals import XSD

_SPELLINGS = [
    [("3", "integer"), ("03", "int"), ("3.0", "decimal"), ("+3", "unsignedByte")],
    [("3e0", "double"), ("3.00", "double")],
    [("3", "float"), ("30e-1", "float")],
    [("9" * 40, "integer"), ("9" * 40 + ".0", "decimal")],
    [("9" * 39 + "8", "integer")],
    [("0", "double")],
    [("-0", "double"), ("-0.0E0", "double")],
    [("NaN", "double")],
    [("true", "boolean"), ("1", "boolean")],
    [("2019-01-01T14:05:30Z", "dateTime"), ("2019-01-02T00:05:30.0+10:00", "dateTimeStamp")],
    [("2019-01-01T14:05:30", "dateTime")],
    [("P1D", "duration"), ("PT24H", "dayTimeDuration")],
    [("0aFF", "hexBinary"), ("0AFF", "hexBinary")],
    [("urn:x:b", "string"), ("urn:x:b", "token")],
    [("urn:x:b", "anyURI")],
    [('"chat"@fr', "string")],
    [("three", "integer")],
]
VALUES = [[literal(text, XSD + name) for text, name in group] for group in _SPELLINGS]
VALUES += [
    [Constant("urn:x:b")],
    [literal("chat", language="fr")],
    [literal('a"\\', language="en")],
]
"""Each list spells one value, which no other list does."""

_FIRST = {constant.text: group[0].text for group in VALUES for constant in group}


def with_values(rng: Random, facts: Iterable[Atom], query: Query) -> tuple[tuple[Atom, ...], Query]:
    """Put a value for each constant of the data, spelt anew wherever it stands."""
    constants = list(dict.fromkeys(term for fact in facts for term in fact.args))
    meant = dict(zip(constants, rng.sample(VALUES, len(VALUES)), strict=False))

    def spelt(terms: Iterable[Term]) -> tuple[Term, ...]:
        return tuple(rng.choice(meant[term]) if term in meant else term for term in terms)

    def atoms(given: Iterable[Atom]) -> tuple[Atom, ...]:
        return tuple(Atom(atom.predicate, spelt(atom.args)) for atom in given)

    cqs = tuple(CQ(spelt(cq.answer), atoms(cq.atoms)) for cq in query.disjuncts)
    return atoms(facts), replace(query, disjuncts=cqs)


def canonical(text: str) -> str:
    """One text for all that spell a value. For the generated ones, the lists above decide."""
    return _FIRST.get(text, text)


def canonical_row(row: Row) -> Row:
    return tuple(map(canonical, row))


def canonical_atoms(atoms: Iterable[Atom]) -> tuple[Atom, ...]:
    return tuple(Atom(atom.predicate, canonical_terms(atom.args)) for atom in atoms)


def canonical_terms(terms: Iterable[Term]) -> tuple[Term, ...]:
    return tuple(
        replace(t, text=canonical(t.text)) if isinstance(t, Constant) else t for t in terms
    )

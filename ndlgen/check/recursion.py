"""Every form of recursion and equality that is compiled in its own way, on random graphs."""

from collections.abc import Iterator
from random import Random

from ndlgen.check.case import Case
from ndlgen.check.instances import constants, noise
from ndlgen.check.ontologies import X, Y
from ndlgen.logic import CQ, Atom, Constant, Predicate, Query, Term, variables
from ndlgen.pipeline.beyond import with_the_obvious
from ndlgen.read import parse_ontology
from ndlgen.rewrite import Taxonomy

_TRANSITIVE = "p(X, Z) :- p(X, Y), p(Y, Z)."
_RULES = (
    f"{_TRANSITIVE} q(X, Z) :- q(X, Y), r(Y, Z). a(X) :- r(X, Y), a(Y).",
    f"{_TRANSITIVE} p(Y, X) :- p(X, Y). q(X, Z) :- r(X, Y), q(Y, Z). b(Y) :- a(X), p(X, Y).",
    f"{_TRANSITIVE} p(X, Y) :- r(Y, X). q(X, Z) :- p(X, Y), r(Y, Z). p(X, Y), b(Y) :- a(X).",
    "p(X, Z) :- q(X, Y), r(Y, Z). q(X, Z) :- p(X, Y), r(Y, Z)."
    " a(X) :- r(X, Y), b(Y). b(X) :- r(X, Y), a(Y).",
    "p(X, Z) :- p(X, Y), q(Y, Z). q(X, Z) :- q(X, Y), p(Y, Z), a(Y). b(X) :- p(X, X).",
    "Y = Z :- r(X, Y), r(X, Z). b(X) :- p(X, Y), a(Y).",
    f"X = Z :- r(X, Y), r(Z, Y), a(X), a(Z). Y = Z :- q(X, Y), q(X, Z), b(X). {_TRANSITIVE}",
)
_A, _B = (Predicate(name, 1) for name in "ab")
_P, _Q, _R = (Predicate(name, 2) for name in "pqr")


def recursive_cases(rng: Random) -> Iterator[Case]:
    """Each set of rules twice: asked for all that follows, and asked about one individual."""
    names = constants(10)
    for rules in _RULES:
        ontology = parse_ontology(rules, name="rules.dlgp", beyond_ql=True)
        start, end = names[0], names[4]
        everything = [_P(X, Y), _Q(X, Y), _A(X), _B(X)]
        about_one = [_P(start, X), _P(X, end), _Q(start, X), _Q(X, end), _A(start), _B(start)]
        specialised = rng.sample([True, False], 2)
        for atoms, sees_data in zip((everything, about_one), specialised, strict=True):
            taxonomy = Taxonomy(with_the_obvious(ontology, atoms))
            yield Case(taxonomy, _all_of(atoms), _graph(rng, names), sees_data, is_bundle=True)


def _all_of(atoms: list[Atom]) -> Query:
    """One query for all the atoms, with a first column that tells them apart."""
    cqs = []
    for number, atom in enumerate(atoms):
        label = Constant(f"q{number}")
        padded: tuple[Term, ...] = (label, *variables([atom]), label, label)
        cqs.append(CQ(padded[:3], (atom,)))
    return Query.of(*cqs)


def _graph(rng: Random, names: list[Term]) -> tuple[Atom, ...]:
    """Chains that take several rounds to follow, and a fork whose two arms may become one."""
    a, b, c, d, e, f, g, h, *_ = names
    facts = [_P(a, b), _P(b, c), _P(c, d), _P(d, e), _Q(a, b), _Q(d, e), _A(e), _B(h)]
    facts += [_R(a, b), _R(b, c), _R(c, d), _R(d, e), _R(b, f), _R(f, g), _R(g, h)]
    # Where r is functional, two pairs become one individual each, and then the pairs do.
    i, j, k, m, n, s, t = constants(len(names) + 7)[len(names) :]
    facts += [_R(i, m), _R(i, s), _R(j, n), _R(j, t), _R(k, s), _R(k, t), _P(a, t)]
    return (*facts, *noise(rng, [_P, _Q, _Q, _R, _A, _A, _B], names, 7))

"""Stating a behaviour of the rewriter in rule syntax."""

from ndlgen.logic import Predicate
from ndlgen.read import parse_ontology, parse_query
from ndlgen.rewrite import Settings, Taxonomy, rewrite


def prepared(rules):
    return Taxonomy(parse_ontology(rules))


def rewritten(rules, query, *, present=None, **settings):
    """The program, specialised to the ``present`` predicates if any are named, like ``"r/2"``."""
    taxonomy = prepared(rules)
    sizes = present and {Predicate(name[:-2], int(name[-1])): 10 for name in present}
    queries = {"answer": parse_query(query, taxonomy.ontology)}
    return rewrite(taxonomy, queries, Settings(**settings), sizes)


def clauses(*arguments, **settings):
    return str(rewritten(*arguments, **settings)).splitlines()


def chain(n):
    rules = [f"r{i}(X, Y), r{i + 1}(Y, X) :- a{i}(X)." for i in range(1, n)]
    atoms = [f"r{i}(V{i}, V{i + 1})" for i in range(1, n + 1)]
    return "\n".join(rules), f"?(V1, V{n + 1}) :- {', '.join(atoms)}."


def star(k):
    """Depth 2 and tree-shaped, with over 2^k tree witnesses."""
    arms = range(k)
    rules = [f"r(Y, X), b(Y), {', '.join(f't{i}(Y, X)' for i in arms)} :- a(X)."]
    rules += [f"r(X, Y), s{i}(X, Y) :- b(X)." for i in arms]
    atoms = [f"r(Z, Y{i}), s{i}(W{i}, Y{i}), t{i}(W{i}, U{i}), d{i}(U{i})" for i in arms]
    return "\n".join(rules), f"?(X) :- r(Z, X), {', '.join(atoms)}."


def grid(n):
    """Depth 1 and treewidth n, with a tree witness at every variable."""
    cells = [(i, j) for i in range(n) for j in range(n)]
    atoms = [f"e(V{i}_{j}, V{i + 1}_{j})" for i, j in cells if i + 1 < n]
    atoms += [f"f{i}_{j}(V{i}_{j}, V{i}_{j + 1})" for i, j in cells if j + 1 < n]
    rules = [f"f{i}_{j}(X, Y) :- p(X, Y)." for i, j in cells]
    rules += ["p(X, Y), p(Y, X), e(X, Y), e(Y, X) :- a(X)."]
    return "\n".join(rules), f"? :- {', '.join(atoms)}."

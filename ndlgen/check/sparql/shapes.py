"""Every way in which SPARQL's operators combine that is compiled differently, on random graphs.

A random query seldom has, say, a MINUS on a variable that only an OPTIONAL binds, together with
data on which that matters. So the shapes are listed here, and only the data is random.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

from ndlgen.check.sparql.case import IN_SQL, ON_TERMS, ON_VALUES, Reach, SparqlCase, bundled
from ndlgen.check.sparql.generate import PROLOGUE, taxonomy_of
from ndlgen.check.sparql.terms import NAMESPACE, typed
from ndlgen.logic import Atom, Constant, Predicate

_MAYBE_Z = "?x :p ?y OPTIONAL { ?y :q ?z }"
_COUNTED = "SELECT ?x (COUNT(?y) AS ?c) { { ?x :p ?y } UNION { ?x :q ?y } } GROUP BY ?x"

_POSITIVE = (
    "?x :p ?y FILTER(?x = ?y)",
    "?x :p ?y FILTER(?y IN (:a, :b, :c))",
    "?x :p ?y FILTER(:a = ?x || ?x = :c)",
    "?x :p ?y FILTER(sameTerm(?y, :b) || sameTerm(?x, :a))",
    "?x :p ?y VALUES (?x ?y) { (:a UNDEF) (UNDEF :c) (:b :c) }",
    "?x :p ?y FILTER EXISTS { ?y :q ?z }",
    "?x :p ?y BIND(?y AS ?z) ?z a :A",
    "?x a :A . ?x :q? ?y",
    "?x :v ?m . ?y :w ?m",
    "?x a ?y",
    "?x a ?y VALUES ?y { :A :B }",
    "?x ?y :b",
    ":a ?y ?z",
    "?x ?z ?y VALUES ?z { :p :v }",
)
_OPTIONAL = (
    _MAYBE_Z,
    f"{_MAYBE_Z} FILTER(!BOUND(?z))",
    f"{_MAYBE_Z} FILTER(!sameTerm(?z, ?x))",
    f"{_MAYBE_Z} FILTER(!BOUND(?z) || ?z = :a)",
    f"{_MAYBE_Z} FILTER(!(sameTerm(?z, :b) && sameTerm(?x, :a)))",
    f"{_MAYBE_Z} FILTER(?z NOT IN (:a, :b))",
    f"{_MAYBE_Z} FILTER(?z IN (:a, :b, :c))",
    f"{_MAYBE_Z} OPTIONAL {{ ?x :q ?z }}",
    f"{_MAYBE_Z} OPTIONAL {{ ?z :v ?m }}",
    f"{_MAYBE_Z} ?z a :B",
    f"{_MAYBE_Z} BIND(?z AS ?m) ?m a :A",
    f"{_MAYBE_Z} VALUES ?z {{ :a :b UNDEF }}",
    f"{{ {_MAYBE_Z} }} {{ ?x a :A OPTIONAL {{ ?x :q ?z }} }}",
    "?x :p ?y OPTIONAL { ?y :q ?z FILTER(?z != ?x) }",
    "?x :p ?y OPTIONAL { ?x :q ?z FILTER(?y = :b || ?y = :c) }",
    "?x :p ?y OPTIONAL { ?y :q ?z FILTER(?z != :a) }",
    "?x a :A OPTIONAL { ?x :p ?y OPTIONAL { ?y :q ?z } }",
    "?x a :A OPTIONAL { ?y :q :a OPTIONAL { ?y :p ?x } }",
    "?x a :A OPTIONAL { ?y :p :nothing }",
    "{ ?x :p ?y } UNION { ?x a :A } ?y a :B",
    "{ ?x :p ?y FILTER(?x != ?y) } UNION { ?x a :A FILTER(?x != :b) } ?y :q ?z",
    "{ ?x a :A } UNION { ?x :p ?y } FILTER(BOUND(?y))",
    "?x :p ?y { ?x a :A FILTER(!BOUND(?y)) }",
    "?x :p ?y { ?y a :B FILTER(?x != :a) } UNION { ?y :q ?z }",
    f"{_MAYBE_Z} FILTER(?x != :a)",
)
_NEGATION = (
    "?x :p ?y MINUS { ?y a :A }",
    "?x :p ?y MINUS { ?x :q ?y }",
    "?x a :A MINUS { ?y a :B }",
    f"{_MAYBE_Z} MINUS {{ ?z a :A }}",
    f"{_MAYBE_Z} MINUS {{ ?x :p ?z }}",
    "?x :p ?y MINUS { ?z a :A OPTIONAL { ?z :q ?y } }",
    "?x :p ?y MINUS { ?x a :A OPTIONAL { ?x :q ?y } }",
    "?x :p ?y FILTER NOT EXISTS { ?y :q ?z }",
    "?x :p ?y FILTER NOT EXISTS { ?y :p ?x }",
    "?x a :A FILTER NOT EXISTS { ?y a :B }",
    "?x a :A FILTER NOT EXISTS { ?y :p :nothing }",
    f"{_MAYBE_Z} FILTER NOT EXISTS {{ ?z a :A }}",
    f"{_MAYBE_Z} FILTER EXISTS {{ ?x :p ?z }}",
    "?x :p ?y FILTER EXISTS { ?x :p ?z FILTER(?z != ?y) }",
    "?x :p ?y FILTER NOT EXISTS { ?y :q ?z FILTER NOT EXISTS { ?z :p ?x } }",
    "?x :p ?y FILTER EXISTS { { ?x a :A } UNION { ?x :q ?z FILTER(?z != ?y) } }",
    "?x :p ?y FILTER(EXISTS { ?x a :A } || NOT EXISTS { ?y a :B })",
    "?x :p ?y BIND(EXISTS { ?y a :A } AS ?m)",
    "?x :p ?y OPTIONAL { ?y :q ?z FILTER NOT EXISTS { ?z a :A } }",
)
_COUNTS = (
    _COUNTED,
    "SELECT (COUNT(*) AS ?c) { ?x :p ?y }",
    "SELECT (COUNT(*) AS ?c) { ?x :p :nothing }",
    "SELECT ?x (COUNT(*) AS ?c) { ?x :p :nothing } GROUP BY ?x",
    "SELECT (COUNT(?y) AS ?c) { ?x :p ?y }",
    "SELECT (COUNT(DISTINCT ?y) AS ?c) { ?x :p ?y }",
    "SELECT ?x (COUNT(DISTINCT ?z) AS ?c) { ?x :p ?y OPTIONAL { ?y :q ?z } } GROUP BY ?x",
    f"SELECT ?x (COUNT(?z) AS ?c) {{ {_MAYBE_Z} }} GROUP BY ?x",
    f"SELECT ?z (COUNT(*) AS ?c) {{ {_MAYBE_Z} }} GROUP BY ?z",
    "SELECT ?x ?y (COUNT(*) AS ?c) { ?x :p ?y . ?y :q ?z } GROUP BY ?x ?y",
    "SELECT ?x (COUNT(*) AS ?c) { { ?x a :A } UNION { ?x a :B } } GROUP BY ?x",
    "SELECT (COUNT(*) AS ?c) { ?x a :A VALUES ?y { :a :a :b } }",
    "SELECT (COUNT(*) AS ?c) { SELECT DISTINCT ?x { ?x :p ?y } }",
    "SELECT (COUNT(*) AS ?c) { SELECT ?x { ?x :p ?y } }",
    "?x :q ?y { SELECT ?x { ?x :p ?y } }",
)
_HAVING = tuple(f"{_COUNTED} HAVING (COUNT(?y) {sign} 2)" for sign in ("=", "!=", "<", ">="))
_PATHS = (
    *(f"?x {path} ?y" for path in (":p+", "(:p/^:q)+", ":q*")),
    *(f":a {path} ?y" for path in (":p+", ":q*", ":q?", "(:p|:q)+")),
    *(f"?x {path} :e" for path in (":p+", ":p*", "(:p/:q)*")),
    "?x :p+ ?x",
    "?x a :A . ?x :p+ ?y",
    "?y a :B . ?x :p* ?y",
    "?x a :A OPTIONAL { ?x :q+ ?y }",
    "{ ?x a :A } UNION { ?x :q ?z FILTER(?z != :a) } ?x :p* ?y",
    "?x :q ?y FILTER NOT EXISTS { ?x :p+ ?y }",
    ":a :p+/:q* ?y",
)
_DISPUTED = (":nothing :p* ?y", "?x !(:p|:v|^:q) ?y", "?x :p|:q ?y")
"""pyoxigraph gives other solutions for these, or not as many of each."""
_COMPUTED = (
    "?x :v ?m BIND(?m + 1 AS ?n) ?y :w ?n",
    "?x :v ?m OPTIONAL { ?x :w ?n FILTER(?m < ?n) }",
)
_VALUES = (
    "?x :v ?m OPTIONAL { ?x :w ?n } FILTER(?m != ?n)",
    "?x :v ?m FILTER NOT EXISTS { ?x :w ?n FILTER(?n >= ?m) }",
    "?x :v ?m BIND(?m * 2 AS ?n) FILTER(?n > 3)",
    "?x :v ?m FILTER(?m > 1) FILTER(?m < 4)",
    "?x :v ?m ; :w ?n FILTER(?m = ?n)",
    "?x :v ?m VALUES ?m { 1 3 }",
    "{ SELECT ?x (COUNT(*) AS ?n) { ?x :p ?y } GROUP BY ?x } ?z :v ?n",
    "SELECT ?x (SUM(?m) AS ?n) { ?x :p ?y . ?y :v ?m } GROUP BY ?x HAVING (MAX(?m) > 2)",
    "SELECT ?n (COUNT(*) AS ?c) { ?x :v ?m } GROUP BY (?m > 2 AS ?n)",
)
_SLICES = (
    "SELECT ?x ?m { ?x :v ?m } ORDER BY DESC(?m) ?x LIMIT 4 OFFSET 2",
    "SELECT ?x { ?x :v ?m } ORDER BY ?m DESC(?x) LIMIT 5",
    "SELECT DISTINCT ?m { ?x :v ?m } ORDER BY DESC(?x) ?m LIMIT 2",
    "SELECT ?x ?y { ?x :p ?y } ORDER BY ?y ?x OFFSET 3",
    "SELECT ?x { ?x a :A } LIMIT 0",
    f"SELECT ?x ?z {{ {_MAYBE_Z} }} ORDER BY ?z ?x LIMIT 6",
    "?x :p ?y { SELECT ?y { ?y :v ?m } ORDER BY DESC(?m) ?y LIMIT 3 }",
)
_WHOLE_QUERIES = (
    ("SELECT * { ?x :p ?y FILTER(?y IN (:b, :c) || sameTerm(?x, ?y)) }", frozenset[str]()),
    ("SELECT * { { ?x :p ?y } UNION { ?x a :A } }", frozenset[str]()),
    (f"SELECT * {{ {_MAYBE_Z} FILTER(!sameTerm(?x, ?z) || !BOUND(?z)) }}", ON_TERMS),
    (_COUNTED, ON_TERMS),
    (f"ASK {{ {_MAYBE_Z} FILTER(!BOUND(?z)) }}", ON_TERMS),
    ("ASK { ?x a :A FILTER NOT EXISTS { ?x a :A } }", ON_TERMS),
    (f"SELECT ?z {{ {_MAYBE_Z} }}", ON_TERMS),
    (f"SELECT DISTINCT ?z {{ {_MAYBE_Z} }} ORDER BY DESC(?z)", IN_SQL),
    ("SELECT ?x { ?x :v ?m } ORDER BY DESC(0 - ?m) ?x LIMIT 7 OFFSET 1", IN_SQL),
)
_AXIOMS = (":B(X) :- :C(X).", ":p(X, Y), :B(Y) :- :C(X).", ":q(X, Y) :- :A(X).")
_GROUPS = (
    (_POSITIVE, frozenset[str](), Reach.ONE_ENGINE),
    (_OPTIONAL, ON_TERMS, Reach.ONE_ENGINE),
    (_NEGATION, ON_TERMS, Reach.EACH_ENGINE),
    (_COUNTS, ON_TERMS, Reach.EACH_ENGINE),
    (_HAVING, ON_TERMS, Reach.ONE_ENGINE),
    (_PATHS, ON_TERMS, Reach.EACH_ENGINE),
    (_DISPUTED, ON_TERMS, Reach.ONE_ENGINE),
    (_COMPUTED, ON_VALUES, Reach.EACH_ENGINE),
    (_VALUES, IN_SQL, Reach.ONE_ENGINE),
    (_SLICES, IN_SQL, Reach.EACH_ENGINE),
)


def shape_cases(rng: Random) -> Iterator[SparqlCase]:
    """Each shape under both semantics: the W3C's gives bags, and the certain answers are sets.

    Where a variable is not shown, it may also match an anonymous individual.
    """
    for shapes, aimed_at, reach in _GROUPS:
        text = f"{PROLOGUE}SELECT ?part ?x ?y ?z ?m ?n ?c {bundled(shapes)}"
        case = SparqlCase(taxonomy_of(), text, _graph(rng), "w3c", aimed_at=aimed_at)
        yield replace(case, is_standard=shapes is not _DISPUTED, reach=reach)
        if aimed_at <= ON_TERMS:
            text = f"{PROLOGUE}SELECT ?part ?x ?m ?c {bundled(shapes)}"
            case = SparqlCase(taxonomy_of(_AXIOMS), text, _graph(rng), aimed_at=aimed_at)
            yield replace(case, reach=Reach.ONE_ENGINE)
    for query, aimed_at in _WHOLE_QUERIES:
        case = SparqlCase(taxonomy_of(), PROLOGUE + query, _graph(rng), "w3c")
        yield replace(case, aimed_at=aimed_at, reach=Reach.PRINTED_TOO)


def _graph(rng: Random) -> tuple[Atom, ...]:
    """A chain, a cycle and a loop, among random edges that leave some individuals with none."""
    names = [Constant(NAMESPACE + letter) for letter in "abcdefghijkl"]
    numbers = typed(integer="1 2 3 4 10")
    p, q, v, w = (Predicate(NAMESPACE + letter, 2) for letter in "pqvw")
    a, b, c, d, e, f, g, h, *_ = names
    facts = [p(a, b), p(b, c), p(c, d), p(d, e), p(f, g), p(g, f), p(h, h)]
    facts += [q(a, b), q(b, a), q(a, c), q(c, b), p(a, c)]
    for predicate, ends in ((p, names), (q, names), (v, numbers), (w, numbers)):
        facts += _edges(rng, predicate, names, ends, 6 if ends is names else 12)
    for letter in "ABC":
        facts += map(Predicate(NAMESPACE + letter, 1), rng.sample(names, 5))
    return tuple(dict.fromkeys(facts))


def _edges(
    rng: Random,
    predicate: Predicate,
    starts: Sequence[Constant],
    ends: Sequence[Constant],
    size: int,
) -> list[Atom]:
    return [predicate(rng.choice(starts), rng.choice(ends)) for _ in range(size)]

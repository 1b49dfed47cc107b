"""Random SPARQL queries over a small vocabulary, with an ontology and data for each.

A query has a line for each part, so that it can be shrunk by dropping lines.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from random import Random

from ndlgen.check.sparql.case import ON_TERMS, ON_VALUES, SparqlCase
from ndlgen.check.sparql.expressions import Expressions
from ndlgen.check.sparql.terms import AWKWARD, INDIVIDUALS, NAMESPACE, STANDARD
from ndlgen.logic import Atom, Constant, Predicate
from ndlgen.logic.terms import TRIPLE, UNBOUND
from ndlgen.logic.trees import every
from ndlgen.read import parse_ontology
from ndlgen.rewrite import Taxonomy
from ndlgen.sparql.algebra import AlgebraQuery
from ndlgen.xsd.literals import XSD, is_decorated, n_triples

_AXIOMS = (
    *(":B(X) :- :A(X).", ":C(X) :- :B(X).", ":A(X) :- :p(X, Y).", ":B(Y) :- :q(X, Y)."),
    *(
        ":q(X, Y) :- :p(X, Y).",
        ":p(Y, X) :- :q(X, Y).",
        ":w(X, Y) :- :v(X, Y).",
        ":C(X) :- :v(X, Y).",
    ),
    *(":p(X, Y), :C(Y) :- :A(X).", ":q(Y, X) :- :C(X).", ":v(X, Y) :- :B(X)."),
)
_PATHS = (":p+", ":p*", ":q?", "(:p|^:q)+", "(:p/:q)*", ":p|:q", "^:p/:q", ":q*/:p")
_NODES, _VALUES = ("?x", "?y", "?z"), ("?m", "?n")
_NAMES = frozenset(Predicate(NAMESPACE + name, 1 + name.islower()) for name in "ABCpqvw")
PROLOGUE = f"PREFIX : <{NAMESPACE}>\nPREFIX xsd: <{XSD}>\n"
_TESTS_OF_TERMS = (
    *("BOUND({})", "!BOUND({})", "sameTerm({}, {})", "!sameTerm({}, {})", "{} IN (:a, :b)"),
    *("{} != :a", "!BOUND({}) || sameTerm({}, :b)", "!(BOUND({}) && sameTerm({}, :c))"),
)
_SHARE_OF_EMPTY = 0.15
"""Of the cases with no answer, which can show only an answer too many, so many are kept."""


def sparql_cases(seed: int) -> Iterator[SparqlCase]:
    """Every other case compares no values, so that even the quickest engine does all of it."""
    for number in count():
        rng = Random(f"{seed}/sparql/{number}")
        while True:
            case = sparql_case(rng, on_terms=bool(number % 2))
            if case.expected or rng.random() < _SHARE_OF_EMPTY:
                break
        yield case


def taxonomy_of(axioms: Iterable[str] = ()) -> Taxonomy:
    """An ontology of the classes A, B and C, and the properties p, q, v and w."""
    ontology = parse_ontology("\n".join([f"@prefix : <{NAMESPACE}>", *axioms]), name="o.dlgp")
    return Taxonomy(replace(ontology, declared=_NAMES))


def sparql_case(rng: Random, *, on_terms: bool = False) -> SparqlCase:
    standard = rng.random() < (0.5 if on_terms else 0.25)
    pools = STANDARD if standard else AWKWARD
    chosen = rng.sample(sorted(pools), rng.choice([1, 1, 2]))
    values = [
        value for name in chosen for value in rng.sample(pools[name], min(len(pools[name]), 5))
    ]
    are_cells = (
        not standard and rng.random() < 0.3 and not any(is_decorated(v.text) for v in values)
    )
    taxonomy = taxonomy_of(rng.sample(_AXIOMS, rng.randint(0, 4)))
    facts = [_name(c, 1)(rng.choice(INDIVIDUALS)) for c in rng.choices("ABC", k=4)]
    facts += [_name(p, 2)(*rng.choices(INDIVIDUALS, k=2)) for p in rng.choices("pq", k=6)]
    facts += [
        _name(p, 2)(rng.choice(INDIVIDUALS), rng.choice(values)) for p in rng.choices("vw", k=9)
    ]
    if are_cells:
        facts = [fact.predicate(*map(Constant, fact.row)) for fact in facts]
    extra = [] if standard else rng.sample(AWKWARD["exact"], 2)
    query = _DrawnQuery(rng, [*values, *extra, rng.choice(INDIVIDUALS)], standard, on_terms)
    has_gaps = not (standard or on_terms) and rng.random() < 0.15
    text = PROLOGUE + (_with_gaps(rng) if has_gaps else query.select(2, True))
    semantics = "w3c" if standard or rng.random() < 0.3 else "certain"
    case = SparqlCase(taxonomy, text, tuple(facts), semantics, not are_cells, standard)
    return replace(case, aimed_at=ON_TERMS if on_terms else ON_VALUES)


def aimed_cases(seed: int, given: SparqlCase, query: AlgebraQuery) -> Iterator[SparqlCase]:
    """Data for a user's query: facts of all that can feed it, over few enough values to join."""
    ontology, rng = given.ontology, Random(f"{seed}")
    columns = [(p, n) for p in query.predicates - {TRIPLE} for n in range(p.arity)]
    feeding = sorted({p for p, _ in ontology.feeding(*columns) if not p.derived}) or [_name("p", 2)]
    constants = list(dict.fromkeys(every(Constant, query.select)))
    while True:
        names = [
            *INDIVIDUALS[:3],
            *(c for c in rng.sample(constants, len(constants))[:3] if not c.literal),
        ]
        values = [
            *rng.sample(rng.choice(list(AWKWARD.values())), 3),
            *(c for c in constants if c.literal),
        ]
        predicates = [*sorted(query.predicates - {TRIPLE}) * 2, *rng.choices(feeding, k=10)]
        facts: list[Atom] = []
        for predicate in predicates:
            is_data = predicate in ontology.data_properties or rng.random() < 0.2
            ends = rng.choice(names), rng.choice(values if is_data else names)
            facts.append(predicate(*ends[: predicate.arity]))
        yield given.over(tuple(fact for fact in facts if UNBOUND not in fact.args))


def _with_gaps(rng: Random) -> str:
    """An operator on a variable that only some solutions bind, by a condition from outside."""
    first, second, third = rng.choices(rng.choice(["pq", "vw"]), k=3)
    condition = [f"FILTER(?m {rng.choice(['=', '!=', '<'])} ?n)"] if rng.random() < 0.7 else []
    operator = rng.choice(["MINUS", "MINUS", "OPTIONAL", "FILTER EXISTS", "FILTER NOT EXISTS", ""])
    optional = ["OPTIONAL {", f"?x :{second} ?n .", *condition, "}"]
    last = [f"{operator} {{", f"?z :{third} ?n .", "}"]
    return "\n".join(["SELECT ?x ?m ?n {", f"?x :{first} ?m .", *optional, *last, "}"])


def _name(local: str, arity: int) -> Predicate:
    return Predicate(NAMESPACE + local, arity)


class _DrawnQuery:
    """Writes one query. If it is ``on_terms``, it counts and matches, and computes nothing else."""

    def __init__(
        self, rng: Random, constants: Sequence[Constant], standard: bool, on_terms: bool
    ) -> None:
        self._on_terms = on_terms
        self._rng = rng
        self._constants = constants
        self._standard = standard
        self._expressions = Expressions(rng, constants, standard, self._exists)
        self._fresh = (f"?e{number}" for number in count(1))
        self._nested = 0
        self._shown: list[str] = []

    def select(self, depth: int, is_whole: bool = False) -> str:
        rng, scope = self._rng, list[str]()
        where = self._group(depth, scope)
        if is_whole and rng.random() < 0.05:
            return f"ASK {where}"
        shown = rng.sample(scope, rng.randint(1, min(4, len(scope))))
        items, tail = shown.copy(), []
        if rng.random() < 0.3:
            items = shown = shown[: rng.randint(0, 2)]
            tail += [f"GROUP BY {' '.join(shown)}"] if shown else []
            results = [next(self._fresh) for _ in range(rng.randint(1, 2))]
            items = [*shown, *(f"({self._aggregate(scope)} AS {result})" for result in results)]
            shown = [*shown, *results]
            if rng.random() < 0.25:
                tail.append(f"HAVING ({self._aggregate(scope)} {rng.choice('=<>')} 2)")
            scope = shown
        may_slice = not (self._standard or self._on_terms)
        if may_slice and rng.random() < 0.25:
            keys = rng.sample(scope, min(len(scope), 2))
            tail.append(f"ORDER BY {' '.join(rng.choice([key, f'DESC({key})']) for key in keys)}")
        if may_slice and rng.random() < (0.1 if is_whole else 0.3):
            tail.append(f"LIMIT {rng.randint(0, 4)} OFFSET {rng.choice([0, 0, 1])}")
        self._shown = shown
        keyword = "SELECT DISTINCT" if rng.random() < 0.3 else "SELECT"
        return "\n".join([f"{keyword} {' '.join(items)} {where}", *tail])

    def _aggregate(self, scope: Sequence[str]) -> str:
        rng = self._rng
        free = [] if self._standard else ["MIN", "MAX", "SAMPLE", "GROUP_CONCAT", "AVG"]
        name = "COUNT" if self._on_terms else rng.choice(["COUNT", "COUNT", "SUM", *free])
        distinct = "DISTINCT " if rng.random() < 0.3 else ""
        if name == "COUNT" and rng.random() < 0.4:
            return f"COUNT({'' if self._standard else distinct}*)"
        values = [v for v in scope if v not in _NODES] or scope
        operand = rng.choice(scope if rng.random() < 0.3 else values)
        if not (self._standard or self._on_terms) and rng.random() < 0.2:
            operand = self._expressions.of("number", values)
        return f"{name}({distinct}{operand})"

    def _group(self, depth: int, scope: list[str], outer: Sequence[str] = ()) -> str:
        """``scope`` gets the variables that it may bind."""
        rng, own = self._rng, list[str]()
        lines = [self._triple(own, outer)]
        for _ in range(rng.randint(0, depth + 1)):
            kinds = ["triple"] * 3 + ["FILTER"] * 3 + ["BIND"] * 2 + ["VALUES"]
            kinds += ["OPTIONAL", "OPTIONAL", "MINUS", "UNION", "SELECT", "EXISTS"] if depth else []
            lines.append(self._element(rng.choice(kinds), depth - 1, own, outer))
        scope += [variable for variable in own if variable not in scope]
        return "{\n" + "\n".join(lines) + "\n}"

    def _element(self, kind: str, depth: int, own: list[str], outer: Sequence[str]) -> str:
        rng, visible = self._rng, [*own, *outer]
        if self._standard and self._nested and kind not in ("FILTER", "UNION"):
            kind = "triple"  # Under EXISTS, engines disagree on what the others mean.
        if self._standard and outer and kind == "MINUS":
            kind = "triple"  # pyoxigraph lets a nested one see variables from outside.
        values = [v for v in visible if v not in _NODES] * 3 + visible
        match kind:
            case "FILTER" if self._on_terms:
                operands = rng.choices(visible, k=2)
                return f"FILTER({rng.choice(_TESTS_OF_TERMS).format(*operands)})"
            case "BIND" if self._on_terms:
                own.append(next(self._fresh))
                return f"BIND({rng.choice([*visible, ':a'])} AS {own[-1]})"
            case "FILTER":
                return f"FILTER({self._expressions.of('condition', values)})"
            case "EXISTS":
                return f"FILTER {'NOT ' * (rng.random() < 0.6)}{self._exists(visible)}"
            case "BIND":
                free = [v for v in _VALUES if v not in own and not self._nested]
                own.append(rng.choice(free) if free and rng.random() < 0.2 else next(self._fresh))
                sort = rng.choice(["any", "number", "number", "text", "condition"])
                return f"BIND({self._expressions.of(sort, values)} AS {own[-1]})"
            case "VALUES":
                columns = [rng.choice(_NODES), rng.choice(_VALUES)][: rng.randint(1, 2)]
                rows = (" ".join(map(self._cell, columns)) for _ in range(rng.randint(0, 3)))
                own += [variable for variable in columns if variable not in own]
                return f"VALUES ({' '.join(columns)}) {{ {' '.join(f'({row})' for row in rows)} }}"
            case "OPTIONAL":
                return f"OPTIONAL {self._group(depth, own, visible)}"
            case "MINUS":
                return f"MINUS {self._group(depth, [], visible)}"
            case "UNION":
                return (
                    f"{self._group(depth, own, visible)} UNION {self._group(depth, own, visible)}"
                )
            case "SELECT":
                text = self.select(depth)
                own += [variable for variable in self._shown if variable not in own]
                return f"{{ {text}\n}}"
        return self._triple(own, outer)

    def _exists(self, outer: Sequence[str]) -> str:
        self._nested += 1
        group = self._group(int(self._nested < 2), [], outer) if self._nested < 3 else "{ ?x a :A }"
        self._nested -= 1
        return f"EXISTS {group}"

    def _triple(self, own: list[str], outer: Sequence[str]) -> str:
        rng = self._rng
        subject = rng.choice([v for v in (*own, *outer) if v in _NODES] * 2 + ["?x", "?y"])
        node = rng.choice([*_NODES, *_NODES, ":a", "[]"])
        value = rng.choice([*_VALUES * 4, self._cell("?m").replace("UNDEF", "?m")])
        path = rng.choice(_PATHS[:5] if self._standard else _PATHS)
        rests = [f"a :{rng.choice('ABC')}", f":{rng.choice('pq')} {node}"] * 3
        rests += [f":{rng.choice('vw')} {value}"] * 8 + [f"{path} {node}"] * 2
        rest = rng.choice([*rests, rng.choice(["a ?c", f"?r {node}", f"?r {value}"])])
        own += [w for w in dict.fromkeys([subject, *rest.split()]) if w[0] == "?" and w not in own]
        return f"{subject} {rest} ."

    def _cell(self, variable: str) -> str:
        choice = self._rng.choice(INDIVIDUALS if variable in _NODES else self._constants)
        return "UNDEF" if self._rng.random() < 0.2 else n_triples(choice.text)

"""Mappings that have every form of term and every use of a key, with queries that test each.

An unfolded query compares columns where SPARQL compares terms, and drops the scans that keys make
needless. Each such shortcut has its own conditions, which random cases seldom meet.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement
from random import Random

from ndlgen.check.mappings.case import MappingCase
from ndlgen.check.mappings.generate import NAMES, VALUES, random_tables, views, where, whole
from ndlgen.check.mappings.tables import (
    NAMESPACE,
    DrawnClasses,
    DrawnRule,
    DrawnTermMap,
    DrawnView,
    Tables,
)
from ndlgen.check.ontologies import X
from ndlgen.check.sparql.case import IN_SQL, bundled
from ndlgen.logic import Constant, Ontology, Predicate, Rule
from ndlgen.rewrite import Taxonomy
from ndlgen.xsd.literals import is_blank, n_triples, parts

_ROWS = 12
_PAIRS_THAT_MEET, _OTHER_PAIRS = 50, 10
_BY_ID = NAMES[0]
_KIND = NAMESPACE + "kind"
_KINDS = tuple(
    Rule((Predicate("Listed", 1)(X),), Predicate(f"{_KIND}{key}", 1)(X)) for key in range(3, 21)
)
"""Classes that a column names. They are so many that SQL gets a list of values, not a union."""
_SEARCHES = (
    "CONTAINS(?o, '2')",
    "STRSTARTS(?o, 'a')",
    "STRENDS(?o, 'b')",
    "REGEX(?o, '^1')",
    "REGEX(?o, 'b')",
    "REGEX(?o, '1.')",
    "REGEX(?o, 'A', 'i')",
    "CONTAINS(?o, '%')",
)
_ON_KEYS = (
    "?x :n ?u ; :a ?v",
    "?x :n [] ; :a ?v",
    "?x :n ?u ; :d ?u",
    "?x :n 1 ; :n 2",
    "?x :n ?u . ?y :n ?u",
    "?x :pairN ?u ; :pairA ?v",
    "?x :partN ?u ; :partA ?v",
    "?x :gluedN ?u ; :gluedA ?v",
    "?x :partN []",
    "?x :up ?y . ?y a :Parent",
    "?x :up []",
    "?x :up ?y . ?y :n []",
    "?x :up ?y . ?y a :Big",
    "?x :up ?y . ?y :a ?v",
    "?x a :Parent . [] :up ?x",
    "?x :joined ?y",
    "?x :joined []",
    "?x :alike ?y",
    "?x a :Either",
    "?x a :Wider",
    "?x a :Listed",
    "?x a :kind2",
    "?x :any ?u . ?y :any ?u",
    "?x a :Either ; a :Big",
    "?x a :Wider ; :n ?u",
    "?x :says 'a b'",
)
_ON_NULLS = (
    "?x a :Parent OPTIONAL { ?x :n ?u }",
    "?x a :Parent OPTIONAL { ?x :n ?u ; :a ?v }",
    "?x :n ?u OPTIONAL { ?x :a ?v } FILTER(!BOUND(?v))",
    "?x :n ?u OPTIONAL { ?x :a ?v } FILTER(BOUND(?v))",
    "?x :n ?u OPTIONAL { ?x :d ?v FILTER(?v > ?u) }",
    "?x :partN ?u FILTER NOT EXISTS { ?x :partA [] }",
    "?x :n ?u FILTER NOT EXISTS { ?x :d ?u }",
    "?x :gluedN ?u FILTER NOT EXISTS { ?x :gluedA [] }",
    "?x :pairN ?u FILTER NOT EXISTS { ?x :pairA [] }",
    "?x a :Parent FILTER NOT EXISTS { ?x a :Big }",
    "?x a :Big FILTER NOT EXISTS { ?x a :Parent }",
    "?x a :Parent MINUS { [] :up ?x }",
    "?x a :Parent FILTER NOT EXISTS { [] :any ?x }",
    "?x a :Parent MINUS { ?x a :Either }",
    "?x :up ?y FILTER(?x != ?y)",
    "?x :up ?y FILTER(?x = ?y)",
    "?x :up+ ?y",
    "SELECT ?x (COUNT(*) AS ?u) { ?x :partA ?v } GROUP BY ?x",
    "SELECT (COUNT(*) AS ?u) { ?x :gluedN ?v }",
    "SELECT (COUNT(*) AS ?u) { ?x a :Either }",
    "SELECT ?x (SUM(?n) AS ?u) (MAX(?n) AS ?v) { ?x :partN ?n } GROUP BY ?x",
    "SELECT (AVG(?n) AS ?u) (MIN(?n) AS ?v) { ?x :d ?n }",
    "?x :n ?n ; :d ?d BIND(?n * ?d AS ?u)",
)


def mapping_sweeps(rng: Random) -> Iterator[MappingCase]:
    for patterns in _ON_KEYS, _ON_NULLS:
        yield _case(random_tables(rng, _ROWS), _rules_with_keys(), patterns)
    for forms in NAMES, VALUES:
        terms = _Terms(rng, forms)
        yield terms.case(terms.shown())
        yield terms.case(terms.joined())
        yield terms.case(terms.matched())
    terms = _Terms(rng, VALUES)
    yield terms.case(terms.compared())
    yield terms.case(terms.searched())


class _Terms:
    """For each form of term and each table, a property that leads from a row to its term."""

    def __init__(self, rng: Random, forms: Sequence[DrawnTermMap]) -> None:
        self._rng, self._forms = rng, forms
        self._tables = random_tables(rng, _ROWS)
        self._rules = {
            (table, number): DrawnRule(
                whole(table), _BY_ID, Predicate(f"{table}_{number}", 2), form
            )
            for table in self._tables
            for number, form in enumerate(forms)
        }

    def case(self, patterns: Iterable[str]) -> MappingCase:
        listed = list(patterns)
        text = " ".join(listed)
        used = [rule for rule in self._rules.values() if f":{rule.predicate} " in text]
        return _case(self._tables, used, listed)

    def shown(self) -> Iterator[str]:
        return (f"?x :t1_{number} ?u" for number in range(len(self._forms)))

    def joined(self) -> Iterator[str]:
        """Pairs of forms, mostly such as give the same term in some rows."""
        pairs = list(combinations_with_replacement(range(len(self._forms)), 2))
        self._rng.shuffle(pairs)
        own, theirs = (
            [{_roughly(term) for term in self._made(table, n)} for n in range(len(self._forms))]
            for table in self._tables
        )
        meeting = [(m, n) for m, n in pairs if own[m] & theirs[n]]
        others = [pair for pair in pairs if pair not in meeting]
        for m, n in (*meeting[:_PAIRS_THAT_MEET], *others[:_OTHER_PAIRS]):
            yield f"SELECT ?x ?y {{ ?x :t0_{m} ?o{m}_{n} . ?y :t1_{n} ?o{m}_{n} }}"

    def matched(self) -> Iterator[str]:
        """Each form with a constant that it gives, and with one that only another may give."""
        everything = [c for number in range(len(self._forms)) for c in self._constants(number)]
        for number in range(len(self._forms)):
            for constants in self._constants(number), everything:
                yield f"?x :t1_{number} {self._rng.choice(constants or everything)}"

    def compared(self) -> Iterator[str]:
        """The forms that are just a typed column, which SQL may compare as it is."""
        rng = self._rng
        native = [n for n, form in enumerate(self._forms) if form.is_typed_column]
        for number in native:
            for sign in rng.sample(["=", "<", "<=", ">", ">="], 3):
                constant = rng.choice(self._constants(number))
                yield f"?x :t1_{number} ?o FILTER(?o {sign} {constant})"
        for test in "?o < 2.5", "?o >= 1e0", "?o = 1", "?o = 2.5":
            yield f"?x :t1_{rng.choice(native[:3])} ?o FILTER({test})"
        for sign in "=", "<", "<=":
            first, second = rng.sample(native[:3], 2)
            yield f"?x :t1_{first} ?o ; :t1_{second} ?p FILTER(?o {sign} ?p)"

    def searched(self) -> Iterator[str]:
        texts = [n for n, form in enumerate(self._forms) if form.text in ("a", "said", "{a}-{b}")]
        for test in (*_SEARCHES, "?o = '1'", "sameTerm(?o, 'a b')"):
            for number in texts[0], self._rng.choice(texts[1:]):
                yield f"?x :t1_{number} ?o FILTER({test})"

    def _made(self, table: str, number: int) -> list[Constant]:
        rows = self._tables[table]
        return [term for row in rows if (term := self._forms[number].of(row))]

    def _constants(self, number: int) -> list[str]:
        return [n_triples(t.text) for t in self._made("t1", number) if not is_blank(t.text)]


def _roughly(term: Constant) -> str:
    """Without its datatype, since numbers of different ones may be equal."""
    return parts(term.text).lexical


def _rules_with_keys() -> list[DrawnRule]:
    parents, children = whole("t0"), whole("t1")
    subjects = {"pair": "{g}/{h}", "part": "{g}", "glued": "{g}{h}"}
    number, text = DrawnTermMap("Literal", "n"), DrawnTermMap("Literal", "a")
    big = where("t0", "n > 1", lambda row: int(row["n"] or 0) > 1)
    classes: Mapping[str, Sequence[DrawnView]] = {
        "Parent": [parents],
        "Big": [big],
        "Either": [big, *views()[:4]],
        "Wider": [big, where("t0", "d IS NOT NULL", lambda row: row["d"] is not None)],
    }
    rules = [
        DrawnRule(view, _BY_ID, Predicate(name, 1))
        for name, sources in classes.items()
        for view in sources
    ]
    for column in "n", "a", "d":
        rules.append(
            DrawnRule(parents, _BY_ID, Predicate(column, 2), DrawnTermMap("Literal", column))
        )
    for name, holes in subjects.items():
        subject = DrawnTermMap("IRI", f"{NAMESPACE}e/{holes}")
        rules.append(DrawnRule(parents, subject, Predicate(f"{name}N", 2), number))
        rules.append(DrawnRule(parents, subject, Predicate(f"{name}A", 2), text))
    rules += [DrawnRule(children, _BY_ID, Predicate("any", 2), form) for form in NAMES[1:9]]
    by_words = DrawnTermMap("IRI", f"{NAMESPACE}e/{{said}}")
    return [
        *rules,
        DrawnRule(parents, by_words, Predicate("says", 2), DrawnTermMap("Literal", "said")),
        DrawnClasses(children, _BY_ID, Predicate("type", 2), DrawnTermMap("IRI", _KIND + "{up}")),
        DrawnRule(
            children, _BY_ID, Predicate("up", 2), DrawnTermMap("IRI", f"{NAMESPACE}e/{{up}}")
        ),
        DrawnRule(children, _BY_ID, Predicate("joined", 2), _BY_ID, (big, "up", "id")),
        DrawnRule(parents, _BY_ID, Predicate("alike", 2), _BY_ID, (parents, "g", "h")),
    ]


def _case(tables: Tables, rules: Sequence[DrawnRule], patterns: Iterable[str]) -> MappingCase:
    axioms = _KINDS if any(isinstance(rule, DrawnClasses) for rule in rules) else ()
    ontology = Ontology(axioms, declared=frozenset(rule.predicate for rule in rules))
    text = f"PREFIX : <{NAMESPACE}>\nSELECT ?part ?x ?y ?u ?v {bundled(patterns)}"
    case = MappingCase(Taxonomy(ontology), text, (), tables=tables, aimed_at=IN_SQL)
    return replace(case, has_keys=True).with_rules(rules)

"""Random tables, mappings and queries, with values and templates that are made to collide."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from random import Random

from ndlgen.check.mappings.case import MappingCase
from ndlgen.check.mappings.tables import NAMESPACE, DrawnRule, DrawnView, Record, Tables, Term
from ndlgen.check.ontologies import random_ontology
from ndlgen.logic import Atom, Ontology, Predicate, Variable
from ndlgen.logic import Rule as Axiom
from ndlgen.rewrite import Taxonomy
from ndlgen.xsd.literals import XSD, is_blank, n_triples

_TEXTS = [
    "1",
    "1",
    "2",
    "1-2",
    "-1",
    "1-",
    "12",
    "01",
    "a b",
    "a%20b",
    "1/2",
    "",
    "é",
    "o'x",
    "u:v",
]
_CELLS = {
    "n": ["1", "2", "-1", "12"],
    "d": ["1", "2", "2.5", "-1"],
    "up": [],
    "a": _TEXTS,
    "b": _TEXTS,
    "iri": ["urn:x:e/1", "urn:x:e/1-2", "urn:x:e/a%20b", "urn:x:f/2", "1", "2"],
    "digits": ["1", "01", "+2", "2", "-1", "2.50", "x"],
}
_NAMES = [
    *(Term("IRI", f"urn:x:e/{hole}") for hole in ("{id}", "{id}", "{up}", "{n}", "{a}", "{d}")),
    *(Term("IRI", f"urn:x:e/{holes}") for holes in ("{a}-{b}", "{n}-{id}", "{a}-{n}", "{n}{id}")),
    *(Term("IRI", f"urn:x:e/{holes}") for holes in ("1{n}", "{a}/{b}", "{a}%20{b}", "a%2{n}b")),
    *(Term("IRI", text) for text in ("urn:x:f/{n}", "urn:x:e/1", "iri", "{n}")),
    *(Term("BlankNode", text) for text in ("{a}{b}", "id")),
]
_VALUES = [
    *(Term("Literal", text) for text in ("n", "id", "d", "a", "iri", "{a}-{b}", "{n}")),
    *(Term("Literal", text, XSD + "integer") for text in ("digits", "{n}{id}")),
    *(Term("Literal", text, XSD + "decimal") for text in ("digits", "n")),
    *(Term("Literal", text, XSD + "double") for text in ("digits", "n", "d")),
    Term("Literal", "a", language="en"),
]
_VALUE, _WIDER = Predicate("v", 2), Predicate("w", 2)
_TESTS = ["{0} < 2", "{0} >= 2.5", "{0} = 1", "{0} = '1'", "{0} < {1}", "{0} = {1}", "{0} != {1}"]
_TESTS += ["{0} > 1e0", "isIRI({0})", "sameTerm({0}, <urn:x:e/1>)", "{0} IN (1, 'a b')"]
_TESTS += ["CONTAINS({0}, '2')", "STRSTARTS({0}, '1')", "REGEX({0}, '^a')", "REGEX({0}, '-.')"]
_TESTS += ["CONTAINS({0}, <u:v>)", "STRSTARTS({0}, {1})", "CONTAINS({0}, 1)"]


def mapping_cases(seed: int) -> Iterator[MappingCase]:
    return (mapping_case(Random(f"mapping {seed}/{number}")) for number in count())


def mapping_case(rng: Random) -> MappingCase:
    ontology = _ontology(rng)
    tables = {"t0": _rows(rng, [])}
    tables["t1"] = _rows(rng, [row["id"] for row in tables["t0"]])
    names, views = [_NAMES[0], *rng.sample(_NAMES, 3)], [*map(_whole, tables), _view(rng)]
    predicates = sorted(ontology.declared)
    rules = [_rule(rng, rng.choice(predicates), names, views) for _ in range(rng.randint(3, 12))]
    case = MappingCase(
        Taxonomy(ontology), "", (), tables=tables, rules=tuple(rules), has_keys=rng.random() < 0.7
    ).applied()
    return replace(case, text=_query(rng, case.facts, predicates))


def _ontology(rng: Random) -> Ontology:
    while Predicate("r", 2) not in (ontology := random_ontology(rng)).declared:
        pass
    x, y = Variable("X"), Variable("Y")
    return Ontology(
        (*ontology.rules, Axiom((_WIDER(x, y),), _VALUE(x, y))),
        declared=ontology.declared | {_VALUE, _WIDER},
    )


def _rows(rng: Random, targets: Sequence[str | None]) -> list[Record]:
    cells = {**_CELLS, "up": targets or [None]}
    return [
        {"id": key}
        | {c: rng.choice(own) if rng.random() < 0.85 else None for c, own in cells.items()}
        for key in rng.sample(["1", "2", "12", "-1", "3"], rng.randint(1, 5))
    ]


def _whole(name: str) -> DrawnView:
    return DrawnView(name, lambda tables: tables[name])


def _view(rng: Random) -> DrawnView:
    def where(name: str, text: str, holds: Callable[[Record], bool]) -> DrawnView:
        return DrawnView(f"SELECT * FROM {name} WHERE {text}", lambda t: [*filter(holds, t[name])])

    def joined(tables: Tables) -> list[Record]:
        pairs = ((x, y) for x in tables["t1"] for y in tables["t0"] if x["up"] == y["id"])
        return [{**x, "a": y["a"], "n": y["n"]} for x, y in pairs]

    columns = "x.id, y.n, x.d, x.up, y.a, x.b, x.iri, x.digits"
    return rng.choice(
        [
            where("t0", "a = '1'", lambda row: row["a"] == "1"),
            where("t1", "n > 1", lambda row: int(row["n"] or 0) > 1),
            where(
                "t1", "b IS NULL OR n = id", lambda row: row["b"] is None or row["n"] == row["id"]
            ),
            where("t0", "a = b", lambda row: row["a"] is not None and row["a"] == row["b"]),
            DrawnView(f"SELECT {columns} FROM t1 x JOIN t0 y ON x.up = y.id", joined),
            DrawnView("SELECT * FROM t0 UNION SELECT * FROM t1", lambda t: [*t["t0"], *t["t1"]]),
        ]
    )


def _rule(
    rng: Random, predicate: Predicate, names: list[Term], views: list[DrawnView]
) -> DrawnRule:
    view, subject = rng.choice(views), rng.choice([names[0], *names])
    if predicate.arity == 1:
        return DrawnRule(view, subject, predicate)
    if predicate in (_VALUE, _WIDER):
        return DrawnRule(view, subject, predicate, rng.choice(_VALUES))
    columns = rng.choice([("up", "id"), ("up", "id"), ("a", "b"), ("n", "n")])
    parent = (rng.choice(views), *columns) if rng.random() < 0.3 else None
    return DrawnRule(view, subject, predicate, rng.choice(names), parent)


def _query(rng: Random, facts: Sequence[Atom], predicates: Sequence[Predicate]) -> str:
    used = [*predicates, *(fact.predicate for fact in facts), _WIDER]

    def triple(is_first: bool = False) -> str:
        predicate = rng.choice(used)
        terms = [
            "?x" if is_first else rng.choice(["?x", "?x", "?y"]),
            rng.choice(["?x", "?y", "?y", "?z"]),
        ]
        terms[1] = rng.choice(["?u", "?v"]) if predicate in (_VALUE, _WIDER) else terms[1]
        known = [fact for fact in facts if fact.predicate == predicate]
        if known and rng.random() < 0.2:
            place = rng.randrange(predicate.arity)
            text = rng.choice(known).row[place]
            terms[place] = terms[place] if is_blank(text) else n_triples(text)
        return (
            f"{terms[0]} a :{predicate} ."
            if predicate.arity == 1
            else f" :{predicate} ".join(terms) + " ."
        )

    lines = [triple(not n) for n in range(rng.randint(1, 3))]
    for form in ("OPTIONAL {{ {} }}", "FILTER NOT EXISTS {{ {} }}", "{{ {} }} UNION {{ {} }}"):
        lines += [form.format(triple(), triple())] * (rng.random() < 0.2)
    lines += ["?x :r+ ?z ."] * (rng.random() < 0.05)
    named = [v for v in ("?u", "?v", "?x", "?y", "?z") if v in "".join(lines)] or ["?x"]
    lines += [f"FILTER ({rng.choice(_TESTS).format(*named, *named)})"] * (rng.random() < 0.3)
    shown, end = " ".join(rng.sample(named, rng.randint(1, len(named)))), ""
    if rng.random() < 0.15:
        shown, end = f"{shown} (COUNT(*) AS ?count)", f" GROUP BY {shown}"
    return "\n".join([f"PREFIX : <{NAMESPACE}>", f"SELECT {shown} {{", *lines, f"}}{end}"])

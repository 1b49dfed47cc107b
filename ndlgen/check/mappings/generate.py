"""Random tables, mappings and queries, with values and templates that are made to collide."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, count, cycle
from random import Random

from ndlgen.check.mappings.case import MappingCase
from ndlgen.check.mappings.tables import (
    NAMESPACE,
    TYPES,
    DrawnRule,
    DrawnTermMap,
    DrawnView,
    Record,
    Tables,
)
from ndlgen.check.ontologies import random_ontology
from ndlgen.check.sparql.case import IN_SQL, bundled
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
    "digits": ["1", "01", "+2", "2", "-1", "2.50", "x", "-0", "-02.0"],
    "f": ["1", "2.5", "-1", "0.1"],
    "yes": ["true", "false"],
    "born": ["2020-01-01", "2020-01-02", "1999-12-31"],
    "seen": ["2020-01-01T00:00:00", "2020-01-01T06:30:00", "2020-01-01T06:30:00.5"],
    "said": ["true", "1", "0", "false", "a b", "é/ü~", "b a"],
}
NAMES = [
    *(
        DrawnTermMap("IRI", f"urn:x:e/{hole}")
        for hole in ("{id}", "{id}", "{up}", "{n}", "{a}", "{d}")
    ),
    *(
        DrawnTermMap("IRI", f"urn:x:e/{holes}")
        for holes in ("{a}-{b}", "{n}-{id}", "{a}-{n}", "{n}{id}")
    ),
    *(
        DrawnTermMap("IRI", f"urn:x:e/{holes}")
        for holes in ("1{n}", "{a}/{b}", "{a}%20{b}", "a%2{n}b")
    ),
    *(DrawnTermMap("IRI", text) for text in ("urn:x:f/{n}", "urn:x:e/1", "iri", "{n}")),
    *(DrawnTermMap("IRI", f"urn:x:e/{holes}") for holes in ("{g}", "{g}/{h}", "{g}{h}", "{g}-{h}")),
    *(DrawnTermMap("IRI", f"urn:x:e/{holes}") for holes in ("{said}", "{yes}", "{born}", "{seen}")),
    *(DrawnTermMap("BlankNode", text) for text in ("{a}{b}", "id")),
]
VALUES = [
    *(DrawnTermMap("Literal", text) for text in ("n", "id", "d", "a", "iri", "{a}-{b}", "{n}")),
    *(DrawnTermMap("Literal", text, XSD + "integer") for text in ("digits", "{n}{id}")),
    *(DrawnTermMap("Literal", text, XSD + "decimal") for text in ("digits", "n")),
    *(DrawnTermMap("Literal", text, XSD + "double") for text in ("digits", "n", "d")),
    DrawnTermMap("Literal", "a", language="en"),
    DrawnTermMap("Literal", "b", language="fr"),
    *(DrawnTermMap("Literal", column) for column in ("f", "yes", "born", "seen", "said")),
    DrawnTermMap("Literal", "said", XSD + "boolean"),
    DrawnTermMap("Literal", "n", XSD + "positiveInteger"),
    DrawnTermMap("Literal", "{born}", XSD + "date"),
    DrawnTermMap("Literal", "{born}T06:30:00.50", XSD + "dateTime"),
]
_QUERIES_A_CASE = 6
_VALUE, _WIDER = Predicate("v", 2), Predicate("w", 2)
_TESTS = ["{0} < 2", "{0} >= 2.5", "{0} = 1", "{0} = '1'", "{0} < {1}", "{0} = {1}", "{0} != {1}"]
_TESTS += ["{0} > 1e0", "isIRI({0})", "sameTerm({0}, <urn:x:e/1>)", "{0} IN (1, 'a b')"]
_TESTS += ["CONTAINS({0}, '2')", "STRSTARTS({0}, '1')", "REGEX({0}, '^a')", "REGEX({0}, '-.')"]
_TESTS += ["CONTAINS({0}, <u:v>)", "STRSTARTS({0}, {1})", "CONTAINS({0}, 1)"]


def mapping_cases(seed: int) -> Iterator[MappingCase]:
    return (mapping_case(Random(f"mapping {seed}/{number}")) for number in count())


def mapping_case(rng: Random) -> MappingCase:
    ontology = _ontology(rng)
    tables = random_tables(rng, rng.randint(2, 6))
    names = [NAMES[0], *rng.sample(NAMES, 3)]
    sources = [*map(whole, tables), rng.choice(views())]
    predicates = sorted(ontology.declared)
    rules = [_rule(rng, rng.choice(predicates), names, sources) for _ in range(rng.randint(6, 14))]
    case = MappingCase(Taxonomy(ontology), "", (), tables=tables, aimed_at=IN_SQL)
    case = replace(case, has_keys=rng.random() < 0.7).with_rules(rules)
    if rng.random() < 0.4:
        query = _query(rng, case.facts, predicates, "\n")
    else:
        queries = (_query(rng, case.facts, predicates, " ") for _ in range(_QUERIES_A_CASE))
        query = f"SELECT * {bundled(queries)}"
    return replace(case, text=f"PREFIX : <{NAMESPACE}>\n{query}")


def random_tables(rng: Random, size: int) -> Tables:
    """Two tables of up to 12 rows, with NULLs, and with few values, so that many are equal."""
    first = _rows(rng, size, [])
    return {"t0": first, "t1": _rows(rng, size, [row["id"] for row in first])}


def _ontology(rng: Random) -> Ontology:
    while Predicate("r", 2) not in (ontology := random_ontology(rng)).declared:
        pass
    x, y = Variable("X"), Variable("Y")
    return Ontology(
        (*ontology.rules, Axiom((_WIDER(x, y),), _VALUE(x, y))),
        declared=ontology.declared | {_VALUE, _WIDER},
    )


def _rows(rng: Random, size: int, targets: Sequence[str | None]) -> list[Record]:
    keys = rng.sample(["1", "2", "12", "-1", "3", *map(str, range(4, 11))][: max(size, 5)], size)
    pairs = rng.sample([(g, h) for g in ("1", "2", "11") for h in ("1", "2", "11", "12")], size)
    rows: list[dict[str, str | None]] = [
        {"id": key, "g": g, "h": h} for key, (g, h) in zip(keys, pairs, strict=True)
    ]
    for column, values in {**_CELLS, "up": targets}.items():
        # A quarter of the cells are NULL. Each value comes once before any comes again.
        nulls = [None] * ((size + rng.randrange(4)) // 4)
        cells = chain(nulls, cycle(rng.sample(values, len(values)) or [None]))
        for row, cell in zip(rows, cells, strict=False):
            row[column] = cell
        rng.shuffle(rows)
    return [*rows]


def whole(name: str) -> DrawnView:
    return DrawnView(name, lambda tables: tables[name])


def where(name: str, text: str, holds: Callable[[Record], bool]) -> DrawnView:
    """The rows of a table that meet a condition, which is given both in SQL and in Python."""
    return DrawnView(f"SELECT * FROM {name} WHERE {text}", lambda t: [*filter(holds, t[name])])


def views() -> list[DrawnView]:
    def joined(tables: Tables) -> list[Record]:
        pairs = ((x, y) for x in tables["t1"] for y in tables["t0"] if x["up"] == y["id"])
        return [{**x, "a": y["a"], "n": y["n"]} for x, y in pairs]

    columns = ", ".join(f"y.{c}" if c in ("a", "n") else f"x.{c}" for c in TYPES)
    return [
        where("t0", "a = '1'", lambda row: row["a"] == "1"),
        where("t1", "n > 1", lambda row: int(row["n"] or 0) > 1),
        where("t1", "b IS NULL OR n = id", lambda row: row["b"] is None or row["n"] == row["id"]),
        where("t0", "a = b", lambda row: row["a"] is not None and row["a"] == row["b"]),
        DrawnView(f"SELECT {columns} FROM t1 x JOIN t0 y ON x.up = y.id", joined),
        DrawnView("SELECT * FROM t0 UNION SELECT * FROM t1", lambda t: [*t["t0"], *t["t1"]]),
    ]


def _rule(
    rng: Random, predicate: Predicate, names: list[DrawnTermMap], views: list[DrawnView]
) -> DrawnRule:
    view, subject = rng.choice(views), rng.choice([names[0], *names])
    if predicate.arity == 1:
        return DrawnRule(view, subject, predicate)
    if predicate in (_VALUE, _WIDER):
        return DrawnRule(view, subject, predicate, rng.choice(VALUES))
    columns = rng.choice([("up", "id"), ("up", "id"), ("a", "b"), ("n", "n")])
    parent = (rng.choice(views), *columns) if rng.random() < 0.3 else None
    return DrawnRule(view, subject, predicate, rng.choice(names), parent)


def _query(
    rng: Random, facts: Sequence[Atom], predicates: Sequence[Predicate], newline: str
) -> str:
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
        lines += [form.format(triple(), triple())] if rng.random() < 0.2 else []
    lines += ["?x :r+ ?z ."] if rng.random() < 0.05 else []
    named = [v for v in ("?u", "?v", "?x", "?y", "?z") if v in "".join(lines)] or ["?x"]
    lines += [f"FILTER ({rng.choice(_TESTS).format(*named, *named)})"] if rng.random() < 0.3 else []
    shown, end = " ".join(rng.sample(named, rng.randint(1, len(named)))), ""
    if rng.random() < 0.15:
        shown, end = f"{shown} (COUNT(*) AS ?count)", f" GROUP BY {shown}"
    return newline.join([f"SELECT {shown} {{", *lines, f"}}{end}"])

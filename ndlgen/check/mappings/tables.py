"""Small tables, views of them and rules over those, in Python and as text."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias
from urllib.parse import quote

from ndlgen.logic import Atom, Constant, Predicate
from ndlgen.logic.terms import literal
from ndlgen.mapping.model.rules import DEFAULT_BASE
from ndlgen.xsd.literals import XSD, is_iri

Record: TypeAlias = Mapping[str, str | None]
Tables: TypeAlias = Mapping[str, Sequence[Record]]

NAMESPACE = "urn:x:"
TYPES = {"id": "integer", "n": "integer", "d": "decimal(9, 2)", "up": "integer"}
TYPES |= dict.fromkeys(["a", "b", "iri", "digits"], "text")
TYPES |= {"g": "integer", "h": "integer", "f": "double precision", "yes": "boolean"}
TYPES |= {"born": "date", "seen": "timestamp", "said": "text"}
_NATURAL = {
    "integer": XSD + "integer",
    "decimal(9, 2)": XSD + "decimal",
    "double precision": XSD + "double",
    "boolean": XSD + "boolean",
    "date": XSD + "date",
    "timestamp": XSD + "dateTime",
}


def script(tables: Tables, has_keys: bool, kind: str = "") -> str:
    """SQL that makes the tables.

    Each has the keys ``id`` and ``(g, h)``, and ``up`` in the second table refers to the first.
    That is true of the rows in any case, but only with ``has_keys`` is the database told so.
    """
    statements = []
    for number, (name, rows) in enumerate(tables.items()):
        columns = [
            f"{column} {sql} NOT NULL" if has_keys and column in ("g", "h") else f"{column} {sql}"
            for column, sql in TYPES.items()
        ]
        if has_keys:
            columns += ["PRIMARY KEY (id)", "UNIQUE (g, h)"]
            columns += ["FOREIGN KEY (up) REFERENCES t0 (id)"] if number == 1 else []
        statements.append(f"CREATE {kind}TABLE {name} ({', '.join(columns)});\n")
        if rows:
            listed = (f"({', '.join(_quoted(row[column]) for column in TYPES)})" for row in rows)
            statements.append(f"INSERT INTO {name} VALUES\n" + ",\n".join(listed) + ";\n")
    return "".join(statements)


@dataclass(frozen=True)
class DrawnView:
    """A logical table, and what it means."""

    text: str
    rows: Callable[[Tables], Sequence[Record]]

    def __str__(self) -> str:
        key = "sqlQuery" if " " in self.text else "tableName"
        return f'rr:logicalTable [ rr:{key} "{self.text}" ]'


@dataclass(frozen=True)
class DrawnTermMap:
    """How a row gives a term. ``text`` is the name of a column, or else a template."""

    kind: str
    text: str
    datatype: str | None = None
    language: str | None = None

    @property
    def is_typed_column(self) -> bool:
        return TYPES.get(self.text) in _NATURAL

    def of(self, row: Record) -> Constant | None:
        is_column = self.text in TYPES
        template = f"{{{self.text}}}" if is_column else self.text
        if any(f"{{{column}}}" in template for column, value in row.items() if value is None):
            return None
        escapes = self.kind == "IRI" and not is_column
        text = template.format(
            **{c: _escaped(v) if escapes else v for c, v in row.items() if v is not None}
        )
        if self.kind != "Literal":
            is_whole = self.kind == "BlankNode" or is_iri(text)
            text = text if is_whole else DEFAULT_BASE + text
            return Constant(f"_:m_{text}" if self.kind == "BlankNode" else text)
        natural = _NATURAL.get(TYPES[self.text]) if is_column else None
        return literal(text, self.datatype or natural, self.language)

    def __str__(self) -> str:
        if self.kind == "IRI" and self.text not in TYPES and "{" not in self.text:
            return f"[ rr:constant <{self.text}> ]"
        said = [f'rr:{"column" if self.text in TYPES else "template"} "{self.text}"']
        said += [f"rr:datatype <{self.datatype}>"] if self.datatype else []
        said += [f'rr:language "{self.language}"'] if self.language else []
        return f"[ {' ; '.join(said)} ; rr:termType rr:{self.kind} ]"


@dataclass(frozen=True)
class DrawnRule:
    """With a ``parent``, the object is from the rows of that view which a pair of columns joins."""

    view: DrawnView
    subject: DrawnTermMap
    predicate: Predicate
    value: DrawnTermMap | None = None
    parent: tuple[DrawnView, str, str] | None = None

    def facts(self, tables: Tables) -> Iterator[Atom]:
        for row in self.view.rows(tables):
            others = [row]
            if self.parent:
                view, own, theirs = self.parent
                others = [
                    r for r in view.rows(tables) if row[own] is not None and r[theirs] == row[own]
                ]
            for other in others:
                terms = [self.subject.of(row), *([self.value.of(other)] if self.value else [])]
                if all(terms):
                    yield self.predicate(*filter(None, terms))

    def text(self, name: str) -> str:
        iri, parent = f"<{NAMESPACE}{self.predicate.name}>", ""
        said = f"rr:predicate rdf:type ; rr:object {iri}"
        if self.value:
            said = f"rr:predicate {iri} ; rr:objectMap {self.value}"
        if self.parent:
            view, own, theirs = self.parent
            join = f'rr:joinCondition [ rr:child "{own}" ; rr:parent "{theirs}" ]'
            said = f"rr:predicate {iri} ; rr:objectMap [ rr:parentTriplesMap <#{name}p> ; {join} ]"
            parent = f"<#{name}p> {view} ; rr:subjectMap {self.value} .\n"
        own = f"<#{name}> {self.view} ;\n  rr:subjectMap {self.subject} ;\n"
        return f"{own}  rr:predicateObjectMap [ {said} ] .\n{parent}"


@dataclass(frozen=True)
class DrawnClasses(DrawnRule):
    """Each row puts its subject in the class that the ``value`` names."""

    def facts(self, tables: Tables) -> Iterator[Atom]:
        for fact in super().facts(tables):
            yield Predicate(fact.row[1], 1)(fact.args[0])

    def text(self, name: str) -> str:
        return super().text(name).replace(f"<{NAMESPACE}{self.predicate.name}>", "rdf:type")


def _quoted(value: str | None) -> str:
    return "NULL" if value is None else "'" + value.replace("'", "''") + "'"


def _escaped(value: str) -> str:
    return "".join(c if c.isalpha() else quote(c, safe="") for c in value)

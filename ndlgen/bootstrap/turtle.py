"""A class for each table, and a property for each column and foreign key, in R2RML and OWL.

A table whose key refers to another's is a subclass of it. One that only links two is a property.
"""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ndlgen.bootstrap.survey import SchemaSurvey
from ndlgen.logic.iris import OWL, RDFS
from ndlgen.mapping.model.escaping import iri_safe
from ndlgen.mapping.model.rules import Name
from ndlgen.mapping.syntax.r2rml import RR
from ndlgen.sql.schema import NATURAL, Column, Reference, Table, Type
from ndlgen.xsd.literals import XSD

_KEYLESS = "# No key was found, so a row is named by all its values. No two rows are equal now."
_NUMBERED = "# No key was found, so a row is named by all its values. Equal rows are numbered."


@dataclass(eq=False)
class _Property:
    """One for a column, or for a foreign key. Its name is made from the ``stem``."""

    owner: SchemaSurvey
    stem: str
    source: Column | Reference


class Draft:
    """The two files. No two tables share a class or the start of their IRIs, unless by a key."""

    def __init__(self, surveys: Sequence[SchemaSurvey], base: str) -> None:
        self._base = base if base.endswith(("/", ":")) else f"{base.rstrip('#')}/"
        self._all = {survey.table: survey for survey in surveys}
        self._links = {s.table: pair for s in surveys if (pair := self._linked(s))}
        self._surveys = surveys
        self._labels = _labels(surveys)
        self._taken: set[str] = set()
        self._classes = {
            t: _fresh(_word(n, str.upper), self._taken) for t, n in self._labels.items()
        }
        self._properties = [each for s in self._surveys for each in self._properties_of(s)]
        uses = Counter(_word(each.stem) for each in self._properties)
        self._names = {}
        for each in self._properties:
            owner = "" if uses[_word(each.stem)] == 1 else f"{self._labels[each.owner.table]} "
            self._names[each] = _fresh(_word(owner + each.stem), self._taken)

    def mapping(self) -> str:
        return "\n".join([self._prefixes(rr=RR), *map(self._triples_map, self._surveys)])

    def ontology(self) -> str:
        blocks = [self._prefixes(owl=OWL, rdfs=RDFS), f"<{self._base}ontology> a owl:Ontology .\n"]
        for survey in self._surveys:
            name, parent = self._classes[survey.table], self._parent(survey)
            above = f" ; rdfs:subClassOf :{self._classes[parent.table]}" if parent else ""
            lines = [] if survey.table in self._links else [f":{name} a owl:Class{above} ."]
            lines += [self._declared(each) for each in self._properties if each.owner is survey]
            blocks.append("".join(f"{line}\n" for line in lines))
        return "\n".join(blocks)

    def _declared(self, each: _Property) -> str:
        survey, source = each.owner, each.source
        domain = self._links[survey.table][0].table if survey.table in self._links else survey.table
        if isinstance(source, Reference):
            kind, values = "Object", f":{self._classes[source.table]}"
        else:
            kind, values = "Datatype", _short(survey.datatypes.get(source, XSD + "string"))
        start = f":{self._names[each]} a owl:{kind}Property"
        return f"{start} ; rdfs:domain :{self._classes[domain]} ; rdfs:range {values} ."

    def _triples_map(self, survey: SchemaSurvey) -> str:
        table, name = survey.table, self._classes[survey.table]
        source, notes = f"rr:tableName {_string(_qualified(survey))}", []
        if table in self._links:
            subject = f"rr:template {self._referred(self._links[table][0])}"
        else:
            naming = list(survey.key)
            if not naming:
                notes = [_NUMBERED if survey.has_repeats else _KEYLESS]
                naming, query = _whole_row(survey)
                source = f"rr:sqlQuery {_string(query)}" if query else source
            elif survey.is_guessed:
                notes = ["# The key is a guess: no two rows have the same value now."]
            subject = f"rr:template {self._template(survey, naming)} ; rr:class :{name}"
        said = [f"rr:logicalTable [ {source} ]"]
        said.append(f"rr:subjectMap [ {subject} ]")
        said += [
            f"rr:predicateObjectMap [ rr:predicate :{self._names[each]} ;"
            f" rr:objectMap [ {self._object(each)} ] ]"
            for each in self._properties
            if each.owner is survey
        ]
        return "\n".join(
            [*notes, f"<#{name}> a rr:TriplesMap ;\n    " + " ;\n    ".join(said) + " .\n"]
        )

    def _object(self, each: _Property) -> str:
        source = each.source
        if not isinstance(source, Reference):
            datatype = each.owner.datatypes.get(source)
            typed = (
                f" ; rr:datatype {_short(datatype)}"
                if datatype and source.type not in NATURAL
                else ""
            )
            return f"rr:column {_string(_column(source))}{typed}"
        if self._is_by_key(source):
            return f"rr:template {self._referred(source)}"
        joins = (
            f"rr:joinCondition [ rr:child {_string(_column(own))} ;"
            f" rr:parent {_string(_column(theirs))} ]"
            for own, theirs in zip(source.columns, source.targets, strict=True)
        )
        return " ; ".join([f"rr:parentTriplesMap <#{self._classes[source.table]}>", *joins])

    def _properties_of(self, survey: SchemaSurvey) -> Iterator[_Property]:
        if survey.table in self._links:
            yield _Property(survey, survey.table.name, self._links[survey.table][1])
            return
        references = [r for r in survey.references if r.table in self._all]
        # A foreign key of several columns says nothing of a row in which one of them is NULL.
        referring = {
            column
            for reference in references
            if len(reference.columns) == 1 or set(reference.columns).issubset(survey.full)
            for column in reference.columns
        }
        yield from (
            _Property(survey, c.name, c) for c in survey.table.columns if c not in referring
        )
        for reference in references:
            if reference != self._parent(survey):
                name = (
                    reference.columns[0].name
                    if len(reference.columns) == 1
                    else reference.table.name
                )
                yield _Property(
                    survey, re.sub(r"(?<=.)(?:[_ ][iI][dD]|Id|ID)\Z", "", name), reference
                )

    def _linked(self, survey: SchemaSurvey) -> tuple[Reference, Reference] | None:
        """The two foreign keys that make up a table, if one triple for each row loses nothing."""
        references = [r for r in survey.references if self._is_by_key(r)]
        order = survey.table.columns.index
        references.sort(key=lambda reference: order(reference.columns[0]))
        covered = [column for reference in references for column in reference.columns]
        is_target = any(r.table is survey.table for s in self._all.values() for r in s.references)
        is_link = len(references) == 2 and sorted(covered) == sorted(survey.table.columns)
        is_whole = set(covered).issubset(survey.full) and not survey.has_repeats
        return (references[0], references[1]) if is_link and is_whole and not is_target else None

    def _parent(self, survey: SchemaSurvey, seen: Sequence[Table] = ()) -> Reference | None:
        """The foreign key that is also a table's key, and so makes it a subclass."""
        for reference in survey.references if not survey.is_guessed else ():
            is_whole = set(reference.columns) == set(survey.key) and self._is_by_key(reference)
            if is_whole and reference.table not in (survey.table, *seen):
                return reference
        return None

    def _is_by_key(self, reference: Reference) -> bool:
        """Whether its own columns spell the IRI of the row that it refers to, without a join."""
        target = self._all.get(reference.table)
        pairs = zip(reference.columns, reference.targets, strict=True)
        are_alike = all(a.type is b.type and a.type.is_comparable for a, b in pairs)
        return target is not None and set(reference.targets) == set(target.key) and are_alike

    def _referred(self, reference: Reference) -> str:
        target = self._all[reference.table]
        own = dict(zip(reference.targets, reference.columns, strict=True))
        return self._template(target, [own[column] for column in target.key])

    def _template(self, survey: SchemaSurvey, columns: Sequence[Column]) -> str:
        """The name of a row, from some columns that stand for its key."""
        seen = [survey.table]
        while parent := self._parent(survey, seen):
            given, own = (
                dict(zip(survey.key, columns, strict=True)),
                dict(zip(parent.targets, parent.columns, strict=True)),
            )
            survey = self._all[parent.table]
            columns = [given[own[column]] for column in survey.key]
            seen.append(survey.table)
        holes = ("{" + re.sub(r"([{}\\])", r"\\\1", _column(column)) + "}" for column in columns)
        return _string("/".join([self._base + iri_safe(self._labels[survey.table]), *holes]))

    def _prefixes(self, **others: str) -> str:
        prefixes = {"": f"{self._base}ontology#", **others, "xsd": XSD}
        return "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in prefixes.items())


def _labels(surveys: Sequence[SchemaSurvey]) -> dict[Table, str]:
    """A different name for each table: its own, after its schema's if another table has it too."""
    uses, taken = Counter(survey.table.name for survey in surveys), set[str]()
    labels = {}
    for survey in surveys:
        name = survey.table.name
        is_shared = uses[name] > 1 and survey.schema
        labels[survey.table] = _fresh(f"{survey.schema}.{name}" if is_shared else name, taken)
    return labels


def _fresh(word: str, taken: set[str]) -> str:
    """The word, with a number after it if it is taken. That is then taken too."""
    name, number = word, 1
    while name in taken:
        name = f"{word}{(number := number + 1)}"
    taken.add(name)
    return name


def _word(text: str, initial: Callable[[str], str] = str.lower) -> str:
    """
    >>> _word("order items", str.upper), _word("UNIT_PRICE"), _word("2nd"), _word("?")
    ('OrderItems', 'unitPrice', 'n2nd', 'n')
    """
    pieces = re.findall(
        r"[A-Za-z0-9À-ÖØ-öø-˿Ͱ-ͽΆ-῿、-\ud7ff]+", text.lower() if text.isupper() else text
    )
    word = "".join(piece[0].upper() + piece[1:] for piece in pieces)
    word = word if word[:1].isalpha() else f"n{word}"
    return initial(word[0]) + word[1:]


def _whole_row(survey: SchemaSurvey) -> tuple[list[Column], str | None]:
    """Columns that tell a table's rows apart and are never NULL, and a query if some are new."""
    texts = {c: f"CAST({Name(c.name, True)} AS VARCHAR)" for c in survey.table.columns}
    taken, naming, cells = {column.name.lower() for column in texts}, [], []

    def added(name: str, value: str) -> Column:
        column = Column(_fresh(name, taken), Type.TEXT)
        cells.append(f"{value} AS {Name(column.name, True)}")
        return column

    for column, text in texts.items():
        filled = f"COALESCE('_' || {text}, '')"
        naming.append(
            column if column in survey.full else added(f"{_brief(column)} or none", filled)
        )
    if survey.has_repeats:
        # Equal rows may get each other's numbers from one query to the next, which changes nothing.
        values = ", ".join(texts.values())
        window = f"PARTITION BY {values} ORDER BY {next(iter(texts.values()))}"
        naming.append(added("copy", f"ROW_NUMBER() OVER ({window})"))
    return naming, f"SELECT *, {', '.join(cells)} FROM {_qualified(survey)}" if cells else None


def _brief(column: Column) -> str:
    """Short enough, with a few words after it, for a name in PostgreSQL."""
    return column.name.lower().encode()[:48].decode(errors="ignore")


def _qualified(survey: SchemaSurvey) -> str:
    return ".".join(str(Name(part, True)) for part in (survey.schema, survey.table.name) if part)


def _column(column: Column) -> str:
    is_plain = re.fullmatch(r"[a-z_][a-z0-9_]*", column.name)
    return str(Name(column.name, quoted=not is_plain))


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _short(datatype: str) -> str:
    return datatype.replace(XSD, "xsd:")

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


@dataclass(eq=False)
class _Property:
    owner: SchemaSurvey
    stem: str
    source: Column | Reference


class Draft:
    def __init__(self, surveys: Sequence[SchemaSurvey], base: str) -> None:
        self._base = base if base.endswith(("/", ":")) else f"{base.rstrip('#')}/"
        self._all = {survey.table: survey for survey in surveys}
        self._links = {s.table: pair for s in surveys if (pair := self._linked(s))}
        self._surveys = surveys
        self._taken: set[str] = set()
        self._classes = {s.table: self._fresh(_word(s.table.name, str.upper)) for s in surveys}
        self._properties = [each for s in self._surveys for each in self._properties_of(s)]
        uses = Counter(_word(each.stem) for each in self._properties)
        self._names = {}
        for each in self._properties:
            is_free = uses[_word(each.stem)] == 1
            self._names[each] = self._fresh(
                _word(f"{each.owner.table.name} " * (not is_free) + each.stem)
            )

    def mapping(self) -> str:
        return "\n".join([self._prefixes(rr=RR), *map(self._triples_map, self._surveys)])

    def ontology(self) -> str:
        blocks = [self._prefixes(owl=OWL, rdfs=RDFS), f"<{self._base}ontology> a owl:Ontology .\n"]
        for survey in self._surveys:
            name, parent = self._classes[survey.table], self._parent(survey)
            above = f" ; rdfs:subClassOf :{self._classes[parent.table]}" if parent else ""
            lines = [f":{name} a owl:Class{above} ."] * (survey.table not in self._links)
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
        source, notes = f"rr:tableName {_string(str(Name(table.name, True)))}", []
        if table in self._links:
            subject = f"rr:template {self._referred(self._links[table][0])}"
        else:
            naming = survey.key
            if not naming:
                notes = ["# No key was found, so equal rows are one individual."]
                naming, query = _without_gaps(survey)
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
        referring = {column for reference in references for column in reference.columns}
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
        references = [r for r in survey.references if self._is_by_key(r)]
        order = survey.table.columns.index
        references.sort(key=lambda reference: order(reference.columns[0]))
        covered = [column for reference in references for column in reference.columns]
        is_target = any(r.table is survey.table for s in self._all.values() for r in s.references)
        is_link = len(references) == 2 and sorted(covered) == sorted(survey.table.columns)
        return (references[0], references[1]) if is_link and not is_target else None

    def _parent(self, survey: SchemaSurvey, seen: Sequence[Table] = ()) -> Reference | None:
        for reference in survey.references if not survey.is_guessed else ():
            is_whole = set(reference.columns) == set(survey.key) and self._is_by_key(reference)
            if is_whole and reference.table not in (survey.table, *seen):
                return reference
        return None

    def _is_by_key(self, reference: Reference) -> bool:
        target = self._all.get(reference.table)
        return target is not None and set(reference.targets) == set(target.key)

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
        return _string("/".join([self._base + iri_safe(survey.table.name), *holes]))

    def _prefixes(self, **others: str) -> str:
        prefixes = {"": f"{self._base}ontology#", **others, "xsd": XSD}
        return "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in prefixes.items())

    def _fresh(self, word: str) -> str:
        name, number = word, 1
        while name in self._taken:
            name = f"{word}{(number := number + 1)}"
        self._taken.add(name)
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


def _without_gaps(survey: SchemaSurvey) -> tuple[tuple[Column, ...], str | None]:
    """Columns that tell its rows apart and are never NULL, and the query for any that are new."""
    columns = survey.table.columns
    filled = {c: Column(f"{c.name} or none", Type.TEXT) for c in columns if c not in survey.full}
    cells = ", ".join(
        f"COALESCE('_' || CAST({Name(old.name, True)} AS VARCHAR), '') AS {Name(new.name, True)}"
        for old, new in filled.items()
    )
    query = f"SELECT *, {cells} FROM {Name(survey.table.name, True)}" if filled else None
    return tuple(filled.get(column, column) for column in columns), query


def _column(column: Column) -> str:
    is_plain = re.fullmatch(r"[a-z_][a-z0-9_]*", column.name)
    return str(Name(column.name, quoted=not is_plain))


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _short(datatype: str) -> str:
    return datatype.replace(XSD, "xsd:")

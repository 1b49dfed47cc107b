r"""Ontop's own format: for each mapping, triples with ``{columns}`` in them, and a query.

>>> target = "target <urn:x:staff/{id}> <urn:x:pay> {pay}^^xsd:integer ."
>>> lines = ["[MappingDeclaration] @collection [[", "mappingId a", target, "source SELECT 1", "]]"]
>>> (rule,) = parse("\n".join(lines), "m.obda").rules
>>> rule.subject.pieces, rule.object.datatype[-7:], str(rule.table.location)
(('urn:x:staff/', ''), 'integer', 'm.obda:4')
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from os import fsencode
from zlib import crc32

from ndlgen.errors import InputError, Location
from ndlgen.logic.iris import STANDARD_PREFIXES
from ndlgen.mapping.model.forms import ONE_HOLE
from ndlgen.mapping.model.rules import LogicalTable, Mapping, TermKind, TermMap, TripleRule
from ndlgen.mapping.syntax.templates import language_tag, template
from ndlgen.xsd.literals import RDF_TYPE, XSD

_SECTION = re.compile(r"\[(\w+Declaration)\]")
_FIELD = re.compile(r"(mappingId|target|source)(?:\s+(.*)|\Z)")
_HOLE = r"\{[^{}]*\}"
_LOCAL = rf"(?>{_HOLE}|\\.|[^\s{{}},;.\"<>^\\]|\.(?=[^\s{{}}<\"]|{_HOLE}))*+"
_NAME = rf"<[^<>]*>|[\w.-]*+:{_LOCAL}"
_TOKEN = re.compile(
    rf"""\s*+(?:(?P<mark>[,;}}]|\.(?![0-9])|\{{(?=\s)|(?:a|(?i:graph))(?![\w:.-]))
    |(?P<name>{_NAME})
    |BNODE\((?P<keys>[^()]*)\)
    |(?:"(?P<string>(?>{_HOLE}|[^"\\]|\\.)*+)"|(?P<column>{_HOLE}))
        (?:@(?P<tag>[\w{{}}-]+)|\^\^(?P<datatype>{_NAME}))?
    |(?P<boolean>(?i:true|false))\b
    |(?P<double>[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+)
    |(?P<decimal>[+-]?[0-9]*\.[0-9]+)
    |(?P<integer>[+-]?[0-9]+))""",
    re.VERBOSE,
)
_IN_STRINGS = dict(zip("tnr\"'", "\t\n\r\"'", strict=True))
_ESCAPE = re.compile(
    r"\\(?:u(?![dD][89a-fA-F])([0-9A-Fa-f]{4})|U(00(?:0[1-9A-Fa-f]|10)[0-9A-Fa-f]{4})|(.))"
)
_COMMENT = re.compile(rf"""({_NAME}|"(?>[^"\\]|\\.)*+"|{_HOLE})|(?<!\S)#.*""")


@dataclass
class _Field:
    text: str
    location: Location


def parse(text: str, name: str) -> Mapping:
    prefixes = dict(STANDARD_PREFIXES)
    rules: list[TripleRule] = []
    idle: list[tuple[LogicalTable, TermMap]] = []
    for fields in _entries(text, name, prefixes):
        if lacking := [key for key in ("target", "source") if key not in fields]:
            location = next(iter(fields.values())).location
            raise InputError(f"this mapping has no {lacking[0]}", location)
        source = fields["source"]
        table = LogicalTable(query=source.text.strip(), location=source.location)
        target = _Target(fields["target"], prefixes)
        rules += [TripleRule(table, *triple) for triple in target.triples()]
        idle += [(table, graph) for graph in target.graphs]
    if not rules:
        hint = "they stand between `[MappingDeclaration] @collection [[` and `]]`"
        raise InputError("this file has no mapping", Location(name), hint)
    return Mapping(tuple(rules), idle=tuple(idle))


def _entries(text: str, name: str, prefixes: dict[str, str]) -> Iterator[dict[str, _Field]]:
    """The fields of each mapping. What is said of a server is passed over."""
    section, fields = "", dict[str, _Field]()
    opening = Location(name)
    for number, whole in enumerate(text.split("\n"), 1):
        line, location = whole.strip(), Location(name, number)
        is_in_field = bool(fields) and next(reversed(fields)) != "mappingId"
        if whole.startswith(";") or (not is_in_field and (not line or line.startswith("#"))):
            continue
        if section != "MappingDeclaration" and (heading := _SECTION.match(line)):
            section, opening = heading[1], location
        elif section == "PrefixDeclaration":
            declared = re.fullmatch(r"([\w.-]*):\s*<?([^\s<>]+)>?", line)
            if not declared:
                raise InputError("expected a prefix, a colon and an IRI", location)
            prefixes[declared[1]] = declared[2]
        elif section == "MappingDeclaration":
            field = _FIELD.match(whole.lstrip())
            if field and field[1] in fields and field[1] != "mappingId" and whole[0].isspace():
                field = None  # A column of that name.
            if fields and (line == "]]" or (field and field[1] in ("mappingId", *fields))):
                yield fields
                fields = {}
            if line == "]]":
                section = ""
            elif field:
                fields[field[1]] = _Field(field[2] or "", location)
            elif is_in_field:
                next(reversed(fields.values())).text += "\n" + whole
            else:
                raise InputError("expected mappingId, target or source", location)
        elif not section:
            raise InputError("expected [PrefixDeclaration] or [MappingDeclaration]", location)
    if section == "MappingDeclaration":
        raise InputError("the mappings that start here lack their closing ]]", opening)


class _Target:
    def __init__(self, field: _Field, prefixes: dict[str, str]) -> None:
        self.graphs: list[TermMap] = []
        self._text = _COMMENT.sub(r"\1", field.text).rstrip()
        self._start = field.location
        self._prefixes = prefixes
        self._position = 0

    def triples(self) -> Iterator[tuple[TermMap, TermMap, TermMap]]:
        if not self._text:
            raise self._expected("a triple")
        while self._position < len(self._text):
            if self._takes("graph"):
                self.graphs.append(self._term("a graph", TermKind.IRI))
                if not self._takes("{"):
                    raise self._expected("'{' and a space")
                while not self._takes("}"):
                    yield from self._statement()
                self._takes(".")
            else:
                yield from self._statement()

    def _statement(self) -> Iterator[tuple[TermMap, TermMap, TermMap]]:
        subject = self._term("an IRI or a blank node", TermKind.IRI, TermKind.BLANK)
        while True:
            verb = (
                TermMap.constant(RDF_TYPE)
                if self._takes("a")
                else self._term("an IRI", TermKind.IRI)
            )
            yield subject, verb, self._term("a term", *TermKind)
            while self._takes(","):
                yield subject, verb, self._term("a term", *TermKind)
            goes_on = self._takes(";")
            if self._takes(".") or self._text[self._position :].lstrip()[:1] in ("", "}"):
                return
            if not goes_on:
                raise self._expected("'.', ';' or ','")

    def _term(self, wanted: str, *kinds: TermKind) -> TermMap:
        token = _TOKEN.match(self._text, self._position)
        found = self._read(token) if token and not token["mark"] else None
        if not token or not found or found.kind not in kinds:
            raise self._expected(wanted)
        self._position = token.end()
        return found

    def _read(self, token: re.Match[str]) -> TermMap:
        at = self._location
        if token["keys"] is not None:
            keys = "/".join(re.findall(_HOLE, token["keys"]))
            return template(
                f"{crc32(fsencode(at.file))}.{self._start.line}/{keys or token.start()}",
                TermKind.BLANK,
                at,
            )
        if token["name"] and token["name"].startswith("_:"):
            return template(token["name"][2:], TermKind.BLANK, at)
        if token["name"]:
            found = template(self._expanded(token["name"]), TermKind.IRI, at)
            return replace(found, is_column=found.pieces == ONE_HOLE)
        for name in ("boolean", "double", "decimal", "integer"):
            if token[name]:
                lexical = token[name].lower() if name == "boolean" else token[name]
                return TermMap(TermKind.LITERAL, (lexical,), (), XSD + name, location=at)
        if "{" in (token["datatype"] or ""):
            raise InputError("a datatype cannot depend on a column", at)
        string = _ESCAPE.sub(_unescaped, token["string"] or "")
        return replace(
            template(token["column"] or string, TermKind.LITERAL, at),
            is_column=bool(token["column"]),
            language=token["tag"] and language_tag(token["tag"], at),
            datatype=token["datatype"] and self._expanded(token["datatype"]),
        )

    def _expanded(self, name: str) -> str:
        if name.startswith("<"):
            return name[1:-1]
        prefix, _, local = name.partition(":")
        if prefix not in self._prefixes:
            hint = "add it under [PrefixDeclaration]"
            raise InputError(f"the prefix '{prefix}:' is not declared", self._location, hint)
        return self._prefixes[prefix] + re.sub(r"\\([^{}\\])", r"\1", local)

    def _takes(self, mark: str) -> bool:
        token = _TOKEN.match(self._text, self._position)
        if token and (token["mark"] or "").lower() == mark:
            self._position = token.end()
            return True
        return False

    @property
    def _location(self) -> Location:
        ahead = len(self._text) - len(self._text[self._position :].lstrip())
        return replace(self._start, line=(self._start.line or 0) + self._text.count("\n", 0, ahead))

    def _expected(self, wanted: str) -> InputError:
        found = self._text[self._position :].split(maxsplit=1)
        shown = repr(found[0][:60]) if found else "its end"
        return InputError(f"malformed target: expected {wanted}, but found {shown}", self._location)


def _unescaped(escape: re.Match[str]) -> str:
    """What a template gives a meaning to stays escaped."""
    if escape[3]:
        return _IN_STRINGS.get(escape[3], escape[0])
    return re.sub(r"[{}\\]", r"\\\g<0>", chr(int(escape[1] or escape[2], 16)))

"""The OBO flat format, by its standard mapping to OWL: a stanza for each name, a tag a line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ndlgen.errors import InputError, Location
from ndlgen.logic import iris
from ndlgen.logic.terms import literal
from ndlgen.read.owl.axioms import Compound, Document, Expression, compound
from ndlgen.xsd.literals import XSD, is_iri

_OBO = "http://purl.obolibrary.org/obo/"
_IN_OWL = "http://www.geneontology.org/formats/oboInOwl#"
_TAG = re.compile(r"([\w-]+):\s*")
_PIECE = re.compile(r'"(?>[^"\\]++|\\.)*+"|\\.|[!{}]')
_QUALIFIER = re.compile(
    r'\s*+([\w:/#.-]++)\s*+=\s*+(?:"((?>[^"\\]++|\\.)*+)"|([^",]*+))\s*+(?:,|\Z)'
)
_WORD = re.compile(r'"((?:[^"\\]|\\.)*)"|((?:\\.|\S)+)')
_KINDS = {"Term": "Class", "Typedef": "ObjectProperty", "Instance": "NamedIndividual"}
_AXIOMS = {
    "Class": {
        "is_a": "SubClassOf",
        "equivalent_to": "EquivalentClasses",
        "disjoint_from": "DisjointClasses",
    },
    "ObjectProperty": {
        "is_a": "SubPropertyOf",
        "equivalent_to": "EquivalentProperties",
        "disjoint_from": "DisjointProperties",
        "inverse_of": "InverseProperties",
        "domain": "Domain",
        "range": "Range",
    },
}
_CHARACTERISTICS = {
    f"is_{word}": word.title().replace("_", "") + "Property"
    for word in (
        "transitive",
        "symmetric",
        "asymmetric",
        "reflexive",
        "functional",
        "inverse_functional",
    )
}
_ANNOTATIONS = {
    "name": iris.RDFS + "label",
    "comment": iris.RDFS + "comment",
    "def": _OBO + "IAO_0000115",
    "xref": _IN_OWL + "hasDbXref",
    "alt_id": _IN_OWL + "hasAlternativeId",
    "namespace": _IN_OWL + "hasOBONamespace",
    "xref_analog": _IN_OWL + "hasDbXref",
    "xref_unknown": _IN_OWL + "hasDbXref",
    **{tag: _IN_OWL + tag for tag in ("id", "created_by", "creation_date", "consider")},
}
_LINKS = {"subset": _IN_OWL + "inSubset", "replaced_by": _OBO + "IAO_0100001"}
_SYNONYMS = ("synonym", *(f"{scope}_synonym" for scope in ("exact", "broad", "narrow", "related")))
_FREE_TEXT = ("name", "comment", "remark", "created_by", "owl-axioms")
_READ_ELSEWHERE = ("intersection_of", "union_of", "is_metadata_tag", "is_class_level")
_WITHOUT_MEANING = (
    *("is_anonymous", "builtin", "is_cyclic", "is_anti_symmetric", "disjoint_over"),
    *("expand_assertion_to", "expand_expression_to"),
)
_BOUNDS = {
    "cardinality": "ExactCardinality",
    "minCardinality": "MinCardinality",
    "maxCardinality": "MaxCardinality",
}
_CHAINS = ("holds_over_chain", "equivalent_to_chain", "transitive_over")


@dataclass(frozen=True, slots=True)
class _Clause:
    tag: str
    value: str
    qualifiers: dict[str, str]
    line: int

    @property
    def words(self) -> list[str]:
        return [_unescaped(quoted or bare) for quoted, bare in _WORD.findall(self.value)]


@dataclass(slots=True)
class _Stanza:
    kind: str
    line: int
    clauses: list[_Clause] = field(default_factory=list)

    def all(self, tag: str) -> list[_Clause]:
        return [clause for clause in self.clauses if clause.tag == tag]

    def first(self, tag: str) -> str:
        return next((clause.value for clause in self.all(tag)), "")


def read(text: str, document: Document) -> None:
    header, *stanzas = _stanzas(text, document.name)
    reader = _StanzaReader(header, stanzas, document)
    for stanza in stanzas:
        reader.read(stanza)


def _stanzas(text: str, name: str) -> list[_Stanza]:
    stanzas = [_Stanza("", 1)]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if title := re.fullmatch(r"\[(\w+)\]\s*(?:!.*)?", line):
            if title[1] not in _KINDS:
                raise InputError(f"OBO has no stanza [{title[1]}]", Location(name, number))
            stanzas.append(_Stanza(_KINDS[title[1]], number))
        elif tag := _TAG.match(line):
            value, qualifiers = _split(line[tag.end() :], tag[1] in _FREE_TEXT)
            stanzas[-1].clauses.append(_Clause(tag[1], value, qualifiers, number))
        elif line and not line.startswith("!"):
            raise InputError("expected 'tag: value', or a stanza", Location(name, number))
    return stanzas


def _split(rest: str, is_text: bool) -> tuple[str, dict[str, str]]:
    """The value and the qualifiers, without the comment. In free text that needs a space first."""
    opened = closed = -1
    for piece in _PIECE.finditer(rest):
        at = piece.start()
        if piece[0] == "!" and (not is_text or not rest[at - 1 : at].strip()):
            rest = rest[:at]
            break
        opened, closed = at if piece[0] == "{" else opened, at if piece[0] == "}" else closed
    rest, qualifiers, at = rest.rstrip(), {}, opened + 1
    while 0 <= opened < closed == len(rest) - 1 and (pair := _QUALIFIER.match(rest, at, closed)):
        qualifiers[pair[1]], at = pair[2] or (pair[3] or "").strip(), pair.end()
    return (rest[:opened].rstrip(), qualifiers) if qualifiers and at == closed else (rest, {})


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda m: {"n": "\n", "t": "\t", "W": " "}.get(m[1], m[1]), text)


class _StanzaReader:
    def __init__(self, header: _Stanza, stanzas: list[_Stanza], document: Document) -> None:
        self._document = document
        self._own = header.first("ontology")
        self._spaces = {w[0]: w[1] for c in header.all("idspace") if len(w := c.words) > 1}
        self._spaces |= iris.STANDARD_PREFIXES
        relations = [stanza for stanza in stanzas if stanza.kind == "ObjectProperty"]
        # A relation with a bare name is short for its cross-reference, by choice one of BFO or RO.
        self._long = {
            stanza.first("id"): min(xrefs, key=lambda x: not x.startswith(("BFO:", "RO:")))
            for stanza in relations
            if ":" not in stanza.first("id")
            if (xrefs := [c.words[0] for c in stanza.all("xref") if ":" in c.value])
        }
        self._metadata = {
            self._iri(s.first("id")) for s in relations if s.first("is_metadata_tag") == "true"
        }
        self._of_classes = {
            self._iri(s.first("id")) for s in relations if s.first("is_class_level") == "true"
        }
        self._namespace = header.first("default-namespace")
        if self._own:
            document.iris.append(self._own if ":" in self._own else f"{_OBO}{self._own}.owl")
        for clause in header.all("import"):
            is_bare = not re.search(r"[:/.]", clause.value)
            iri = (
                f"{_OBO}{clause.value}.owl"
                if is_bare
                else iris.resolve(clause.value, document.base)
            )
            document.imports.append((iri, clause.line))
        for clause in header.clauses:
            if clause.tag == "owl-axioms":
                document.axioms.append((("Unread", "the OWL in owl-axioms"), clause.line))
            elif clause.tag.startswith("treat-xrefs-as-"):
                document.axioms.append((("Unread", f"the macro {clause.tag}"), clause.line))

    def read(self, stanza: _Stanza) -> None:
        if len(stanza.all("id")) != 1 or not stanza.first("id"):
            raise InputError("a stanza needs one id", Location(self._document.name, stanza.line))
        name = self._iri(stanza.first("id"))
        kind = "AnnotationProperty" if name in self._metadata else stanza.kind
        self._document.declarations.append((kind, name))
        add = self._document.axioms.append
        if self._namespace and not stanza.all("namespace"):
            space = literal(self._namespace)
            add((("AnnotationAssertion", _ANNOTATIONS["namespace"], name, space), stanza.line))
        for clause in stanza.clauses:
            for axiom in self._axioms(stanza.kind, name, clause):
                add((axiom, clause.line))
        for tag, keyword in ("intersection_of", "IntersectionOf"), ("union_of", "UnionOf"):
            if parts := stanza.all(tag):
                whole = compound(keyword, *map(self._concept, parts))
                axiom = compound("EquivalentClasses", name, whole)
                add(
                    (
                        axiom if kind == "Class" else ("Unread", f"{tag} on a relation"),
                        parts[0].line,
                    )
                )

    def _axioms(self, kind: str, name: str, clause: _Clause) -> Iterator[Compound]:
        tag = clause.tag
        if tag in _ANNOTATIONS:
            text = (
                self._words(clause, 1)[0]
                if tag.startswith(("def", "xref"))
                else _unescaped(clause.value)
            )
            yield ("AnnotationAssertion", _ANNOTATIONS[tag], name, literal(text))
        elif tag in _LINKS:
            yield ("AnnotationAssertion", _LINKS[tag], name, self._iri(self._words(clause, 1)[0]))
        elif tag in _SYNONYMS:
            text, *rest = self._words(clause, 1)
            rest = rest if tag == "synonym" else [tag.partition("_")[0].upper()]
            scope = rest[0] if rest[:1] in (["EXACT"], ["BROAD"], ["NARROW"]) else "RELATED"
            yield (
                "AnnotationAssertion",
                f"{_IN_OWL}has{scope.title()}Synonym",
                name,
                literal(text),
            )
        elif tag == "is_obsolete":
            value = literal(clause.value, XSD + "boolean")
            yield ("AnnotationAssertion", iris.OWL + "deprecated", name, value)
        elif tag in ("relationship", "property_value"):
            yield self._relationship(kind, name, clause)
        elif tag == "instance_of":
            yield ("ClassAssertion", self._iri(self._words(clause, 1)[0]), name)
        elif keyword := _AXIOMS.get(kind, {}).get(tag):
            subject = self._subject(name, clause) if kind == "Class" else name
            yield compound(keyword, subject, self._iri(self._words(clause, 1)[0]))
        elif tag in _CHARACTERISTICS:
            yield from [(_CHARACTERISTICS[tag], name)] if clause.value == "true" else []
        elif tag in _CHAINS:
            own = [name] if tag == "transitive_over" else []
            roles = [*own, *map(self._iri, self._words(clause, 2 - len(own)))]
            yield ("SubPropertyOf", ("PropertyChain", *roles), name)
        elif tag not in (*_READ_ELSEWHERE, *_WITHOUT_MEANING):
            yield ("Unread", f"the tag {tag}, which OBO does not have here")

    def _relationship(self, kind: str, name: str, clause: _Clause) -> Compound:
        role, target, *datatype = self._words(clause, 2)
        is_text = clause.tag == "property_value" and (datatype or '"' in clause.value)
        value = literal(target, *map(self._iri, datatype[:1])) if is_text else self._iri(target)
        role = self._iri(role)
        if kind == "NamedIndividual":
            return ("Triple", role, name, value)
        if kind != "Class" or clause.tag == "property_value" or role in self._metadata:
            return ("AnnotationAssertion", role, name, value)
        return ("SubClassOf", self._subject(name, clause), self._concept(clause))

    def _subject(self, name: str, clause: _Clause) -> Expression:
        """The qualifiers of a general inclusion narrow the class that a line is about."""
        if not {"gci_relation", "gci_filler"} <= clause.qualifiers.keys():
            return name
        role, filler = (self._iri(clause.qualifiers[key]) for key in ("gci_relation", "gci_filler"))
        return compound("IntersectionOf", name, ("SomeValuesFrom", role, filler))

    def _concept(self, clause: _Clause) -> Expression:
        names, qualifiers = list(map(self._iri, self._words(clause, 1))), clause.qualifiers
        if len(names) == 1:
            return names[0]
        if names[0] in self._of_classes:
            return ("HasValue", *names[:2])
        parts: list[Compound] = [
            (keyword, qualifiers[key].lstrip("0") or "0", *names[:2])
            for key, keyword in _BOUNDS.items()
            if re.fullmatch("[0-9]+", qualifiers.get(key, ""))
        ]
        if qualifiers.get("all_only") == "true":
            parts.append(("AllValuesFrom", *names[:2]))
        if not parts or qualifiers.get("all_some") == "true":
            parts.append(("SomeValuesFrom", *names[:2]))
        return parts[0] if len(parts) == 1 else compound("IntersectionOf", *parts)

    def _words(self, clause: _Clause, least: int) -> list[str]:
        if len(words := clause.words) < least:
            location = Location(self._document.name, clause.line)
            raise InputError(f"{clause.tag} needs {least} value(s)", location)
        return words

    def _iri(self, written: str) -> str:
        written = self._long.get(written, written)
        space, colon, local = written.partition(":")
        if not colon:
            return f"{self._own}#{written}" if ":" in self._own else f"{_OBO}{self._own}#{written}"
        if space in self._spaces:
            return self._spaces[space] + local
        if is_iri(written) and (local.startswith("//") or space == "urn"):
            return written
        return f"{_OBO}{space}_{'#' if '_' in local else ''}{local}"

"""SPARQL's SELECT and ASK over triple patterns and unions. Any other feature is refused by name.

>>> print(parse_query("SELECT ?x { ?x <advisor>/^<teaches> [ a <Course> ] }", "q.rq", None))
?(X) :- advisor(X, B2), teaches(B3, B2), Course(B3).
"""

import re
import sys
from dataclasses import dataclass
from typing import TypeAlias

from ndlgen.errors import InputError, LimitError, Location
from ndlgen.logic import Atom, Constant, Ontology, Predicate, Query, SortKey, Term, variables
from ndlgen.logic.literals import XSD, literal
from ndlgen.logic.terms import Variable
from ndlgen.read import iris, limits, scanner
from ndlgen.read.conjunctions import QueryBuilder, VariableNames
from ndlgen.read.scanner import Scanner

_TOKENS = scanner.token_pattern(
    "#",
    variable=rf"[?$]{scanner.name_character()}+",
    iri=scanner.IRI,
    blank=rf"_:(?![.-])(?:\.*{scanner.name_character('-')})+",
    prefixed=scanner.PREFIXED,
    number=scanner.NUMBER,
    word=r"\w+",
    string=scanner.STRING,
    at=scanner.AT_WORD,
    pair=r"\^\^|<<|\{\|",
)
_UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD", "WITH")
_AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
_KEYWORDS = {
    **{word: word for word in ("FILTER", "OPTIONAL", "MINUS", "BIND", "VALUES", "GRAPH")},
    **{word: word for word in ("SERVICE", "FROM", "HAVING", "CONSTRUCT", "DESCRIBE", "LATERAL")},
    **{word: f"SPARQL Update ({word})" for word in _UPDATES},
    **{word: f"the aggregate {word}" for word in _AGGREGATES},
    "GROUP": "GROUP BY",
}
_FEATURES = {
    "SELECT": "a subquery",
    "<<": "a quoted triple (RDF-star)",
    "{|": "a triple annotation (RDF-star)",
}
_PATH_FEATURES = {
    "*": "the zero-or-more property path (*)",
    "+": "the one-or-more property path (+)",
    "?": "the zero-or-one property path (?)",
    "|": "the alternative property path (|)",
    "!": "the negated property path (!)",
}
_SUPPORTED = "a query is SELECT or ASK over triple patterns and UNION, with ORDER BY, LIMIT, OFFSET"

_Alternatives: TypeAlias = list[list[Atom]]


@dataclass(frozen=True, slots=True)
class _Step:
    iri: str
    inverse: bool = False


def parse_query(text: str, name: str, ontology: Ontology | None) -> Query:
    return _Parser(_with_code_points(text), name, QueryBuilder(ontology)).query()


def _with_code_points(text: str) -> str:
    r"""SPARQL allows ``\u00e9`` anywhere. Strings and IRIs undo their own escapes."""
    if "\\u" not in text and "\\U" not in text:
        return text

    def replaced(found: re.Match[str]) -> str:
        code = int(found["code"][1:], 16) if found["code"] else 0
        return chr(code) if 0 < code <= sys.maxunicode and not 0xD800 <= code < 0xE000 else found[0]

    escape = r"\\(?:(?P<code>u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})|.)"
    return re.sub(rf"{scanner.STRING}|{scanner.IRI}|#[^\n]*|{escape}", replaced, text, flags=re.S)


class _Parser(Scanner):
    def __init__(self, text: str, name: str, builder: QueryBuilder) -> None:
        super().__init__(_TOKENS, text, name)
        self._builder = builder
        self._names = VariableNames()
        self._in_pattern: dict[Variable, None] = {}
        self._labels: dict[str, int] = {}
        self._block = 0

    def query(self) -> Query:
        self._refuse_keywords()
        self._prologue()
        location = self.location
        projection = [] if self._keyword("ASK") else self._projection()
        self._keyword("WHERE")
        alternatives = self._group()
        answer = list(self._in_pattern) if projection is None else projection
        order = self._order(answer)
        offset, limit = self._slice()
        if self.kind != "end":
            raise self._unexpected("the end of the query")
        for atoms in alternatives:
            self._require_bound(answer, atoms, location)
        disjuncts = (self._builder.cq(answer, atoms, (), location) for atoms in alternatives)
        columns = tuple(self._names.written(variable)[1:] for variable in answer)
        return Query(columns, tuple(dict.fromkeys(filter(None, disjuncts))), order, offset, limit)

    def _refuse_keywords(self) -> None:
        """Name all unsupported keywords at once, so that nobody meets them one by one."""
        found: dict[str, int] = {}
        for token in _TOKENS.finditer(self.text):
            if (word := (token["word"] or "").upper()) in _KEYWORDS:
                found.setdefault(_KEYWORDS[word], token.start("word"))
        if found:
            first, *others = found
            self.jump(found[first])
            rest = f" (nor {', '.join(others)})" if others else ""
            raise self.error(f"{first} is not supported{rest}", _SUPPORTED)

    def _prologue(self) -> None:
        while True:
            if self._keyword("PREFIX"):
                self.declare_prefix(self.take_prefix_name())
            elif self._keyword("BASE"):
                self.declare_base()
            else:
                return

    def _projection(self) -> list[Variable] | None:
        """The variables of a SELECT clause, or None for all of them."""
        if not self._keyword("SELECT"):
            raise self._unexpected("SELECT or ASK")
        if not self._keyword("DISTINCT"):
            self._keyword("REDUCED")
        if self.accept("*"):
            return None
        projection = []
        while self.kind == "variable":
            projection.append(self._variable())
        if self.accept("("):
            raise self._refused("an expression in SELECT (AS)")
        if not projection:
            raise self._unexpected("a variable or '*'")
        return projection

    def _group(self) -> _Alternatives:
        """A group in braces, as a union of conjunctions."""
        if not self.accept("{"):
            raise self._unexpected("'{'")
        alternatives: _Alternatives = [[]]
        while not self.accept("}"):
            if self.token == "{":
                alternatives = self._joined(alternatives, self.nested(self._union))
                self.accept(".")
                continue
            atoms: list[Atom] = []
            self._triples(atoms)
            alternatives = self._joined(alternatives, [atoms])
            if not self.accept(".") and self.token not in ("{", "}"):
                raise self._unexpected("'.' or '}'")
        return alternatives

    def _union(self) -> _Alternatives:
        branches: _Alternatives = []
        size = 0
        while not branches or self._keyword("UNION"):
            self._block += 1
            group = self._group()
            branches += group
            size += sum(map(len, group))
            self._require_small(len(branches), size)
        self._block += 1
        return branches

    def _joined(self, left: _Alternatives, right: _Alternatives) -> _Alternatives:
        size = sum(map(len, left)) * len(right) + sum(map(len, right)) * len(left)
        self._require_small(len(left) * len(right), size)
        if len(right) > 1:
            return [first + second for first in left for second in right]
        for atoms in left:
            atoms += right[0]
        return left

    def _require_small(self, alternatives: int, atoms: int) -> None:
        if alternatives > limits.MAX_ALTERNATIVES or atoms > limits.MAX_QUERY_ATOMS:
            most = f"{limits.MAX_ALTERNATIVES:,} alternatives or {limits.MAX_QUERY_ATOMS:,} atoms"
            raise LimitError(f"the query multiplies out to more than {most}", self.location)

    def _triples(self, atoms: list[Atom]) -> None:
        before = len(atoms)
        subject = self._node(atoms, "a triple pattern or '}'")
        if len(atoms) == before or self.token not in (".", "}", "{"):
            self._properties(subject, atoms)

    def _properties(self, subject: Term, atoms: list[Atom]) -> None:
        while True:
            path = self._path()
            self._follow(subject, path, atoms)
            while self.accept(","):
                self._follow(subject, path, atoms)
            if self.token != ";":
                return
            while self.accept(";"):
                pass
            if self.token in (".", "]", "}", "{"):
                return

    def _follow(self, subject: Term, path: list[_Step], atoms: list[Atom]) -> None:
        """Read an object, and add the atoms of the path that leads to it."""
        location = self.location
        stops = [subject, *(self._names.fresh() for _ in path[1:])]
        inner: list[Atom] = []
        stops.append(self._node(inner, "an object"))
        for step, start, end in zip(path, stops, stops[1:], strict=False):
            args = (end, start) if step.inverse else (start, end)
            atoms.append(self._atom(step.iri, *args, location))
        atoms += inner
        self._require_small(1, len(atoms))

    def _atom(self, iri: str, subject: Term, target: Term, location: Location) -> Atom:
        if iri != iris.TYPE:
            return self._builder.predicate(Predicate(iri, 2), location)(subject, target)
        if isinstance(target, Variable):
            feature = "a variable or a class expression in class position"
            raise InputError(f"{feature} is not supported", location, "name the class by its IRI")
        if target.literal:
            raise InputError(f"the literal {target} is not a class", location)
        return self._builder.predicate(Predicate(target.text, 1), location)(subject)

    def _path(self) -> list[_Step]:
        steps: list[_Step] = []
        while not steps or self.accept("/"):
            inverse = self.accept("^")
            part = self._primary_path()
            steps += [_Step(s.iri, not s.inverse) for s in reversed(part)] if inverse else part
            if self.token in _PATH_FEATURES:
                raise self._refused(_PATH_FEATURES[self.token])
        return steps

    def _primary_path(self) -> list[_Step]:
        if self.accept("a"):
            return [_Step(iris.TYPE)]
        if self.kind in ("iri", "prefixed"):
            return [_Step(self.take_iri())]
        if self.kind == "variable":
            raise self._refused("a variable in property position")
        if self.token == "!":
            raise self._refused(_PATH_FEATURES["!"])
        if not self.accept("("):
            raise self._unexpected("a property")
        path = self.nested(self._path)
        self.expect(")")
        return path

    def _node(self, atoms: list[Atom], what: str) -> Term:
        """A subject or object. What a bracketed blank node says of itself goes into ``atoms``."""
        match self.kind:
            case "variable":
                variable = self._variable()
                self._in_pattern[variable] = None
                return variable
            case "iri" | "prefixed":
                return Constant(self.take_iri())
            case "string":
                return self.take_literal()
            case "number":
                return scanner.number_literal(self.take())
            case "blank":
                if self._labels.setdefault(self.token, self._block) != self._block:
                    message = f"the blank node {self.token} is used in two groups"
                    raise self.error(message, "SPARQL forbids that: use a variable")
                return self._names.named(self.take())
        if self.token.lower() in ("true", "false"):
            return literal(self.take().lower(), XSD + "boolean")
        if self.token == "(":
            raise self._refused("an RDF collection")
        if not self.accept("["):
            raise self._unexpected(what)
        node = self._names.fresh()
        if self.token != "]":
            self.nested(lambda: self._properties(node, atoms))
        self.expect("]")
        return node

    def _order(self, answer: list[Variable]) -> tuple[SortKey, ...]:
        if not self._keyword("ORDER"):
            return ()
        if not self._keyword("BY"):
            raise self.expected("BY")
        keys: list[SortKey] = []
        while not keys or self.token.upper() not in ("", "LIMIT", "OFFSET", "VALUES"):
            descending = self._keyword("DESC")
            if not descending:
                self._keyword("ASC")
            bracketed = self.accept("(")
            if self.kind == "end":
                raise self.expected("a variable")
            variable = self._variable() if self.kind == "variable" else None
            if variable is None or (bracketed and not self.accept(")")):
                raise self._refused("ORDER BY on an expression")
            if variable not in answer:
                written = self._names.written(variable)
                raise self._refused(
                    "ORDER BY on a variable that is not selected", f"select {written}"
                )
            keys.append(SortKey(answer.index(variable), descending))
        return tuple(keys)

    def _slice(self) -> tuple[int, int | None]:
        counts: dict[str, int] = {}
        while (keyword := self.token.upper()) in ("LIMIT", "OFFSET") and keyword not in counts:
            self.take()
            if not (self.token.isascii() and self.token.isdigit() and len(self.token) < 19):
                raise self.expected("a whole number of at most 18 digits")
            counts[keyword] = int(self.take())
        return counts.get("OFFSET", 0), counts.get("LIMIT")

    def _require_bound(self, answer: list[Variable], atoms: list[Atom], location: Location) -> None:
        bound = set(variables(atoms))
        for variable in answer:
            if variable not in bound:
                where = "a branch of the UNION" if variable in self._in_pattern else "the pattern"
                message = f"{self._names.written(variable)} is selected, but is not in {where}"
                raise InputError(f"{message}: unbound variables are not supported", location)

    def _variable(self) -> Variable:
        return self._names.named("?" + self.take()[1:])

    def _keyword(self, word: str) -> bool:
        return self.kind == "word" and self.token.upper() == word and bool(self.take())

    def _unexpected(self, what: str) -> InputError:
        feature = _FEATURES.get(self.token.upper())
        return self._refused(feature) if feature else self.expected(what)

    def _refused(self, feature: str, hint: str = _SUPPORTED) -> InputError:
        return self.error(f"{feature} is not supported", hint)

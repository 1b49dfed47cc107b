"""The syntax of DLGP and of ChaseBench, which differ in their arrows and variables.

>>> [str(fact) for fact in parse_facts('age(ann, 007). name(ann, "Ann Lee").', "people.dlgp")]
['age(ann, 007)', 'name(ann, "Ann Lee")']
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias

from ndlgen import deadline
from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import THING, Atom, Clause, Constant, Predicate, Term, Variable, iris, variables
from ndlgen.logic.terms import SAME, literal
from ndlgen.read import scanner
from ndlgen.read.conjunctions import Equality, VariableNames, equated
from ndlgen.read.scanner import Scanner
from ndlgen.xsd.literals import XSD, is_iri

__all__ = ["parse_clauses", "parse_facts"]

_LETTER = scanner.name_character()
_WORD = rf"{scanner.name_character(digits=False)}(?>-?{_LETTER})*+"
_TOKENS = scanner.token_pattern(
    "%",
    bracket=r"[(),]",
    arrow=r":-|->|\^\^",
    word=rf"{_WORD}(?![\w.-]{{0,200}}:(?!-))",
    iri=scanner.IRI,
    back="<-",
    blank=rf"_:{_LETTER}+",
    prefixed=scanner.PREFIXED,
    number=rf"{scanner.NUMBER}(?!\w)",
    variable=rf"\?{_LETTER}+",
    string=scanner.STRING,
    at=scanner.AT_WORD,
    label=r"\[[^\[\]\n]*\]",
)
_NAME = r"[a-z][A-Za-z0-9_]*|[0-9]+|<[^<>\"\\\x00-\x20]*>"
_PLAIN_FACT = re.compile(
    rf"\s*([A-Za-z][A-Za-z0-9_]*|<[^<>\"\\\x00-\x20]*>)\(({_NAME})(?:, ?({_NAME}))?\)\.(?![0-9])"
)
_TYPE = f"<{iris.TYPE}>"
_SECTIONS = ("@facts", "@rules", "@constraints", "@queries", "@una")
_LOOKS_LIKE_A_NAME = re.compile(r"[A-Z][a-z]{2}")

_Conjunction: TypeAlias = tuple[list[Atom], list[Equality]]


class StatementKind(Enum):
    FACT = "fact"
    RULE = "rule"
    CONSTRAINT = "constraint"
    QUERY = "query"


@dataclass(slots=True)
class Statement:
    """One statement as it was written. ``columns`` names the ``answer`` terms of a query."""

    kind: StatementKind
    location: Location
    head: list[Atom]
    body: list[Atom]
    equalities: list[Equality]
    answer: tuple[Term, ...] = ()
    columns: tuple[str, ...] = ()


def parse_facts(text: str, name: str, *, blanks: str = "_:f") -> Iterator[Atom]:
    """The facts of a data file, of any width. Its anonymous individuals start with ``blanks``."""
    parser = Parser(text, name, blanks=blanks)
    while True:
        yield from parser.plain_facts()
        statement = parser.statement()
        if statement is None:
            return
        if statement.kind is not StatementKind.FACT:
            message = f"a data file holds only facts, and this is a {statement.kind.value}"
            hint = "give it as the query" if statement.kind is StatementKind.QUERY else None
            raise InputError(message, statement.location, hint or "move it to the ontology")
        yield from parser.grounded(statement)


def parse_clauses(text: str, name: str) -> list[Clause]:
    """Plain Datalog of any arity. A predicate is derived if it stands in some head."""
    statements = list(Parser(text, name).statements())
    defined = {atom.predicate for statement in statements for atom in statement.head}

    def marked(atom: Atom) -> Atom:
        predicate = atom.predicate
        return Predicate(predicate.name, predicate.arity, predicate in defined)(*atom.args)

    clauses = []
    for statement in statements:
        if statement.kind not in (StatementKind.FACT, StatementKind.RULE):
            raise InputError(f"a {statement.kind.value} is not a clause", statement.location)
        if (mapping := equated(statement.equalities)) is None:
            continue
        body = tuple(marked(atom.substitute(mapping)) for atom in statement.body)
        for head in (marked(atom.substitute(mapping)) for atom in statement.head):
            if unsafe := [v for v in variables([head]) if v not in variables(body)]:
                raise InputError(f"the variable {unsafe[0]} is not in the body", statement.location)
            clauses.append(Clause(head, body))
    return clauses


class Parser(Scanner):
    """With ``typed``, a bare number or Boolean is an RDF literal. Otherwise it is its text."""

    allows_equality = False

    def __init__(self, text: str, name: str, *, typed: bool = False, blanks: str = "_:o") -> None:
        super().__init__(_TOKENS, text, name)
        self._typed = typed
        self._blanks = blanks
        self._unnamed = 0
        self._warned = False
        self._top: str | None = None
        self._predicates: dict[tuple[str, int], Predicate] = {}
        self._terms: dict[str, Term] = {}
        self._variables = VariableNames()
        # Where variables are written ?x, as in ChaseBench, a capital letter marks nothing.
        self._capitals_vary = not (re.search(r"[(,]\s*\?\w", text) and _has_marked_variables(text))

    def statements(self) -> Iterator[Statement]:
        for statement in iter(self.statement, None):
            deadline.check()
            yield statement

    def statement(self) -> Statement | None:
        """The next statement, or None at the end."""
        while self.kind == "at":
            self._directive()
        if self.kind == "end":
            return None
        location = self.location
        if self.kind == "label":
            self.take()
        if self.accept("?"):
            return self._query(location, self._arguments() if self.token == "(" else ())
        if self.accept("!"):
            self.expect(":-")
            return self._finished(
                Statement(StatementKind.CONSTRAINT, location, [], *self._conjunction())
            )
        return self._implication(location)

    def plain_facts(self) -> Iterator[Atom]:
        """A run of facts in their usual spelling, several times as fast as by tokens."""
        if self.base or self._typed:
            return
        position = start = self.position
        while fact := _PLAIN_FACT.match(self.text, position):
            name, first, second = fact.groups()
            if name == _TYPE:
                break
            subject = Constant(first.strip("<>"))
            args = (subject, Constant(second.strip("<>"))) if second else (subject,)
            yield Atom(self._predicate(name.strip("<>"), len(args)), args)
            position = fact.end()
        if position > start:
            self.jump(position)

    def grounded(self, fact: Statement) -> list[Atom]:
        """A fact's atoms, with an anonymous individual for each variable.

        A variable belongs to its statement, and a label such as ``_:b`` to the whole file.
        """
        mapping: dict[Variable, Term] = {}
        for variable in variables(fact.head):
            written = self.written(variable)
            if written.startswith("_:"):
                mapping[variable] = Constant(f"{self._blanks}_{written[2:]}")
                continue
            self._unnamed += 1
            mapping[variable] = Constant(f"{self._blanks}-{self._unnamed}")
            if _LOOKS_LIKE_A_NAME.match(written) and not self._warned:
                self._warned = True
                message = f"{written} starts with a capital, so it is an anonymous individual"
                warn(f'{message}; as a name it is written "{written}"', fact.location)
        return [atom.substitute(mapping) for atom in fact.head] if mapping else fact.head

    def written(self, term: Term) -> str:
        """A term as the file spells it, without the question mark of a variable."""
        if isinstance(term, Constant):
            return term.text
        return self._variables.written(term).removeprefix("?")

    def absolute(self, reference: str) -> str:
        if self.base and self.base.endswith("#") and ":" not in reference:
            return self.base + reference.removeprefix("#")
        return super().absolute(reference)

    def _directive(self) -> None:
        if self.token not in (*_SECTIONS, "@prefix", "@base", "@top"):
            raise self.error(f"the directive {self.token} is not supported")
        match self.take():
            case "@prefix":
                self.declare_prefix(self.take_prefix_name())
            case "@base":
                self.declare_base()
            case "@top":
                self._top = self._name("the name of the class of everything")
        self._terms.clear()
        self._predicates.clear()
        self.accept(".")

    def _implication(self, location: Location) -> Statement:
        """A statement that starts with atoms: a fact, a rule, or a query as in ChaseBench."""
        first = self._conjunction()
        if self.token == "<-" and len(first[0]) == 1 and not first[1]:
            return self._query(location, first[0][0].args)
        body: _Conjunction
        if self.accept(":-"):
            kind, head, body = StatementKind.RULE, first, self._conjunction()
        elif self.accept("->"):
            if self.accept("!") or self.accept("false"):
                return self._finished(Statement(StatementKind.CONSTRAINT, location, [], *first))
            kind, head, body = StatementKind.RULE, self._conjunction(), first
        else:
            kind, head, body = StatementKind.FACT, first, ([], [])
        head[0].extend(SAME(*pair) for pair in head[1])
        if head[1] and not self.allows_equality:
            hint = "different names stand for different individuals, unless you pass --beyond-ql"
            raise InputError(f"a {kind.value} cannot state an equality", location, hint)
        return self._finished(Statement(kind, location, head[0], *body))

    def _query(self, location: Location, answer: tuple[Term, ...]) -> Statement:
        if self.token not in (":-", "<-"):
            raise self.expected("':-'")
        capitals = [t.text for t in answer if isinstance(t, Constant) and t.text[:1].isupper()]
        if capitals and not self._capitals_vary:
            hint = "this file writes variables with a question mark"
            raise InputError(f"the answer term {capitals[0]} would be a constant", location, hint)
        needs_dot = self.take() == ":-"
        body = ([], []) if self.token == "." else self._conjunction()
        columns = tuple(map(self.written, answer))
        query = Statement(StatementKind.QUERY, location, [], *body, answer, columns)
        return self._finished(query) if needs_dot or self.token == "." else query

    def _finished(self, statement: Statement) -> Statement:
        if self.token != ".":
            start = statement.location.line
            hint = f"the {statement.kind.value} starts on line {start}"
            if self.token in ("!", "<", ">", "|", ";", "\\"):
                hint = "there are no comparisons, negations or disjunctions"
            raise self.expected("',' or '.'", hint)
        self.take()
        return statement

    def _conjunction(self) -> _Conjunction:
        atoms, equalities = [], []
        while True:
            if self.kind in ("word", "iri", "prefixed") and self._is_before_bracket():
                name = self._name("a predicate")
                args = self._arguments()
                if name == iris.TYPE and len(args) == 2:
                    name, args = self._class(args[1]), args[:1]
                atoms.append(Atom(self._predicate(name, len(args)), args))
            else:
                equalities.append(self._equality())
            if self.token != ",":
                return atoms, equalities
            self.take()

    def _class(self, term: Term) -> str:
        """``rdf:type(X, c)`` is ``c(X)``, as in RDF."""
        if isinstance(term, Variable):
            message = "a variable in class position is not supported"
            raise self.error(message, "name the class of rdf:type by its IRI")
        if term.literal:
            raise self.error(f"the literal {term} is not a class")
        return term.text

    def _is_before_bracket(self) -> bool:
        end = self.position + len(self.token)
        if self.text.startswith("(", end):
            return True
        following = _TOKENS.match(self.text, end)
        return following is not None and following["bracket"] == "("

    def _equality(self) -> Equality:
        if self.token == "not":
            raise self.error("negation is not supported")
        written = self.token
        left = self._term("an atom")
        if self.token in ("!", "<", ">", "<>", "\\"):
            raise self.error("comparisons other than '=' are not supported")
        if not self.accept("="):
            raise self.expected(f"'(' or '=' after {written[:60]}")
        return left, self._term()

    def _predicate(self, name: str, arity: int) -> Predicate:
        predicate = self._predicates.get((name, arity))
        if predicate is None:
            predicate = THING if (name, arity) == (self._top, 1) else Predicate(name, arity)
            self._predicates[name, arity] = predicate
        return predicate

    def _name(self, what: str) -> str:
        if self.kind != "word":
            return self.take_iri(what)
        return self.absolute(self.take()) if self.base else self.take()

    def _arguments(self) -> tuple[Term, ...]:
        self.take()
        args = [] if self.token == ")" else [self._term()]
        while self.token == ",":
            self.take()
            args.append(self._term())
        if self.token == "(":
            raise self.error("function terms are not supported")
        if self.token != ")":
            raise self.expected("',' or ')'")
        self.take()
        return tuple(args)

    def _term(self, what: str = "a term") -> Term:
        token = self.token
        if known := self._terms.get(token):
            self.take()
            return known
        if token == "_":
            self.take()
            return self._variables.fresh()
        is_capital = self.kind == "word" and (token[0].isupper() or token[0] == "_")
        if self.kind in ("variable", "blank") or (is_capital and self._capitals_vary):
            variable = self._terms[token] = self._variables.named(self.take())
            return variable
        if self.kind == "string":
            text = self.take_string()
            if self.kind == "at" or self.token == "^^":
                return self.decorated(text)
            # A string in a fact is a cell. In a query it must also match the string of RDF.
            return literal(text) if self._typed and is_iri(text) else Constant(text)
        if self.kind == "number":
            return scanner.number_literal(self.take()) if self._typed else Constant(self.take())
        if token in ("true", "false"):
            return literal(self.take(), XSD + "boolean") if self._typed else Constant(self.take())
        return Constant(self._name(what))


def require_unary_or_binary(atom: Atom, location: Location) -> None:
    if not 1 <= len(atom.args) <= 2:
        message = f"{atom.predicate} has {len(atom.args)} arguments, and only 1 or 2 are supported"
        raise InputError(message, location)


def _has_marked_variables(text: str) -> bool:
    return any(token.lastgroup == "variable" for token in _TOKENS.finditer(text))

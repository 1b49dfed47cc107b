"""The grammar of expressions. `ndlgen.logic.functions` says which functions there are."""

from ndlgen.errors import InputError
from ndlgen.logic import Constant
from ndlgen.logic.expressions import Call, Exists, Expression
from ndlgen.logic.functions import AGGREGATES, FUNCTIONS, SYNONYMS, Function
from ndlgen.read.scanner import check_literal, number_literal
from ndlgen.read.sparql.paths import PathParser
from ndlgen.sparql.algebra import Pattern
from ndlgen.xsd.literals import XSD

_CASTS = {f.name.replace("xsd:", XSD): f for f in FUNCTIONS.values() if f.is_cast}


class ExpressionParser(PathParser):
    def group(self) -> Pattern:
        raise NotImplementedError

    def aggregate(self, name: str) -> Expression:
        """What follows an aggregate's name."""
        raise NotImplementedError

    def expression(self) -> Expression:
        return self.nested(lambda: self._chain("||"))

    def constraint(self) -> Expression:
        """What FILTER takes: an expression in brackets, or a call."""
        if self.token != "(" and self.kind not in ("word", "iri", "prefixed"):
            raise self.expected("'(' or a function")
        return self._operand()

    def _chain(self, operator: str) -> Expression:
        parts: list[Expression] = []
        while not parts or self.accept(operator):
            parts.append(self._chain("&&") if operator == "||" else self._comparison())
        return self._call(operator, *parts) if len(parts) > 1 else parts[0]

    def _comparison(self) -> Expression:
        left = self._sum()
        if self.token in ("=", "<", "<="):
            return self._call(self.take(), left, self._sum())
        if self.token in (">", ">="):
            return self._call(self.take().replace(">", "<"), self._sum(), left)
        if self.accept("!="):
            return Call.of("!", self._call("=", left, self._sum()))
        if self.keyword("NOT"):
            self.expect_keyword("IN")
            return Call.of("!", self._call("IN", left, *self._arguments()))
        if self.kind == "iri" and self.token[1] in "?$=(":
            raise self.error(f"{self.token[:60]} reads as an IRI", "put a space after '<'")
        return self._call("IN", left, *self._arguments()) if self.keyword("IN") else left

    def _sum(self) -> Expression:
        total = self._product()
        while True:
            if self.token in ("+", "-"):
                total = self._call(self.take(), total, self._product())
            elif self.kind == "number" and self.token[0] in "+-":
                total = self._call("+", total, self._product())
            else:
                return total

    def _product(self) -> Expression:
        product = self._signed()
        while self.token in ("*", "/"):
            product = self._call(self.take(), product, self._signed())
        return product

    def _signed(self) -> Expression:
        if self.accept("!"):
            return self._call("!", self.nested(self._signed))
        if self.token in ("+", "-"):
            return self._call("*", number_literal(self.take().strip("+") + "1"), self._operand())
        return self._operand()

    def _operand(self) -> Expression:
        location = self.location
        if self.kind == "variable":
            return self.variable()
        if self.accept("("):
            inner = self.expression()
            self.expect(")")
            return inner
        if self.kind == "word" and self.token.lower() not in ("true", "false"):
            return self._built_in()
        term = self.constant("an expression")
        check_literal(term, location)
        if term.literal or self.token != "(":
            return term
        if term.text not in _CASTS:
            hint = "the functions of SPARQL 1.1 are, and casts to XSD's numbers, times and strings"
            raise InputError(f"the function <{term.text}> is not supported", location, hint)
        return self._applied(_CASTS[term.text])

    def _built_in(self) -> Expression:
        name = SYNONYMS.get(self.token.upper(), self.token.upper())
        if name not in (*FUNCTIONS, *AGGREGATES, "NOT", "EXISTS") or name == "IN":
            raise self.expected("an expression or a function of SPARQL 1.1")
        if name in AGGREGATES:
            return self.aggregate(name)
        self.take()
        if name == "NOT":
            self.expect_keyword("EXISTS")
            return self._call("!", Exists(self.group()))
        if name == "EXISTS":
            self.count_part()
            return Exists(self.group())
        if name == "BOUND":
            self.expect("(")
            variable = self.variable()
            self.expect(")")
            return self._call(name, variable)
        return self._applied(FUNCTIONS[name])

    def _applied(self, function: Function) -> Expression:
        name, location, args = function.name, self.location, self._arguments()
        if not function.least <= len(args) <= function.most:
            takes = " or ".join(map(str, dict.fromkeys([function.least, function.most])))
            raise InputError(f"{name} takes {takes} argument(s), not {len(args)}", location)
        if name == "IRI" and self.base:
            args.append(Constant(self.base))
        return self._call(name, *args)

    def _arguments(self) -> list[Expression]:
        self.expect("(")
        args = [] if self.token == ")" else [self.expression()]
        while self.accept(","):
            args.append(self.expression())
        self.expect(")")
        return args

    def _call(self, name: str, *args: Expression) -> Call:
        self.count_part()
        return Call(name, args)

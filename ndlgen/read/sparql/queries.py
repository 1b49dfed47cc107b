"""Groups, subqueries and whole queries, translated as section 18.2 of SPARQL 1.1 says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Constant, Ontology, Predicate, Query, Variable
from ndlgen.logic.expressions import Aggregate, Expression, conjoined, free_in
from ndlgen.logic.stack import allow_frames
from ndlgen.logic.terms import UNBOUND
from ndlgen.logic.trees import children, every, renamed, replaced
from ndlgen.read.limits import MAX_QUERY_PARTS
from ndlgen.read.scanner import check_literal
from ndlgen.read.sparql.expressions import ExpressionParser
from ndlgen.read.sparql.prefixes import Declared, Prefixes
from ndlgen.sparql.algebra import (
    UNIT,
    AlgebraQuery,
    Extend,
    Filter,
    Group,
    Join,
    LeftJoin,
    Match,
    Minus,
    Pattern,
    Select,
    Union,
    Values,
)
from ndlgen.sparql.algebra.forms import prepared
from ndlgen.sparql.algebra.query import Template

_FRAMES_A_PART = 10
_UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD", "WITH")
_ONE_GRAPH = "the data files together are the one graph that a query sees"
_REFUSED = {
    **{word: (word, _ONE_GRAPH) for word in ("GRAPH", "FROM", "SERVICE")},
    **{word: (f"SPARQL Update ({word})", "CONSTRUCT makes new triples") for word in _UPDATES},
    "DESCRIBE": ("DESCRIBE", "CONSTRUCT says which triples you want"),
    "LATERAL": ("LATERAL", None),
}
_CLAUSES = ("", "}", "HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES")


def parse_any(
    text: str,
    name: str,
    ontology: Ontology | None,
    certain: bool,
    in_data: Declared,
    given: "Given | None" = None,
) -> Query | AlgebraQuery:
    """The query in the form that is answered, which is a plain `Query` if that says the same."""
    allow_frames(_FRAMES_A_PART * MAX_QUERY_PARTS)
    parser = QueryParser(text, name, ontology, in_data)
    written = parser.query_with(given) if given else parser.query()
    query = prepared(written, certain, parser.start)
    if isinstance(query, Query):
        return query
    # A class or property that VALUES put into a pattern may be a local name too.
    resolved = partial(parser.builder.predicate, location=parser.start)
    return replace(query, select=replaced(Predicate, query.select, resolved))


class Given(NamedTuple):
    """``values`` for some variables of a query that has these ``columns``, by their names."""

    values: Mapping[str, Constant]
    columns: Sequence[str]
    unseen: list[str]
    """Gets the names of those that some expression reads where they have no value."""


def _is_read_unbound(variable: Variable, node: object) -> bool:
    """What a VALUES binds is not seen inside a nested group, or past GROUP BY. EXISTS sees it."""
    match node:
        case Filter(inner, expression) | Extend(inner, _, expression):
            is_unbound = variable not in inner.variables
            return (is_unbound and variable in free_in(expression)) or _is_read_unbound(
                variable, inner
            )
        case LeftJoin(left, right, condition) if variable in free_in(condition):
            return variable not in node.variables or _is_read_unbound(variable, (left, right))
    return any(_is_read_unbound(variable, child) for child in children(node))


@dataclass
class _Level:
    """One SELECT. ``computed`` is what has to be bound before its solutions are grouped."""

    selected: list[tuple[Variable, Expression | None, Location]] | None = None
    aggregates: list[Aggregate] = field(default_factory=list)
    computed: list[tuple[Variable, Expression]] = field(default_factory=list)


class QueryParser(ExpressionParser):
    def __init__(self, text: str, name: str, ontology: Ontology | None, in_data: Declared) -> None:
        super().__init__(text, name, ontology)
        self.start = self.location
        self._borrowed = Prefixes(ontology.prefixes if ontology else (), in_data)
        self._level: _Level | None = None
        """The SELECT whose aggregates may stand here."""
        self._first: list[Pattern] = []
        """What is put at the start of the query's own WHERE."""

    def query_with(self, given: Given) -> AlgebraQuery:
        """The query as if its WHERE began with a VALUES of one row."""
        for name in given.columns:  # They keep their order under SELECT *.
            self.names.named(f"?{name}")
        columns = tuple([self.names.named(f"?{name}") for name in given.values])
        row = Values(columns, (tuple(given.values.values()),))
        self._first = [row]
        query = self.query()
        rest = replaced(Values, query.select.pattern, lambda each: UNIT if each is row else each)
        used = set(every(Variable, (rest, query.template)))
        for name, variable in zip(given.values, columns, strict=True):
            if variable not in used:
                raise InputError(f"the query has no variable {name} outside its subqueries")
        given.unseen.extend(
            name
            for name, variable in zip(given.values, columns, strict=True)
            if _is_read_unbound(variable, query.select)
        )
        return query

    def query(self) -> AlgebraQuery:
        """The query as it is written, before any pass over it."""
        self.prologue()
        self.start, template, lists = self.location, None, self.token.upper() == "SELECT"
        if self.keyword("ASK"):
            select = self._rest(_Level([]), distinct=True)
        elif self.keyword("CONSTRUCT"):
            template, select = self._construct()
        elif self.keyword("SELECT"):
            select = self._select()
        else:
            raise self.expected("SELECT, ASK or CONSTRUCT")
        if self.kind != "end":
            raise self.expected("the end of the query")
        columns = tuple(self.names.written(variable)[1:] for variable in select.columns)
        return AlgebraQuery(columns, select, template=template, lists=lists, text=self.text)

    def expected(self, what: str, hint: str | None = None) -> InputError:
        if self.kind == "word" and self.token.upper() in _REFUSED:
            feature, hint = _REFUSED[self.token.upper()]
            return self.error(f"{feature} is not supported", hint)
        return super().expected(what, hint)

    def undeclared(self, prefix: str) -> str | None:
        return self._borrowed.find(prefix, self.location)

    def group(self, first: Sequence[Pattern] = ()) -> Pattern:
        pattern, condition = self.nested(partial(self._group_and_filter, first))
        return pattern if condition is None else Filter(pattern, condition)

    def aggregate(self, name: str) -> Expression:
        level, self._level = self._level, None
        if level is None:
            raise self.error(
                f"{name} may stand only in SELECT, HAVING and ORDER BY, and not nested"
            )
        self.take()
        self.expect("(")
        distinct, operand, separator = self.keyword("DISTINCT"), None, " "
        if not (name == "COUNT" and self.accept("*")):
            operand = self._as_variable(self.expression(), level.computed)
        if name == "GROUP_CONCAT" and self.accept(";"):
            self.expect_keyword("SEPARATOR")
            self.expect("=")
            if self.kind != "string":
                raise self.expected("a string")
            separator = self.take_string()
        self.expect(")")
        apart = ((operand,) if operand else ()) if distinct else None
        new = Aggregate(self.names.fresh(name.capitalize()), name, operand, apart, separator)
        same = [old for old in level.aggregates if replace(old, variable=new.variable) == new]
        level.aggregates += [] if same else [new]
        self._level = level
        return (same[0] if same else new).variable

    def _group_and_filter(self, first: Sequence[Pattern] = ()) -> tuple[Pattern, Expression | None]:
        self.expect("{")
        level, self._level = self._level, None
        outer, self.group_number = self.group_number, self.position
        parts = list(first)
        conditions: list[Expression] = []
        if self.keyword("SELECT"):
            parts.append(self._subquery())
            self.expect("}")
        else:
            while not self.accept("}"):
                self._element(parts, conditions)
        self._level, self.group_number = level, outer
        return Join.of(parts), conjoined(conditions)

    def _element(self, parts: list[Pattern], conditions: list[Expression]) -> None:
        if self.keyword("FILTER"):
            conditions.append(self.constraint())
        elif self.keyword("OPTIONAL"):
            parts[:] = [LeftJoin(Join.of(parts), *self.nested(self._group_and_filter))]
        elif self.keyword("MINUS"):
            parts[:] = [Minus(Join.of(parts), self.group())]
        elif self.keyword("BIND"):
            self.expect("(")
            parts[:] = [self._extended(Join.of(parts), *self._assignment())]
        elif self.keyword("VALUES"):
            parts.append(self._table())
        elif self.token == "{":
            branches = [self.group()]
            while self.keyword("UNION"):
                branches.append(self.group())
            parts.append(Union.of(branches))
        else:
            self.triples(parts)
            if self.token not in (".", "{", "}") and self.kind != "word":
                raise self.expected("'.' or '}'")
        self.count_part()
        self.accept(".")

    def _assignment(self) -> tuple[Variable, Expression, Location]:
        expression = self.expression()
        self.expect_keyword("AS")
        location, variable = self.location, self.variable()
        self.expect(")")
        return variable, expression, location

    def _extended(
        self, pattern: Pattern, variable: Variable, expression: Expression, location: Location
    ) -> Pattern:
        if variable in pattern.variables:
            message = f"{self.names.written(variable)} is in use already, so AS cannot bind it"
            raise InputError(message, location)
        return Extend(pattern, variable, expression)

    def _table(self) -> Values:
        bracketed = self.accept("(")
        columns = [] if bracketed else [self.variable()]
        while bracketed and not self.accept(")"):
            columns.append(self.variable())
        if len(set(columns)) < len(columns):
            raise self.error("VALUES names a variable twice")
        self.expect("{")
        rows = []
        while not self.accept("}"):
            if bracketed:
                self.expect("(")
            rows.append(tuple([self._cell() for _ in columns]))
            if bracketed:
                self.expect(")")
        return Values(tuple(columns), tuple(rows))

    def _cell(self) -> Constant:
        location = self.location
        cell = UNBOUND if self.keyword("UNDEF") else self.constant("a value or UNDEF")
        check_literal(cell, location)
        return cell

    def _subquery(self) -> Select:
        """The variables that it does not select get new names, so that they clash with none."""
        select = self._select()
        own = dict.fromkeys(v for v in every(Variable, select) if v not in select.columns)
        return renamed(select, {variable: self.names.fresh(variable.name) for variable in own})

    def _select(self) -> Select:
        distinct = self.keyword("DISTINCT") or self.keyword("REDUCED")
        level = self._level = _Level()
        if not self.accept("*"):
            level.selected = []
            while self.kind == "variable" or self.token == "(":
                location = self.location
                item = self._assignment() if self.accept("(") else (self.variable(), None, location)
                level.selected.append(item)
            if not level.selected:
                raise self.expected("a variable, '(' or '*'")
        return self._rest(level, distinct)

    def _construct(self) -> tuple[Template, Select]:
        is_short = self.keyword("WHERE")
        self.expect("{")
        self.as_template = True
        found: list[Pattern] = []
        while not self.accept("}"):
            self.triples(found)
            if not self.accept(".") and self.token != "}":
                raise self.expected("'.' or '}'")
        self.as_template = False
        self.forget_labels()
        atoms = [match.atom for match in every(Match, tuple(found))]
        pattern = Join.of(self.matching(*atom.args) for atom in atoms) if is_short else None
        used = [(v, None, self.start) for v in self.names.visible(every(Variable, tuple(atoms)))]
        select = self._rest(_Level(list(used)), False, pattern)
        return tuple((a.args[0], a.args[1], a.args[2]) for a in atoms), select

    def _rest(self, level: _Level, distinct: bool, pattern: Pattern | None = None) -> Select:
        """The WHERE clause and all that follows it."""
        first = () if self._depth else self._first
        if pattern is None:
            self.keyword("WHERE")
            pattern = self.group(first)
        else:
            pattern = Join.of([*first, pattern])
        self._level = None
        keys = self._keys(level) if self._clause("GROUP") else None
        self._level = level
        having: list[Expression] = []
        if self.keyword("HAVING"):
            while not having or self.token.upper() not in _CLAUSES:
                having.append(self.constraint())
        sort_keys: list[tuple[Variable, Expression]] = []
        order = self._order(sort_keys) if self._clause("ORDER") else ()
        offset, limit = self.slice()
        if keys is not None or level.aggregates:
            pattern = self._grouped(pattern, keys or (), level)
        if self.keyword("VALUES"):
            pattern = Join.of([pattern, self._table()])
        for variable, expression, location in level.selected or ():
            if expression is not None:
                pattern = self._extended(pattern, variable, expression, location)
            elif variable not in pattern.variables:
                warn(f"nothing binds {self.names.written(variable)}", location)
        if (condition := conjoined(having)) is not None:
            pattern = Filter(pattern, condition)
        if level.selected is None:
            columns = self.names.visible(pattern.variables)
        else:
            columns = [variable for variable, _, _ in level.selected]
        for variable, expression in sort_keys:
            pattern = Extend(pattern, variable, expression)
        return Select(pattern, tuple(columns), distinct, order, offset, limit)

    def _clause(self, word: str) -> bool:
        if found := self.keyword(word):
            self.expect_keyword("BY")
        return found

    def _keys(self, level: _Level) -> tuple[Variable, ...]:
        keys: list[Variable] = []
        while not keys or self.token.upper() not in _CLAUSES:
            bracketed = self.accept("(")
            key = self.expression() if bracketed else self._key()
            if bracketed and self.keyword("AS"):
                key, expression = self.variable(), key
                level.computed.append((key, expression))
            if bracketed:
                self.expect(")")
            keys.append(self._as_variable(key, level.computed))
        return tuple(dict.fromkeys(keys))

    def _order(
        self, computed: list[tuple[Variable, Expression]]
    ) -> tuple[tuple[Variable, bool], ...]:
        keys: list[tuple[Variable, bool]] = []
        while not keys or self.token.upper() not in _CLAUSES:
            descending = self.keyword("DESC")
            if not descending:
                self.keyword("ASC")
            keys.append((self._as_variable(self._key(), computed), descending))
        return tuple(keys)

    def _key(self) -> Expression:
        return self.variable() if self.kind == "variable" else self.constraint()

    def _as_variable(
        self, expression: Expression, computed: list[tuple[Variable, Expression]]
    ) -> Variable:
        if isinstance(expression, Variable):
            return expression
        computed.append((self.names.fresh("Value"), expression))
        return computed[-1][0]

    def _grouped(self, pattern: Pattern, keys: tuple[Variable, ...], level: _Level) -> Group:
        if level.selected is None:
            raise InputError("SELECT * cannot go with grouping", self.start, "name the variables")
        everything = tuple(self.names.visible(pattern.variables))
        for variable, expression in level.computed:
            pattern = self._extended(pattern, variable, expression, self.start)
        aggregates = (
            replace(aggregate, distinct=everything) if aggregate.distinct == () else aggregate
            for aggregate in level.aggregates
        )
        group = Group(pattern, keys, tuple(aggregates))
        lost = set(pattern.variables) - set(keys)
        for variable, value, location in level.selected:
            if stray := lost & free_in(value or variable):
                message = f"{self.names.written(min(stray))} is neither grouped nor aggregated"
                raise InputError(message, location, "add it to GROUP BY, or take a SAMPLE of it")
            lost.discard(variable)
        return group

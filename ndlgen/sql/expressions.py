"""SPARQL's expressions in SQL."""

from collections.abc import Mapping

from ndlgen.logic import Constant, Variable
from ndlgen.logic.expressions import AS_JOINED, OF_COUNTS, Call, Expression
from ndlgen.sparql import regex
from ndlgen.sql import arithmetic, comparing
from ndlgen.sql.scope import (
    FALSE,
    NULL,
    TRUE,
    Scope,
    all_of,
    any_of,
    case,
    negated,
    one_of,
    present,
)
from ndlgen.sql.terms import Condition, Known, Numeric, Stored, Text
from ndlgen.sql.values import GAP, SqlValue
from ndlgen.xsd import times
from ndlgen.xsd.literals import LANG_STRING, XSD, XSD_STRING, parts
from ndlgen.xsd.numbers import KINDS, PLACES
from ndlgen.xsd.operands import operand

_ASCII = r"[\x00-\x7f]*"
_DATE_PARTS = {"YEAR": (1, 4), "MONTH": (6, 2), "DAY": (9, 2)}
_CLOCK_PARTS = {"HOURS": (2, 2), "MINUTES": (5, 2), "SECONDS": (8, 2)}


class Translator:
    def __init__(self, scope: Scope, variables: Mapping[Variable, SqlValue]) -> None:
        self._scope = scope
        self._variables = variables

    def holds(self, condition: Expression) -> str:
        """True where the condition is. False and NULL need not be told apart."""
        match condition:
            case Call("&&" | "||" as name, args):
                return (all_of if name == "&&" else any_of)(*map(self.holds, args))
            case Call("=" | "IN", (first, *others)):
                options = list(map(self.value, others))
                return comparing.among(self.value(first), options, only_true=True)
        return comparing.truth(self.value(condition))

    def value(self, expression: Expression) -> SqlValue:
        scope = self._scope
        if isinstance(expression, Variable):
            return self._variables[expression]
        if isinstance(expression, Constant):
            return Known(scope, operand(expression.text, scope.cells))
        assert isinstance(expression, Call)
        name, args = expression.name.removeprefix(OF_COUNTS), list(map(self.value, expression.args))
        if name == "REGEX":
            written = [
                parts(arg.text).lexical for arg in expression.args[1:] if isinstance(arg, Constant)
            ]
            return Condition(scope, _regex(args[0], written[0], "".join(written[1:])))
        if (test := _test(name, args)) is not None:
            return Condition(scope, test)
        if name in ("IF", "COALESCE"):
            return Stored(scope, _chosen(name, args))
        return _on_numbers(name, args) or _on_times(name, args) or _on_text(scope, name, args)


def _test(name: str, args: list[SqlValue]) -> str | None:
    match name, args:
        case "&&" | "||", _:
            return (all_of if name == "&&" else any_of)(*map(comparing.truth, args))
        case "!", [a]:
            return negated(comparing.truth(a))
        case "=" | "IN", [a, *others]:
            return comparing.among(a, others)
        case "<" | "<=", [a, b]:
            return comparing.less(a, name, b)
        case "SAMETERM", [a, b]:
            return comparing.same(a, b)
        case "BOUND", [a]:
            return a.bound
        case "ISIRI" | "ISBLANK" | "ISLITERAL" | "ISNUMERIC", [a]:
            views = {"ISIRI": a.is_iri, "ISBLANK": a.is_blank, "ISLITERAL": a.is_literal}
            return case((a.bound, views.get(name) or present(a.kind)))
        case "CONTAINS" | "STRSTARTS", [a, b]:
            place = a.scope.idiom("position", a.lexical, b.lexical)
            return case(
                (_are_compatible(a, b), f"{place} {'> 0' if name == 'CONTAINS' else '= 1'}")
            )
        case "STRENDS", [a, b]:
            return case(
                (_are_compatible(a, b), f"right({a.lexical}, length({b.lexical})) = {b.lexical}")
            )
        case "LANGMATCHES", [a, b]:
            tag, wanted = (
                f"concat(lower({a.scope.idiom('ordered', v.lexical)}), '-')" for v in (a, b)
            )
            is_within = f"{a.scope.idiom('position', tag, wanted)} = 1"
            found = case((one_of(b.lexical, ["'*'"]), f"{a.lexical} <> ''"), otherwise=is_within)
            return case((all_of(a.is_string, b.is_string), found))
        case "xsd:boolean", [a]:
            is_value = any_of(present(a.truth), present(a.kind))
            words = [
                (one_of(a.lexical, [f"'{w}'", n]), w) for w, n in ((TRUE, "'1'"), (FALSE, "'0'"))
            ]
            return case((is_value, comparing.truth(a)), (a.is_string, case(*words)))
    return None


def _chosen(name: str, args: list[SqlValue]) -> str:
    if name == "COALESCE":
        return case(*((arg.bound, arg.text) for arg in args), otherwise=GAP)
    test = args[0].scope.let("test", comparing.truth(args[0]))
    return case((test, args[1].text), (negated(test), args[2].text), otherwise=GAP)


def _on_numbers(name: str, args: list[SqlValue]) -> SqlValue | None:
    match name, args:
        case "+" | "-" | "*" | "/", [a, b]:
            return arithmetic.calculated(name, a, b)
        case "ABS" | "CEIL" | "FLOOR" | "ROUND", [a]:
            return arithmetic.rounded(name, a)
        case "STRLEN", [a]:
            return _whole(a, a.is_text, f"length({a.lexical})")
        case _, [a] if name == AS_JOINED:
            return arithmetic.as_joined(a)
        case _, [a] if name.replace("xsd:", XSD) in KINDS:
            return arithmetic.cast(name.removeprefix("xsd:"), a)
    return None


def _on_times(name: str, args: list[SqlValue]) -> SqlValue | None:
    if name not in (*_DATE_PARTS, *_CLOCK_PARTS, "xsd:date", "xsd:dateTime"):
        return None
    (a,), scope = args, args[0].scope
    if name.startswith("xsd:"):
        clock = (a.clock, times.USUAL_TIME) if name == "xsd:dateTime" else ("''", "")
        lexical = case(
            (present(a.time), f"concat(left({a.time}, 10), {clock[0]}, {a.zone})"),
            (
                all_of(a.is_string, a.spells(times.UNUSUAL)),
                scope.stop("such a date or time", "text"),
            ),
            (all_of(a.is_string, a.spells(f"{times.USUAL_DAY}{clock[1]}{times.ZONE}?")), a.lexical),
        )
        lexical = scope.let("lexical", lexical)
        typed = f"""concat('"', {lexical}, '"^^<{name.replace("xsd:", XSD)}>')"""
        return Stored(scope, case((present(lexical), typed), otherwise=GAP))
    has_part = present(a.time) if name in _DATE_PARTS else scope.matches(a.time, ".{10}T.*")
    has_part = case(
        (a.is_rare, scope.stop("a part of such a value", "boolean")), otherwise=has_part
    )
    text = a.time if name in _DATE_PARTS else a.clock
    digits = "substr({}, {}, {})".format(text, *{**_DATE_PARTS, **_CLOCK_PARTS}[name])
    if name != "SECONDS":
        return _whole(a, has_part, digits)
    exact = scope.cast(f"concat({digits}, rpad(substr({text}, 11), {PLACES}, '0'))", "wide")
    return Numeric(scope, case((has_part, "2")), exact, NULL)


def _on_text(scope: Scope, name: str, args: list[SqlValue]) -> SqlValue:
    match name, args:
        case "STR", [a]:
            return Text(scope, case((negated(a.is_blank), a.lexical)))
        case "xsd:string", [a]:
            number = Numeric(scope, case((negated(a.is_string), a.kind)), a.exact, a.double)
            is_truth = all_of(negated(a.is_string), present(a.truth))
            plain = (negated(a.is_blank), a.lexical)
            shown = Condition(scope, a.truth).lexical
            return Text(scope, case((number.bound, number.lexical), (is_truth, shown), plain))
        case "LANG", [a]:
            return Text(scope, case((a.is_literal, a.language)))
        case "DATATYPE", [a]:
            own = case(
                (f"{a.datatype} LIKE '%:%'", a.datatype), otherwise=f"concat('{XSD}', {a.datatype})"
            )
            usual = (a.is_string, f"'{XSD_STRING}'"), (a.is_tagged, f"'{LANG_STRING}'")
            return Stored(scope, case(*usual, (a.is_literal, own), otherwise=GAP))
        case "UCASE" | "LCASE", [a]:
            changed = (
                f"{'upper' if name == 'UCASE' else 'lower'}({scope.idiom('ordered', a.lexical)})"
            )
            stop = scope.stop(f"{name} of such letters", "text")
            found = case(
                (a.spells(scope.idioms["cased"]), scope.idiom("usual", changed)), otherwise=stop
            )
            return Text(scope, case((a.is_text, found)), a.language)
        case "STRBEFORE" | "STRAFTER", [a, b]:
            at = scope.let(
                "at", case((_are_compatible(a, b), scope.idiom("position", a.lexical, b.lexical)))
            )
            before, after = (
                f"left({a.lexical}, {at} - 1)",
                f"substr({a.lexical}, {at} + length({b.lexical}))",
            )
            has_it = all_of(present(at), f"{at} > 0")
            found = case((has_it, before if name == "STRBEFORE" else after), (present(at), "''"))
            return Text(scope, found, case((has_it, a.language), otherwise="''"))
        case "SUBSTR", [a, *numbers]:
            return _substring(a, numbers)
    assert name == "CONCAT"
    joined = f"concat({', '.join(arg.lexical for arg in args)})" if args else "''"
    tags = list(dict.fromkeys(arg.language for arg in args)) or ["''"]
    language = case((all_of(*(f"{tags[0]} = {tag}" for tag in tags[1:])), tags[0]), otherwise="''")
    return Text(scope, case((all_of(*(arg.is_text for arg in args)), joined)), language)


def _substring(text: SqlValue, numbers: list[SqlValue]) -> SqlValue:
    scope = text.scope
    are_usual = [
        all_of(number.is_exact, number.spells(pattern))
        for number, pattern in zip(numbers, ["[1-9][0-9]{0,8}", "[0-9]{1,9}"], strict=False)
    ]
    counts = ", ".join(scope.cast(number.double, "integer") for number in numbers)
    found = case(
        (all_of(*are_usual), f"substr({text.lexical}, {counts})"),
        (
            all_of(*(present(number.kind) for number in numbers)),
            scope.stop("such a SUBSTR", "text"),
        ),
    )
    return Text(scope, case((text.is_text, found)), text.language)


def _regex(text: SqlValue, pattern: str, flags: str) -> str:
    scope, plain = text.scope, regex.plain(pattern, flags)
    assert plain
    is_odd = negated(text.spells(_ASCII)) if plain.needs_ascii else FALSE
    found = scope.idiom("finds", text.lexical, scope.string(scope.idiom("part", plain.pattern)))
    stop = scope.stop("a class of characters in text that is not ASCII", "boolean")
    return case((text.is_text, case((is_odd, stop), otherwise=found)))


def _are_compatible(text: SqlValue, part: SqlValue) -> str:
    return all_of(
        text.is_text,
        any_of(part.is_string, all_of(part.is_tagged, f"{text.language} = {part.language}")),
    )


def _whole(near: SqlValue, exists: str, number: str) -> SqlValue:
    scope = near.scope
    return Numeric(scope, case((exists, "1")), f"{scope.cast(number, 'wide')} * {scope.unit}", NULL)

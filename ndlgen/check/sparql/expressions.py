"""Random expressions, as text, with every function of the table that gives repeatable values.

A form is an expression with holes, such as ``STRLEN({text})``. Each hole names the sort of
expression that fills it. Operands mostly suit their operators, and now and then do not.
"""

from collections.abc import Callable, Iterator, Sequence
from random import Random

from ndlgen.logic import Constant
from ndlgen.logic.expressions import TRUE
from ndlgen.logic.functions import FUNCTIONS, Function, ValueKind
from ndlgen.xsd.literals import n_triples

_STRINGS = {
    "pattern": ("^a", "b$", "A", "a.b", "[a-c]+", "^(a|é)b?$", r"\d", "[^a]", r"\p{L}"),
    "flags": ("i", "i", "s", ""),
    "replacement": ("", "x", "[$0]"),
}
_XPATH_STRINGS = {
    "pattern": ("^.$", r"\w\s", r"^\W", "[a-z-[b]]", r"(a|b)\1?", r"^\i\c*$", "a b", "a*"),
    "flags": ("m", "x", "q", "iq"),
    "replacement": ("$1_", r"\$", "$"),
}
"""Those that pyoxigraph does not read as XPath does."""
_SIMPLEST = (
    "BOUND({variable})",
    "sameTerm({term}, {term})",
    "({term} = {term})",
    "({term} < {literal})",
)
_SORTS = {
    ValueKind.TERM: "any",
    ValueKind.VALUE: "any",
    ValueKind.ORDERED: "any",
    ValueKind.OPERAND: "number",
    ValueKind.PRESENCE: "variable",
    ValueKind.TIME: "term",
    ValueKind.NAME: "term",
}
"""The sort for a kind of operand or result, where that is not its own name."""
_IN_SUGAR = {
    "condition": (
        *("({any} != {any})", "({term} != {term})", "({literal} < {number})", *_SIMPLEST),
        *(f"({{any}} {sign} {{literal}})" for sign in ("<", "<=", ">", ">=")),
        "({any} IN ({constant}, {constant}, {constant}))",
        *("({term} NOT IN ({literal}, {literal}))", "({term} NOT IN ({constant}, {term}))"),
    ),
    "number": ("(-{variable})",),
    "text": ("STR({term})", "STR(DATATYPE({term}))"),
}
"""What the grammar has besides plain calls, and the calls whose operands should often agree."""
_LEFT_OPEN = (
    "({any})",
    "{exists}",
    "!{exists}",
    *["({any} < {any})", "({term} >= {term})", "({text} < {text})"] * 2,
)
_NOT_STANDARD = frozenset(["<", "<=", "/", "ROUND", "DATATYPE", "STR", "SUBSTR", "SAMETERM"])
"""Where, on some operands, SPARQL leaves a choice or pyoxigraph departs from it."""


def _forms_of(function: Function) -> Iterator[str]:
    """A call with each number of operands that it may have, up to three if there is no limit."""
    for count in range(max(function.least, 1), (3 if function.repeats else function.most) + 1):
        holes = [f"{{{_sort(function.operand(place))}}}" for place in range(count)]
        if function.name == "IN":
            yield f"({holes[0]} IN ({', '.join(holes[1:])}))"
        elif len(holes) > 1 and not function.name[0].isalpha():
            yield f"({f' {function.name} '.join(holes)})"
        else:
            yield f"{function.name}({', '.join(holes)})"


def _sort(kind: ValueKind) -> str:
    return _SORTS.get(kind, kind.name.lower())


def _weighted_forms(standard: bool, beyond_datalog: bool) -> dict[str, dict[str, float]]:
    """For each sort, its forms and how often to take them. Most go to what programs compute."""
    forms = {sort: dict.fromkeys(own, 2.0) for sort, own in _IN_SUGAR.items()}
    for form in () if standard else _LEFT_OPEN:
        forms["condition"][form] = forms["condition"].get(form, 0) + 1
    for function in FUNCTIONS.values():
        in_datalog = "souffle" in function.languages
        is_open = function.name in _NOT_STANDARD or function.is_cast or not function.languages
        if function.is_internal or function.is_fresh or (standard and is_open):
            continue
        if not (in_datalog or beyond_datalog):
            continue
        weight = 2 if in_datalog else 1 if function.languages else 0.2
        own = list(_forms_of(function))
        for form in own:
            forms.get(_sort(function.result), forms["number"])[form] = weight / len(own)
    return forms


class Expressions:
    """``exists`` makes an EXISTS over some variables."""

    def __init__(
        self,
        rng: Random,
        constants: Sequence[Constant],
        standard: bool,
        exists: Callable[[Sequence[str]], str],
    ) -> None:
        self._rng = rng
        self._constants = constants
        self._exists = exists
        self._forms = _weighted_forms(standard, beyond_datalog=rng.random() < 0.5)
        self._strings = {
            sort: usual if standard else usual + _XPATH_STRINGS[sort]
            for sort, usual in _STRINGS.items()
        }

    def of(self, sort: str, variables: Sequence[str], depth: int = 2) -> str:
        rng = self._rng
        if sort == "any":
            sorts = {"term": 3, "number": 1, "text": 1, "condition": 0.2}
            (sort,) = rng.choices(list(sorts), list(sorts.values()))
        if sort in ("number", "text") and (depth <= 0 or rng.random() < 0.5):
            sort = "term"
        match sort:
            case "term":
                return self.of("variable" if rng.random() < 0.65 else "constant", variables)
            case "variable":
                return rng.choice(variables) if variables and rng.random() < 0.97 else "?never"
            case "constant" | "literal":
                choices = [c for c in self._constants if c.literal or sort == "constant"]
                return n_triples(rng.choice(choices or [TRUE]).text)
            case "pattern" | "flags" | "replacement":
                return n_triples(rng.choice(self._strings[sort]))
            case "exists":
                return self._exists(variables)
        forms = self._forms[sort] if depth > 0 else dict.fromkeys(_SIMPLEST, 1.0)
        (form,) = rng.choices(list(forms), list(forms.values()))
        pieces = form.replace("}", "{").split("{")
        pieces[1::2] = [self.of(inner, variables, depth - 1) for inner in pieces[1::2]]
        return "".join(pieces)

"""Random expressions, as text. Operands mostly suit their operators, and now and then do not."""

from collections.abc import Callable, Sequence
from random import Random

from ndlgen.logic import Constant
from ndlgen.logic.expressions import TRUE
from ndlgen.xsd.literals import n_triples

_PATTERNS = (
    "^a",
    "b$",
    "A",
    "^.$",
    "a.b",
    "[a-c]+",
    "^(a|é)b?$",
    "\\\\d",
    "\\\\w\\\\s",
    "[^a]",
    "\\\\p{L}",
)
_SIMPLEST = (
    "BOUND({variable})",
    "sameTerm({term}, {term})",
    "({term} = {term})",
    "({term} < {literal})",
)
_FORMS = {
    "condition": (
        *(f"({{any}} {sign} {{any}})" for sign in ("=", "!=")),
        *(f"({{any}} {sign} {{literal}})" for sign in ("<", "<=", ">", ">=")),
        *("({condition} && {condition})", "({condition} || {condition})", "!({condition})"),
        *_SIMPLEST,
        "({term} != {term})",
        *(
            "({any} IN ({constant}, {constant}, {constant}))",
            "({term} NOT IN ({literal}, {literal}))",
            "({term} NOT IN ({constant}, {term}))",
        ),
        *("isIRI({any})", "isLiteral({any})", "isNumeric({any})", "isBlank({term})"),
        *("CONTAINS({text}, {text})", "STRSTARTS({text}, {text})", "STRENDS({text}, {text})"),
        "({literal} < {number})",
    ),
    "number": (
        *(f"({{number}} {sign} {{number}})" for sign in "+-*"),
        *("(-{variable})", "IF({condition}, {number}, {any})", "COALESCE({number}, {any})"),
    ),
    "text": ("STR({term})", "LANG({any})", "STR(DATATYPE({term}))"),
}
_NOT_IN_DATALOG = {
    "condition": (
        'REGEX({text}, "{pattern}")',
        'REGEX({text}, "{pattern}", "i")',
        'langMatches(LANG({term}), "en")',
    ),
    "number": (
        *("ABS({number})", "FLOOR({number})", "CEIL({number})", "STRLEN({text})"),
        *(f"{part}({{term}})" for part in ("YEAR", "MONTH", "DAY", "HOURS", "MINUTES", "SECONDS")),
    ),
    "text": (
        *("CONCAT({text}, {text})", "UCASE({text})", "LCASE({text})", "SUBSTR({text}, 2)"),
        *("SUBSTR({text}, 1, 1)", "STRBEFORE({text}, {text})", "STRAFTER({text}, {text})"),
        *("MD5({text})", "ENCODE_FOR_URI({text})"),
    ),
}
_NOT_STANDARD = {
    "condition": (
        "({any})",
        "xsd:boolean({any})",
        "{exists}",
        "!{exists}",
        *["({any} < {any})", "({term} >= {term})"] * 3,
    ),
    "number": (
        *("({number} / {number})", "({number} / {number})", "ROUND({number})", "xsd:date({term})"),
        *(f"xsd:{name}({{any}})" for name in ("integer", "int", "decimal", "double", "dateTime")),
    ),
    "text": ("xsd:string({term})", "DATATYPE({any})"),
}
"""Where SPARQL leaves a choice, or pyoxigraph departs from it."""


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
        tables = [_FORMS, _FORMS, *[_NOT_STANDARD] * (not standard)]
        tables += [_NOT_IN_DATALOG] * (rng.random() < 0.5)
        self._forms = {sort: [form for table in tables for form in table[sort]] for sort in _FORMS}

    def of(self, sort: str, variables: Sequence[str], depth: int = 2) -> str:
        rng = self._rng
        if sort == "any":
            sort = rng.choice(
                ["term", "term", "term", "number", "text", *["condition"] * (rng.random() < 0.2)]
            )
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
            case "pattern":
                return rng.choice(_PATTERNS)
            case "exists":
                return self._exists(variables)
        form = rng.choice(self._forms[sort] if depth > 0 else _SIMPLEST)
        pieces = form.replace("}", "{").split("{")
        pieces[1::2] = [self.of(inner, variables, depth - 1) for inner in pieces[1::2]]
        return "".join(pieces)

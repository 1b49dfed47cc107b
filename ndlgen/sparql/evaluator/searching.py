"""REGEX and REPLACE on terms."""

from collections.abc import Iterable

from ndlgen import deadline
from ndlgen.errors import warn
from ndlgen.logic import Row
from ndlgen.sparql.evaluator.functions import as_term
from ndlgen.sparql.evaluator.solutions import GAP
from ndlgen.sparql.regex.matching import compiled
from ndlgen.sparql.regex.syntax import PatternError
from ndlgen.xsd.literals import literal_text
from ndlgen.xsd.operands import Sort, operand


def applied(name: str, calls: Iterable[Row]) -> dict[Row, str]:
    """The result of each call. A bad pattern is an error, which would drop rows in silence."""
    results, faults = {}, dict[Row, PatternError]()
    for call in calls:
        deadline.check()
        results[call] = GAP
        if call[1:] not in faults:
            try:
                results[call] = _result(name, call)
            except PatternError as error:
                faults[call[1:]] = error
    if faults:
        (pattern, *_), cause = next(iter(faults.items()))
        shown = repr(operand(pattern, False).lexical[:60])
        warn(f"{shown} is no regular expression that {name} takes, so it has no result: {cause}")
    return results


def _result(name: str, call: Row) -> str:
    text, *others = (operand(term, False) for term in call)
    if not text.is_text or any(term.sort is not Sort.STRING for term in others):
        return GAP
    pattern, *rest = (term.lexical for term in others)
    if name == "REGEX":
        return as_term(compiled(pattern, "".join(rest)).finds(text.lexical))
    replacement, *flags = rest
    changed = compiled(pattern, "".join(flags)).replaced(text.lexical, replacement)
    return literal_text(changed, language=text.language)

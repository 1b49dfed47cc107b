"""How clingo spells names and constants.

Every constant is a quoted string, since clingo would reject ``007`` and wrap large integers.
"""

from ndlgen.emit import text
from ndlgen.identifiers import Style
from ndlgen.logic import Constant
from ndlgen.logic.terms import Numeral

STYLE = Style(frozenset({"not"}), initial=str.lower, overloads=True, max_length=200)
VARIABLES = Style(initial=str.upper)
_ESCAPES = str.maketrans({'"': r"\"", "\\": r"\\", "\n": r"\n"})


def constant(term: Constant) -> str:
    return term.text if isinstance(term, Numeral) else string(term.text)


def string(value: str) -> str:
    return f'"{text.checked("clingo", value).translate(_ESCAPES)}"'

"""The parts of SPARQL that take more than positive clauses, and which language has which.

An engine declares its features, and is given only the parts of a query that need no others. A
feature's name is how a message would put it. That of a function or an aggregate is in its row of
`ndlgen.logic.functions`.

>>> "SUM" in SOUFFLE, "SUM" in CLINGO, OPTIONAL in CLINGO
(True, False, True)
"""

from ndlgen.logic import functions

OPTIONAL, MINUS, NOT_EXISTS = "OPTIONAL", "MINUS", "NOT EXISTS"
RECURSION = "recursive rules"
PATH = "a path with + or *"
SLICE, ORDER, DUPLICATES = "LIMIT or OFFSET", "ORDER BY", "duplicates"
IN_ORDER = "GROUP_CONCAT or SAMPLE in the order of a subquery"
TERMS, EQUALITY, LESS = functions.TERMS, functions.EQUALITY, functions.LESS
ARITHMETIC, JOINED = functions.ARITHMETIC, functions.JOINED
TRUTH = "a condition as a value, or a value as a condition"
ODD_REGEX = "REGEX with a pattern or flags of this kind"
MANY_GAPS = "a join on more than four variables that may be unbound"

OF_OPERATORS = {f.name: f.feature for f in functions.FUNCTIONS.values() if f.shared_feature}
"""The functions whose feature has another name than they have."""


def _of(language: str, *others: str) -> frozenset[str]:
    rows = (*functions.FUNCTIONS.values(), *functions.AGGREGATES.values())
    written = (function.feature for function in rows if language in function.languages)
    return frozenset([OPTIONAL, MINUS, NOT_EXISTS, *others, *written])


CLINGO = _of("clingo", PATH)
SOUFFLE = _of("souffle", PATH, TRUTH)
SPARK = _of("spark", TRUTH, SLICE, ORDER, DUPLICATES, IN_ORDER)
SQL = _of("sql", PATH, TRUTH, SLICE, ORDER, DUPLICATES, IN_ORDER)

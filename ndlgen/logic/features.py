"""The parts of SPARQL that take more than positive clauses, and which language has which.

A feature is named as a message would name it. A function's or an aggregate's name is its own.
"""

OPTIONAL, MINUS, NOT_EXISTS = "OPTIONAL", "MINUS", "NOT EXISTS"
RECURSION = "recursive rules"
PATH = "a path with + or *"
SLICE, ORDER, DUPLICATES = "LIMIT or OFFSET", "ORDER BY", "duplicates"
TERMS = "comparing terms"
"""``sameTerm``, ``BOUND`` and ``=`` beside an IRI, under ``!``, ``&&`` and ``||``."""
EQUALITY, LESS = "comparing values by = or IN", "comparing values by < or >"
TRUTH = "a condition as a value, or a value as a condition"
ARITHMETIC = "arithmetic"
JOINED = "a join on a computed value"
ODD_REGEX = "REGEX with a pattern or flags of this kind"
MANY_GAPS = "a join on more than four variables that may be unbound"

OF_OPERATORS = {
    **dict.fromkeys(["SAMETERM", "BOUND", "!", "&&", "||"], TERMS),
    "=": EQUALITY,
    "IN": EQUALITY,
    "<": LESS,
    "<=": LESS,
    "as joined": JOINED,
    **dict.fromkeys(["#=", "#<", "#<="], "COUNT"),
    **dict.fromkeys("+-*/", ARITHMETIC),
}

CLINGO = frozenset([OPTIONAL, MINUS, NOT_EXISTS, PATH, TERMS, "COUNT"])
_ON_TERMS = frozenset(
    [
        *(EQUALITY, LESS, TRUTH, "STR", "LANG", "DATATYPE", "ISIRI", "ISBLANK", "ISLITERAL"),
        *("ISNUMERIC", "CONTAINS", "STRSTARTS", "STRENDS", "IF", "COALESCE", "MIN", "MAX"),
        "SAMPLE",
    ]
)
SOUFFLE = CLINGO | _ON_TERMS | {ARITHMETIC, JOINED, "SUM"}
SPARK = (CLINGO - {PATH}) | _ON_TERMS | {SLICE, ORDER, DUPLICATES}
SQL = (SPARK | SOUFFLE).union(
    ("AVG", "GROUP_CONCAT", "ABS", "CEIL", "FLOOR", "ROUND", "REGEX", "LANGMATCHES"),
    ("STRLEN", "SUBSTR", "CONCAT", "STRBEFORE", "STRAFTER", "UCASE", "LCASE"),
    ("YEAR", "MONTH", "DAY", "HOURS", "MINUTES", "SECONDS"),
    (f"xsd:{name}" for name in ("integer", "int", "long", "decimal", "float", "double")),
    (f"xsd:{name}" for name in ("boolean", "string", "date", "dateTime")),
)

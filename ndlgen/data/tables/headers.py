"""Whether the first row of a table might be a header or a title rather than a fact.

Nothing here decides: a doubt becomes an error that asks the user. So the aim is to doubt every
header that a person would notice, and no ordinary first fact.

>>> doubt([("employee_id", "dept"), ("ann", "sales")], "worksFor", frozenset())
"'employee_id' reads like the name of a column"
>>> doubt([("ann", "bo"), ("cy", "di")], "knows", frozenset()) is None
True
"""

import re
from collections.abc import Collection, Sequence

from ndlgen.logic import Row
from ndlgen.logic.vocabulary import folded

_COLUMN_WORDS = frozenset(
    """subject object subj obj source target src dst dest destination from to id ids identifier
    key value values name names label iri uri url individual individuals instance entity resource
    node item domain range column col header left right first second code type class""".split()  # noqa: SIM905
)
_KINDS = frozenset(
    """person people employee employer manager boss worker student teacher professor course parent
    child author book title company organization organisation department project member owner user
    customer product city country email date age who whom what""".split()  # noqa: SIM905
)
_AUTOMATIC = re.compile(r"(?:col(?:umn)?|field|arg|var|_c|unnamed:)[ _]?\d+|[?$][a-z]\w*", re.I)
_PLACEHOLDERS = {
    *[("x",), ("x", "y"), ("s",), ("s", "o")],
    *[("c0",), ("c0", "c1"), ("v1",), ("v1", "v2"), ("0",), ("0", "1")],
}
_REMARK = re.compile(r"#|//|%|```")
_LABEL = re.compile(r"[^\W\d_](?:[^\W\d]|[ .()/#'-])+")
_DECORATION = re.compile(r"(?: ?[(\[][^()\[\]]*[)\]]| ?[%:?*]|[ _]\d+|(?<=ID)\d+)+\Z")
_LONGEST_LABEL = 200
_CAPTION = re.compile(r"(?:Table|Sheet) ?\d")
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*")
_IRI = re.compile(r"<?[a-z][a-z0-9+.-]*:\S+|[^\s@]+@\S+")
_NUMBER = re.compile(r"[+-]?\d[\d.,:/-]*")
_WITH_DIGIT = re.compile(r"\D*\d.*")
_LOWER_CASE = re.compile(r"[a-z].*")
_NUMBERED_PAIR = re.compile(r"(\D{3,})(?:1,\1[2]|0,\1[1])")


def doubt(rows: Sequence[Row], name: str, vocabulary: Collection[str]) -> str | None:
    """Why the first of these rows may be no fact, if there is a reason.

    ``name`` is that of the table, and ``vocabulary`` has the `folded` names of all predicates.
    """
    first, rest = rows[0], [row for row in rows[1:] if row != rows[0]]
    if (mark := _REMARK.match(first[0])) and not (rest and rest[-1][0].startswith(mark[0])):
        return "it reads like a comment"
    # A value that comes up again is an individual.
    seen = {cell for row in rest for cell in row}
    if seen.issuperset(first) or first[0] in seen:
        return None
    others = [[row[n] for row in rest if n < len(row) and row[n]] for n in range(len(first))]
    own = {folded(name), *_words(name)} - {"of", "has", "is", "a"}

    def is_term(cell: str) -> bool:
        text = folded(_label(cell))
        spellings = {text, text.removesuffix("s")}
        return any(s in _KINDS or s in own or s in vocabulary for s in spellings if len(s) > 2)

    if _are_placeholders(first, others):
        return "those are the names that programs give to columns"
    if rest and _CAPTION.match(first[0]) and not any(map(_CAPTION.match, others[0])):
        return "it reads like a caption"
    if _is_numbered(first[0]) and (not rest or any(map(_is_numbered, seen))):
        return None
    all_labels = all(_label(cell) or _is_column_name(cell) or not cell for cell in first)
    if all_labels or (_words(_label(first[0]))[-1:] == ["id"] and seen.isdisjoint(first)):
        for place, (cell, column) in enumerate(zip(first, others, strict=True)):
            # In "ann,student" the last value may well be a word of the ontology.
            telling = place == 0 or folded(cell) == folded(name)
            if _is_column_name(cell) and not any(map(_is_column_name, column)):
                return f"'{cell}' reads like the name of a column"
            if telling and is_term(cell) and not any(map(is_term, column)):
                return f"'{cell}' reads like the name of a column"
            if _label(cell) and cell not in seen and _stands_out(cell, column, place == 0):
                return f"'{cell}' is unlike the values below it"
    if len(first) == 1 and _is_sentence(first[0], others[0]):
        return f"'{first[0]}' is unlike the values below it"
    return None


def names_columns(rows: Sequence[Sequence[str | None]]) -> bool:
    """Whether the first of these rows is plainly a header. This asks for more than `doubt` does.

    >>> [names_columns([first, ["ann", "5"]]) for first in (["Who", "Pay"], ["Bo", "Di"])]
    [True, False]
    """
    titles = {place: cell for place, cell in enumerate(rows[0]) if cell}
    below = {n: [cell for row in rows[1:] for cell in row[n : n + 1] if cell] for n in titles}
    if not titles or any(cell in below[place] for place, cell in titles.items()):
        return False
    (place, first), *_ = titles.items()
    if _is_column_name(first) or folded(_label(first)) in _KINDS:
        return not any(map(_is_column_name, below[place]))
    return all(_label(cell) or _is_column_name(cell) for cell in titles.values()) and any(
        len(column) > 1 and all(map(shape.fullmatch, column))
        for column in below.values()
        for shape in (_NUMBER, _IRI)
    )


def _label(cell: str) -> str:
    """The words of a cell that could head a column, less any unit, number or closing sign.

    >>> [_label(cell) for cell in ("Level (%)", "Sensor:", "value_1", "ID2", "n2", "urn:x")]
    ['Level', 'Sensor', 'value', 'ID', '', '']
    """
    words = _DECORATION.sub("", cell[:_LONGEST_LABEL])
    return words if _LABEL.fullmatch(words) else ""


def _is_numbered(cell: str) -> bool:
    """Such as ``node_1``, which is a value where others are numbered too."""
    return cell[-1:].isdigit() and bool(_label(cell))


def _words(text: str) -> list[str]:
    return [word.casefold() for word in _WORDS.findall(text)]


def _is_column_name(cell: str) -> bool:
    if _AUTOMATIC.fullmatch(cell):
        return True
    words = _words(_label(cell))
    if len(words) > 1:
        return words[-1] in ("id", "name", "iri", "uri", "key", "code")
    return bool(words) and words[0] in _COLUMN_WORDS


def _are_placeholders(first: Row, others: Sequence[Sequence[str]]) -> bool:
    """Such as ``x,y`` or ``person1,person2`` above values that are not of the same sort."""
    if others[0] and (pair := _NUMBERED_PAIR.fullmatch(",".join(first))):
        return not any(value.startswith(pair[1]) for column in others for value in column)
    if tuple(cell.lower() for cell in first) not in _PLACEHOLDERS or not others[0]:
        return False
    if first[0].isdigit():
        return not any(value.isdigit() for value in others[0])
    alike = re.compile(r"[A-Za-z]\d+" if first[0][1:] else r"[A-Za-z]\d*")
    return not any(alike.fullmatch(value) for value in others[0])


def _stands_out(label: str, column: Sequence[str], subjects: bool) -> bool:
    """Whether the values share a shape that the label lacks. A common shape takes more values."""
    shapes = [(_IRI, 1), (_NUMBER, 1 if subjects else 2)]
    if len(label) > 2:
        shapes.append((_WITH_DIGIT, 2 if subjects else 4))
        shapes += [(_LOWER_CASE, 2)] if label[0].isupper() else []
    return any(
        len(column) >= few and all(map(shape.fullmatch, column)) and not shape.fullmatch(label)
        for shape, few in shapes
    )


def _is_sentence(cell: str, column: Sequence[str]) -> bool:
    """Whether a cell has several words more than any below it."""
    return bool(column) and cell.count(" ") >= 2 + max(value.count(" ") for value in column)

"""Terms whose text has not been built yet: a template, and the columns that fill its holes.

Keeping the two apart lets a join of two terms become a join of their columns.

>>> staff = Form(TermKind.IRI, ("urn:x:staff/", ""), (Type.INTEGER,))
>>> print(Built(staff, (Slot(1, Type.INTEGER),)))
<urn:x:staff/{1}>
"""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from itertools import chain
from typing import NamedTuple, TypeAlias

from ndlgen.mapping.model.rules import TermKind
from ndlgen.sql.schema import Type
from ndlgen.xsd import values
from ndlgen.xsd.literals import XSD


class Slot(NamedTuple):
    """A variable for the value of a column."""

    number: int
    type: Type

    def __str__(self) -> str:
        return f"{{{self.number}}}"


class Fixed(NamedTuple):
    """A value of a column, in its canonical spelling."""

    lexical: str
    type: Type

    def __str__(self) -> str:
        return self.lexical


Arg: TypeAlias = Slot | Fixed
Renaming: TypeAlias = Mapping[Arg, Arg]


class Spelling(IntEnum):
    """How a typed literal is written.

    Engines compare text. So wherever literals are compared, equal values must be written alike.
    """

    WRITTEN = 0
    """As the table has it."""
    OWN = 1
    """In canonical form, with the mapping's datatype."""
    SHARED = 2
    """In canonical form, and with one datatype for each value, whatever column it comes from."""
    MARKED = 3
    """A string that must not be taken for the number that it spells."""


ONE_HOLE = ("", "")

_NATIVE = {
    "number": (Type.INTEGER, Type.DECIMAL),
    "double": (Type.INTEGER, Type.DECIMAL, Type.DOUBLE),
    "boolean": (Type.BOOLEAN,),
    "date": (Type.DATE,),
    "dateTime": (Type.TIMESTAMP, Type.INSTANT),
}
SPELT_IN_SQL = frozenset([*_NATIVE, "float"])
"""The families of datatypes whose values SQL can write in canonical form."""
SPELT_ONE_WAY = frozenset([None, "string", "uri", "xml", "tagged"])
"""The families in which two literals are equal only if their text is."""


class Form(NamedTuple):
    """A template: fixed ``pieces`` of text, with a hole between each two, of the given ``types``.

    An IRI with a ``base`` comes whole from one column. It is not percent-encoded, and the base goes
    before it if it is relative. A literal that ``is_cell`` comes from a CSV file, and neither the
    mapping nor the ontology has given it a datatype. A form of `TermKind.ANY` is a column of
    finished text: its ``options`` are the forms that the text may have had, or None if unknown.
    """

    kind: TermKind
    pieces: tuple[str, ...]
    types: tuple[Type, ...] = ()
    datatype: str | None = None
    language: str | None = None
    base: str | None = None
    is_cell: bool = False
    spelling: Spelling = Spelling.WRITTEN
    options: "frozenset[Form] | None" = None

    @classmethod
    def any_of(cls, forms: "Iterable[Form] | None") -> "Form":
        """The form of a column of finished text, which terms of some forms were written to."""
        nested = [f.options if f.kind is TermKind.ANY else {f} for f in forms or ()]
        is_known = forms is not None and None not in nested
        options = frozenset(chain.from_iterable(filter(None, nested))) if is_known else None
        return cls(TermKind.ANY, ONE_HOLE, (Type.TEXT,), options=options)

    @property
    def escapes(self) -> bool:
        """Whether the values in its holes are percent-encoded."""
        return self.kind is TermKind.IRI and self.base is None

    @property
    def family(self) -> str | None:
        """The family of a literal's datatype, such as "number", if that is known."""
        if self.kind is not TermKind.LITERAL:
            return None
        return "tagged" if self.language else values.family_of(self.datatype or XSD + "string")

    @property
    def is_native(self) -> bool:
        """Whether it is just one column, of an SQL type that compares as its datatype does."""
        return self.pieces == ONE_HOLE and self.types[0] in _NATIVE.get(self.family or "", ())


class Built(NamedTuple):
    """A term: a form, and a slot or a fixed value for each of its holes."""

    form: Form
    args: tuple[Arg, ...] = ()

    @classmethod
    def constant(cls, text: str) -> "Built":
        return cls(Form(TermKind.CONSTANT, (text,)))

    def renamed(self, renaming: Renaming) -> "Built":
        return Built(self.form, renamed(self.args, renaming))

    def __str__(self) -> str:
        text = "".join(f"{a}{b}" for a, b in zip(self.form.pieces, [*self.args, ""], strict=True))
        return f"<{text}>" if self.form.kind is TermKind.IRI else text


def renamed(args: Iterable[Arg], renaming: Renaming) -> tuple[Arg, ...]:
    return tuple([renaming.get(arg, arg) for arg in args])

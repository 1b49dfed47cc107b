"""Terms that are still a template and its columns.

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
    """How a typed literal is written. Engines match text, so each value must have but one."""

    WRITTEN = 0
    OWN = 1
    """In canonical form, with the mapping's datatype."""
    SHARED = 2
    """With the same datatype too, whatever column it comes from."""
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
"""The families whose values SQL can bring into one spelling."""
SPELT_ONE_WAY = frozenset([None, "string", "uri", "xml", "tagged"])


class Form(NamedTuple):
    """Fixed ``pieces``, with a hole of some type between each two.

    An IRI with a ``base`` is a whole value, and is not escaped. A literal that ``is_cell`` has been
    given no datatype by anyone. The ``options`` of `TermKind.ANY` are the forms that it may have been
    made from, or None if those are not known.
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
        nested = [f.options if f.kind is TermKind.ANY else {f} for f in forms or ()]
        is_known = forms is not None and None not in nested
        options = frozenset(chain.from_iterable(filter(None, nested))) if is_known else None
        return cls(TermKind.ANY, ONE_HOLE, (Type.TEXT,), options=options)

    @property
    def escapes(self) -> bool:
        return self.kind is TermKind.IRI and self.base is None

    @property
    def family(self) -> str | None:
        """Of a literal's datatype, if that is known."""
        if self.kind is not TermKind.LITERAL:
            return None
        return "tagged" if self.language else values.family_of(self.datatype or XSD + "string")

    @property
    def is_native(self) -> bool:
        """Whether its value is that of its column, so that SQL compares it rightly."""
        return self.pieces == ONE_HOLE and self.types[0] in _NATIVE.get(self.family or "", ())


class Built(NamedTuple):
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

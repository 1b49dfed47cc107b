"""The types and expressions that a tree can hold without knowing its dialect."""

from enum import Enum, auto


class SqlType(Enum):
    TEXT = auto()
    BOOLEAN = auto()
    INTEGER = auto()
    BIGINT = auto()
    WIDE = auto()
    """An integer of 38 digits or more."""
    DOUBLE = auto()
    DATE = auto()
    TIMESTAMP = auto()
    INSTANT = auto()
    UUID = auto()


class Idiom(Enum):
    """An expression for which each dialect has a template. ``{0}`` is its first operand."""

    STOP = auto()
    """If a row gets there, fails with the message ``{0}`` and one of the ``stop_codes``."""
    HAS_VALUE = auto()
    """Whether it is not NULL, even if it is a record that has NULL in a field."""
    IS_FINITE_TIME = auto()
    IS_FINITE_DECIMAL = auto()

    QUOTIENT = auto()
    """Of two wide integers, rounded towards 0."""
    AS_SINGLE = auto()
    """A double, or its text, as the nearest single-precision number."""
    DAYS = auto()
    """From 1970 to the date that ``{0}`` spells."""
    IN_UTC = auto()
    """An instant as a timestamp without a zone."""

    ORDERED = auto()
    """A text that is to be compared by code points."""
    USUAL = auto()
    """Undoes `ORDERED`."""
    CHARACTERS = auto()
    """A text whose characters are to be counted. Stops with the message ``{1}`` if they cannot."""
    CODE_POINTS = auto()
    """The same for a text whose characters are to be told by their numbers in Unicode."""
    POSITION = auto()
    """Where ``{1}`` first stands in ``{0}``, from 1; or 0."""
    MATCHES = auto()
    FINDS = auto()
    HAS_PLAIN_CASE = auto()
    """Whether ``upper`` and ``lower`` change the text as Unicode says."""
    ESCAPED = auto()
    """Percent-encoded for an IRI, but for the unreserved characters, which match ``{1}``."""

    FIRST = auto()
    """The aggregate that takes ``{0}`` from the row with the least of the keys ``{1}``."""
    LAST = auto()
    JOINED = auto()
    """The aggregate that joins the texts ``{0}``, with ``{1}`` between, in the order of ``{2}``."""

    # The text of a value of each type. A dialect need not have those of types that it lacks. It
    # stops with the message {1} rather than give a text that the session's settings have changed.
    DECIMAL_TEXT = auto()
    DOUBLE_TEXT = auto()
    SINGLE_TEXT = auto()
    CALENDAR_TEXT = auto()
    """Of a date or a timestamp, in ISO 8601, in which the year before 1 is 0."""
    NANO_INSTANT_TEXT = auto()
    INTERVAL_TEXT = auto()
    BINARY_TEXT = auto()
    PADDED_TEXT = auto()
    ADDRESS_TEXT = auto()
    STYLED_TEXT = auto()
    OTHER_TEXT = auto()

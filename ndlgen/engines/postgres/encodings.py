"""What follows from a server that does not keep its text in UTF-8.

>>> sort_key("LATIN1"), sort_key("WIN1252")
('{} COLLATE "C"', "convert_to({}, 'UTF8')")
"""

from collections.abc import Collection

from ndlgen.logic.features import CLINGO

# The encodings whose bytes sort as code points do. What we read as SQL_ASCII has to be UTF-8.
_IN_ORDER = ("UTF8", "LATIN1", "SQL_ASCII")


def sort_key(encoding: str) -> str:
    """The template of a key by which text sorts as it does in Python."""
    return '{} COLLATE "C"' if encoding in _IN_ORDER else "convert_to({}, 'UTF8')"


def refusal(encoding: str, features: Collection[str]) -> str | None:
    """A program that does more than join and count may compare texts, and does so by bytes."""
    if encoding in _IN_ORDER or CLINGO.issuperset(features):
        return None
    return f"text in the server's encoding, {encoding}, does not sort by code points"

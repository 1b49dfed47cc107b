"""What a worker process does with clingo.

It stands outside the engine's folder, so that the worker process need not import the rest of that.
"""

import re
from typing import TYPE_CHECKING

from ndlgen.errors import EngineError
from ndlgen.logic import Row
from ndlgen.xsd.literals import XSD, literal_text

if TYPE_CHECKING:
    from clingo import Symbol

_COUNT = literal_text("{}", XSD + "integer")
_PLAIN_STRINGS = re.compile(r'\w+\("[^"\\]*"(?:,"[^"\\]*")*\)')


def decode(atom: "Symbol", other: str = "{}") -> Row:
    """The arguments of a ground atom: strings bare, and any ``other`` term as clingo prints it."""
    from clingo import SymbolType

    # Each call into clingo is slow, and plain strings need only this one.
    if _PLAIN_STRINGS.fullmatch(printed := str(atom)):
        return tuple(printed.split('"')[1::2])
    return tuple(
        a.string if a.type is SymbolType.String else other.format(a) for a in atom.arguments
    )


def ground(pieces: list[str], goal: str, arity: int) -> list[Row]:
    from clingo import Control

    control = Control(["--warn=none"])
    control.add("".join(pieces))
    control.ground()
    atoms = control.symbolic_atoms.by_signature(goal, arity)
    return [decode(atom.symbol, _COUNT) for atom in atoms]


def solve(path: str, pieces: list[str], goal: str, arity: int) -> list[Row]:
    from clingo import Control

    control = Control(["--warn=none", "--enum-mode=cautious", "--opt-mode=ignore", "--models=0"])
    control.load(path)
    control.add("".join(pieces))
    control.ground()
    rows = None
    with control.solve(yield_=True) as models:
        for model in models:
            rows = [decode(atom) for atom in model.symbols(shown=True) if atom.match(goal, arity)]
    if rows is None:
        raise EngineError("clingo found that the program has no answer set")
    return rows

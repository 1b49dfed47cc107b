"""The components of ``library.dl`` that a program needs, with their constants filled in."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from string import Template

from ndlgen.emit.souffle.syntax import string
from ndlgen.logic.expressions import FALSE, TRUE
from ndlgen.logic.strata import STOP
from ndlgen.logic.terms import UNBOUND
from ndlgen.xsd import literals, times, values
from ndlgen.xsd.numbers import PLACES, SPELT
from ndlgen.xsd.operands import COMMON, TRUTHS

_NAME = re.compile(r"\b_[A-Z]\w*")
_ROUNDS = 8


def components(wanted: Iterable[str], coerces: bool) -> list[str]:
    known, needed = _components(), set(wanted)
    for name in reversed(known):
        needed.update(_NAME.findall(known[name]) if name in needed else ())
    chosen = (text for name, text in known.items() if name in needed)
    return [Template(text).substitute(CELLS=str(coerces).lower()) for text in chosen]


@cache
def _components() -> dict[str, str]:
    """The text of each component, with its comment. Each comes after those that it uses."""
    source = Path(__file__).with_name("library.dl").read_text(encoding="utf-8")
    filled = Template(source).safe_substitute(_constants())
    found = re.finditer(r"^(?://.*\n)*\.comp (\w+)(?s:.*?)^\}", filled, re.MULTILINE)
    return {match[1]: match[0] for match in found}


def _constants() -> dict[str, str]:
    day, clock, zone = times.USUAL_DAY, times.USUAL_TIME, times.ZONE
    texts = {
        **{datatype.removeprefix(literals.XSD): datatype for datatype in COMMON},
        "UNBOUND": UNBOUND.text,
        "TRUE": TRUE.text,
        "FALSE": FALSE.text,
        "STOP": f"{STOP}: ",
        "STRING_MARK": literals.STRING_MARK,
        "LANG_STRING": literals.LANG_STRING,
        "RARE": f" {' '.join(sorted(values.KNOWN - COMMON.keys()))} ",
        "MARK": r'@[a-z0-9-]+|\^\^<[^<>"]*>',
        "IRI": literals.IRI_PATTERN,
        "MISTAKABLE": literals.MISTAKABLE_PATTERN.replace(".*", r"[\s\S]*"),
        **{kind.name: SPELT[kind] for kind in SPELT},
        "FLOATING": values.FLOATING,
        "TRUE_CELL": "|".join(word for word in TRUTHS if TRUTHS[word]),
        "FALSE_CELL": "|".join(word for word in TRUTHS if not TRUTHS[word]),
        "DATE": f"{day}{zone}?",
        "DATE_TIME": f"{day}{clock}{zone}?",
        "DATE_TIME_STAMP": f"{day}{clock}{zone}",
        "UNUSUAL": times.UNUSUAL,
    }
    blocks = {"LARGEST": _largest(), "ROUNDS": _rounds()}
    return {
        **{name: string(text) for name, text in texts.items()},
        **{name: "\n    ".join(lines) for name, lines in blocks.items()},
        "PLACES": str(PLACES),
    }


def _largest() -> Iterator[str]:
    """For each type of integers, and each sign that it has, the largest magnitude."""
    for name, (low, high) in values.INTEGER_BOUNDS.items():
        signs = {(0, 0): low <= 0 <= high, (-1, -low): low < 0, (1, high): high > 0}
        ends = (end for end, is_there in signs.items() if is_there)
        sizes = ((s, "9", 99_999_999) if n > 1e30 else (s, str(n), len(str(n))) for s, n in ends)
        cases = "; ".join(f's = {s}, p = {p}, d = "{d.rstrip("0")}"' for s, d, p in sizes)
        yield f"largest({string(literals.XSD + name)}, s, p, d) :- {cases}."


def _rounds() -> Iterator[str]:
    rounds = [f"round{number + 1}" for number in range(_ROUNDS)]
    yield from (f".init {name} = _Round" for name in rounds)
    yield f"{rounds[0]}.entry(g, ord(t) / 16, n, s, k, t) :- entry(g, n, s, k, t)."
    for earlier, later in pairwise(rounds):
        yield f"{later}.entry(g, h, n, s, k, t) :- {earlier}.winner(g, h, n, s, k, t)."
    yield f"winner(g, t) :- {rounds[-1]}.winner(g, _, _, _, _, t)."

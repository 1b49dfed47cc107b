"""Printing first-order formulas, as text and as LaTeX."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ndlgen.errors import LimitError
from ndlgen.logic import Atom, Constant, Term, Variable
from ndlgen.paper import firstorder
from ndlgen.paper.firstorder import (
    FALSE,
    TRUE,
    Conjunction,
    Disjunction,
    Equals,
    Existential,
    Node,
    Not,
)

MAX_PRINTED = 1_000_000

_WIDTH = 100
_INDEXED = re.compile(r"([A-Za-z]+)([0-9]+)")
_LATEX_SPECIALS = {
    **{ord(sign): f"\\{sign}" for sign in "#$%&_{}"},
    **{ord(sign): f"\\symbol{{{ord(sign)}}}" for sign in '\\^~<>|"'},
}


@dataclass(frozen=True)
class Notation:
    """How to write names, constants and signs, and how to lay out lines that are indented."""

    name: Callable[[str], str]
    constant: Callable[[str], str]
    lines: Callable[[list[tuple[int, str]]], str]
    conjunction: str
    disjunction: str
    negation: str
    quantifier: str
    true: str
    false: str
    definition: str


def _latex_name(name: str) -> str:
    if match := _INDEXED.fullmatch(name):
        return f"{_latex_name(match[1])}_{{{match[2]}}}"
    if name.isascii() and name.isalpha():
        return name if len(name) == 1 else f"\\mathit{{{name}}}"
    font = "textit" if re.fullmatch(r"\w+", name) else "texttt"
    return f"\\{font}{{{name.translate(_LATEX_SPECIALS)}}}"


def _latex_lines(lines: list[tuple[int, str]]) -> str:
    rows = ["& " + "\\quad " * depth + text for depth, text in lines]
    return "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}\n"


TEXT = Notation(
    name=str,
    constant=str,
    lines=lambda lines: "".join(f"{'  ' * depth}{text}\n" for depth, text in lines),
    conjunction="∧",
    disjunction="∨",
    negation="¬",
    quantifier="∃{} ",
    true="⊤",
    false="⊥",
    definition="≡",
)
LATEX = Notation(
    name=_latex_name,
    constant=lambda text: f"\\texttt{{{text.translate(_LATEX_SPECIALS)}}}",
    lines=_latex_lines,
    conjunction="\\land",
    disjunction="\\lor",
    negation="\\neg ",
    quantifier="\\exists {}\\, ",
    true="\\top",
    false="\\bot",
    definition="\\equiv",
)


def render(goal: str, answer: Sequence[Variable], body: Node, notation: Notation) -> str:
    """Write ``goal(answer) ≡ body``. What does not fit on a line gets a line for each part.

    Predicates go by their local names, unless two of them share one.
    """
    if firstorder.size(body) > MAX_PRINTED:
        hint = "the form 'middle' is usually the shortest, and Datalog shares what repeats"
        raise LimitError(f"the formula has over {MAX_PRINTED:,} atoms", hint=hint)
    firstorder.allow_recursion_over(body)
    predicates = {leaf.predicate for leaf in firstorder.leaves(body) if isinstance(leaf, Atom)}
    uses = Counter((predicate.local_name, predicate.arity) for predicate in predicates)

    def terms(items: Iterable[Term]) -> list[str]:
        return [
            notation.constant(str(t)) if isinstance(t, Constant) else notation.name(t.name)
            for t in items
        ]

    def prefix(node: Not | Existential) -> str:
        if isinstance(node, Not):
            return notation.negation
        return notation.quantifier.format(", ".join(terms(node.variables)))

    def sign(node: Conjunction | Disjunction) -> str:
        return notation.conjunction if isinstance(node, Conjunction) else notation.disjunction

    def inline(node: Node) -> str:
        match node:
            case Atom(predicate, args):
                clear = uses[predicate.local_name, predicate.arity] < 2
                name = notation.name(predicate.local_name if clear else f"<{predicate.name}>")
                return f"{name}({', '.join(terms(args))})"
            case Equals(args):
                return " = ".join(terms(args))
            case Not() | Existential():
                return prefix(node) + operand(node.parts[0], tight=True)
            case _ if node in (TRUE, FALSE):
                return notation.true if node == TRUE else notation.false
            case _:
                return f" {sign(node)} ".join(map(operand, node.parts))

    def operand(node: Node, tight: bool = False) -> str:
        bracketed = isinstance(node, Conjunction | Disjunction) or (
            tight and isinstance(node, Equals)
        )
        return f"({inline(node)})" if bracketed else inline(node)

    def layout(node: Node, depth: int, lead: str, top: bool = False) -> Iterator[tuple[int, str]]:
        if isinstance(node, Atom | Equals) or node.size < _WIDTH // 4:
            line = lead + (inline(node) if top else operand(node))
            if isinstance(node, Atom | Equals) or 2 * depth + len(line) <= _WIDTH:
                yield depth, line
                return
        if isinstance(node, Not | Existential):
            if isinstance(node.parts[0], Atom | Equals):
                yield depth, lead + inline(node)
            else:
                yield from layout(node.parts[0], depth, lead + prefix(node))
        elif not node.parts:
            yield depth, lead + inline(node)
        else:
            yield depth, lead.rstrip() if top else f"{lead}("
            for i, part in enumerate(node.parts):
                yield from layout(part, depth + 1, f"{sign(node)} " if i else "")
            if not top:
                yield depth, ")"

    head = notation.name(goal) + (f"({', '.join(terms(answer))})" if answer else "")
    return notation.lines(list(layout(body, 0, f"{head} {notation.definition} ", top=True)))

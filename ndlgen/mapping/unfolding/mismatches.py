"""Why a query over a mapping can have no answers, whatever rows the tables have.

The commonest mistake in a mapping is two templates for one kind of thing, such as ``:emp/{id}``
and ``:staff/{id}``. A join of the two is empty, and so is a pattern with an IRI that no template
can produce. This follows the templates, without their columns, from the mapping up to the goals.
It may miss a cause, but each one that it gives is real.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple, TypeAlias

from ndlgen.errors import listing
from ndlgen.logic import Atom, Clause, Constant, Predicate, Program, Variable
from ndlgen.logic.stack import allow_frames
from ndlgen.logic.strata import Rules
from ndlgen.mapping.model.forms import Built, Form
from ndlgen.mapping.model.meeting import may_meet
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Assertion
from ndlgen.xsd.literals import XSD, is_iri

_MOST_SHOWN = 3


class _Origin(NamedTuple):
    """A template, and the words in which a message names it."""

    form: Form
    words: str


_Shape: TypeAlias = tuple[tuple[_Origin, ...], ...]
"""Some rows of a predicate: for each argument, the templates that it may come from."""

_ANYTHING = (_Origin(Form.any_of(None), "any term"),)


@dataclass
class _Outcome:
    """What a predicate may hold or, if nothing, why: by clashing templates, or for lack of any."""

    shapes: list[_Shape] = field(default_factory=list)
    clashes: list[str] = field(default_factory=list)
    unmapped: list[Predicate] = field(default_factory=list)


def mismatches(
    program: Program, assertions: Callable[[Predicate], Sequence[Assertion] | None]
) -> list[str]:
    """Sentences that say why the goals are empty. There are none if the templates allow answers.

    ``assertions`` gives those of a stored predicate, or None if it has other facts too.
    """
    allow_frames(6 * len(program.derived))
    follower = _Follower(program, assertions)
    found = _union(follower.outcome(goal.predicate) for goal in program.goals)
    if found.shapes:
        return []
    names = listing(predicate.local_name for predicate in found.unmapped)
    return found.clashes[:_MOST_SHOWN] or ([f"no mapping gives {names}"] if names else [])


class _Follower:
    def __init__(
        self, program: Program, assertions: Callable[[Predicate], Sequence[Assertion] | None]
    ) -> None:
        self._assertions = assertions
        self._stated = {fact.predicate for fact in program.facts}
        self._rules: dict[Predicate, Sequence[Clause]] = dict(program.definitions)
        for layer in program.strata.layers if program.strata else ():
            self._rules |= {layer.predicate: layer.rules} if isinstance(layer, Rules) else {}
        self._outcomes: dict[Predicate, _Outcome] = {}

    def outcome(self, predicate: Predicate) -> _Outcome:
        if predicate not in self._outcomes:
            # Until more is known it may hold anything, which is what a recursive rule then sees.
            self._outcomes[predicate] = _Outcome([(_ANYTHING,) * predicate.arity])
            is_mapped = not predicate.derived and predicate not in self._stated
            if predicate in self._rules:
                self._outcomes[predicate] = _union(map(self._applied, self._rules[predicate]))
            elif is_mapped and (own := self._assertions(predicate)) is not None:
                shapes = [_shape(assertion, predicate) for assertion in own]
                self._outcomes[predicate] = _Outcome(shapes, [], [] if own else [predicate])
        return self._outcomes[predicate]

    def _applied(self, rule: Clause) -> _Outcome:
        """Negation and filters only remove rows, so they are ignored."""
        outcomes = [self.outcome(atom.predicate) for atom in rule.body]
        if empty := [outcome for outcome in outcomes if not outcome.shapes]:
            return _union(empty)
        shapes = [outcome.shapes for outcome in outcomes]
        if clash := _narrow_to_constants(rule.body, shapes) or _narrow_to_joins(rule.body, shapes):
            return _Outcome(clashes=[clash])
        # The shapes of a lone atom stay apart, so that a subject stays paired with its object.
        choices = [[[shape]] for shape in shapes[0]] if len(shapes) == 1 else [shapes]
        return _Outcome([_head(rule, choice) for choice in choices])


def _narrow_to_constants(body: Sequence[Atom], shapes: list[list[_Shape]]) -> str | None:
    """Drop the shapes that cannot give an atom's constants. Say so if that leaves none."""
    for number, atom in enumerate(body):
        for place, term in enumerate(atom.args):
            if isinstance(term, Constant):
                before = _origins(shapes[number], place)
                shapes[number] = _meeting(shapes[number], place, _constant(term))
                if not shapes[number]:
                    return f"{_quoted(term.text)} does not fit {_named(before)}"
    return None


def _narrow_to_joins(body: Sequence[Atom], shapes: list[list[_Shape]]) -> str | None:
    """Drop the shapes that have no partner for a shared variable. Say so if that leaves none."""
    uses: dict[Variable, list[tuple[int, int]]] = {}
    for number, atom in enumerate(body):
        for place, term in enumerate(atom.args):
            if isinstance(term, Variable):
                uses.setdefault(term, []).append((number, place))
    pairs = [pair for places in uses.values() for pair in combinations(places, 2)]
    size = None
    while size != (size := sum(map(len, shapes))):
        for (a, first), (b, second) in pairs:
            left, right = _origins(shapes[a], first), _origins(shapes[b], second)
            shapes[a] = _meeting(shapes[a], first, right)
            shapes[b] = _meeting(shapes[b], second, left)
            if not (shapes[a] and shapes[b]):
                return f"{_named(left)} cannot join {_named(right)}: they never give the same term"
    return None


def _meeting(shapes: Iterable[_Shape], place: int, others: Sequence[_Origin]) -> list[_Shape]:
    """The shapes whose argument in some place may be the same term as one of the others."""
    forms = {origin.form for origin in others}
    return [s for s in shapes if any(_may_join(o.form, f) for o in s[place] for f in forms)]


def _may_join(a: Form, b: Form) -> bool:
    """Text from a CSV file has no datatype yet, so it may turn out to equal any literal."""
    is_untyped = any(form.is_cell or form.kind is TermKind.CELL for form in (a, b))
    has_name = any(form.kind in (TermKind.IRI, TermKind.BLANK) for form in (a, b))
    return (is_untyped and not has_name) or may_meet(a, b)


def _origins(shapes: Iterable[_Shape], place: int) -> tuple[_Origin, ...]:
    return tuple(dict.fromkeys(origin for shape in shapes for origin in shape[place]))


def _head(rule: Clause, shapes: Sequence[Sequence[_Shape]]) -> _Shape:
    def origins(variable: Variable) -> Iterator[tuple[_Origin, ...]]:
        for atom, own in zip(rule.body, shapes, strict=True):
            yield from [_origins(own, atom.args.index(variable))] if variable in atom.args else []

    return tuple(
        _constant(term) if isinstance(term, Constant) else next(origins(term), _ANYTHING)
        for term in rule.head.args
    )


def _union(outcomes: Iterable[_Outcome]) -> _Outcome:
    every = list(outcomes)
    return _Outcome(
        list(dict.fromkeys(shape for each in every for shape in each.shapes)),
        list(dict.fromkeys(clash for each in every for clash in each.clashes)),
        list(dict.fromkeys(predicate for each in every for predicate in each.unmapped)),
    )


def _constant(term: Constant) -> tuple[_Origin, ...]:
    return (_Origin(Built.constant(term.text).form, _quoted(term.text)),)


def _shape(assertion: Assertion, predicate: Predicate) -> _Shape:
    select = assertion.select
    columns = {arg: column.name for scan in select.scans for column, arg in scan.cells}
    source = ", ".join(map(str, filter(None, [predicate.local_name, assertion.location])))
    shape = []
    for term in select.head:
        holes = [f"{{{columns.get(arg, arg)}}}" for arg in term.args]
        text = "".join(map(str.__add__, term.form.pieces, [*holes, ""]))
        shape.append((_Origin(term.form, f"{_template(text, term.form)} ({source})"),))
    return tuple(shape)


def _template(text: str, form: Form) -> str:
    """As the target of an ``.obda`` mapping would have it."""
    if form.kind is TermKind.LITERAL:
        datatype = f"^^{form.datatype.replace(XSD, 'xsd:')}" if form.datatype else ""
        return f'"{text}"' + (f"@{form.language}" if form.language else datatype)
    if form.kind is TermKind.CONSTANT:
        return _quoted(text)
    return f"<{text}>" if form.kind is TermKind.IRI else text


def _quoted(text: str) -> str:
    if is_iri(text):
        return f"<{text}>"
    return text if text.startswith(('"', "_:")) else f'"{text}"'


def _named(origins: Sequence[_Origin]) -> str:
    """Each template once, with the first place that has it."""
    words = list({origin.form: origin.words for origin in reversed(origins)}.values())[::-1]
    more = f" or {len(words) - _MOST_SHOWN} more" if len(words) > _MOST_SHOWN else ""
    return " or ".join(words[:_MOST_SHOWN]) + more

"""From the goals of a program down to the mapping's selects.

A predicate is unfolded once for each way in which it is used. For ``name(:staff/7, ?n)``, only the
selects that can give ``:staff/7`` are kept, each with ``id = 7`` and with just the name for a head.
What cannot be unfolded, such as recursion, grouping or arithmetic, stays as rules over text.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from ndlgen.logic import Atom, Clause, Constant, Predicate, Program, Term, Variable, variables
from ndlgen.logic.expressions import Step, conjuncts
from ndlgen.logic.fresh import Names
from ndlgen.logic.recursion import Cycle, cycles
from ndlgen.logic.stack import allow_frames
from ndlgen.logic.strata import Rules, Stratum
from ndlgen.logic.terms import unify
from ndlgen.logic.trees import every, renamed, replaced
from ndlgen.mapping.model.forms import Built, Form, Slot
from ndlgen.mapping.model.meeting import is_injective, meet
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Branch, Test, View
from ndlgen.mapping.model.simplify import simplified, without
from ndlgen.mapping.unfolding.filters import UndecidedError, on_columns
from ndlgen.mapping.unfolding.groups import Alike, choices, grouped

Adornment: TypeAlias = tuple[Constant | int | None, ...]
"""How an atom is used. Each place has a constant, its column in the result, or None if unused."""

_UNKNOWN = Form.any_of(None)


def unfolded(
    program: Program, sources: Callable[[Predicate], Sequence[Branch]]
) -> list[View | Stratum | Cycle]:
    """The relations that define the goals, each after those that it reads.

    ``sources`` gives the selects of a stored predicate.
    A goal has a column of text for each argument, and so has whatever a stratum reads.
    """
    allow_frames(12 * len(program.derived))
    unfolder = _Unfolder(program, sources)
    listings = program.strata.listings.values() if program.strata else ()
    for result in (*program.goals, *listings):
        unfolder.text(result.predicate, is_goal=True)
    return unfolder.layers


class _Unfolder:
    def __init__(self, program: Program, sources: Callable[[Predicate], Sequence[Branch]]) -> None:
        self.layers: list[View | Stratum | Cycle] = []
        self._sources = sources
        self._names = Names(predicate.name for predicate in program.derived)
        self._rules = {
            predicate: list(clauses) for predicate, clauses in program.definitions.items()
        }
        self._on_text: dict[Predicate, Stratum | Cycle] = {**cycles(program.definitions)}
        for layer in program.strata.layers if program.strata else ():
            if isinstance(layer, Rules) and not layer.is_recursive:
                self._rules[layer.predicate] = list(layer.rules)
            else:
                self._on_text[layer.predicate] = layer
        self._selects: dict[tuple[Predicate, Adornment], list[Branch]] = {}
        self._groups: dict[tuple[Predicate, Adornment], list[Alike]] = {}
        self._views: dict[object, View] = {}
        self._joins: set[object] = set()
        """The scans of the selects that the program's own joins have made."""

    def text(self, predicate: Predicate, *, is_goal: bool = False) -> Predicate:
        """The relation that holds the terms of a predicate as text."""
        if predicate in self._on_text and not is_goal:
            return self._computed(predicate).predicate
        selects = self._matching(predicate, tuple(range(predicate.arity)))
        name = predicate if is_goal else self._names.fresh(f"{predicate}_text", predicate.arity)
        return self._as_text(name, selects).predicate

    def _as_text(self, name: Predicate, selects: list[Branch]) -> View:
        forms = tuple(Form.any_of([s.forms[n] for s in selects]) for n in range(name.arity))
        self.layers.append(view := View.of(name, forms, Alike(forms, selects).selects))
        return view

    def _computed(self, predicate: Predicate) -> View:
        """The view of a predicate that is not unfolded, but computed from text."""
        if predicate not in self._views:
            layer = self._on_text[predicate]
            texts = {p: self.text(p) for p in dict.fromkeys(layer.reads) if p != predicate}
            for own in layer.predicates if isinstance(layer, Cycle) else [predicate]:
                texts[own] = self._names.fresh(f"{own}_text", own.arity)
                self._views[own] = View.of(texts[own], (_UNKNOWN,) * own.arity, None)
            self.layers.append(replaced(Predicate, layer, lambda p: texts.get(p, p)))
        return self._views[predicate]

    def _matching(self, predicate: Predicate, pattern: Adornment) -> list[Branch]:
        """The selects of a predicate that fit a pattern, with just the columns that it asks for."""
        if (predicate, pattern) not in self._selects:
            found: Iterable[Branch]
            if predicate in self._on_text:
                found = _restricted([self._computed(predicate).scanned()], pattern)
            elif predicate.derived:
                rules = self._rules.get(predicate, ())
                found = (select for rule in rules for select in self._applied(rule, pattern))
            else:
                found = _restricted(self._sources(predicate), pattern)
            self._selects[predicate, pattern] = list(dict.fromkeys(found))
        return self._selects[predicate, pattern]

    def _applied(self, rule: Clause, pattern: Adornment) -> Iterable[Branch]:
        """The selects of one rule. The pattern's constants go into its body, where they can."""
        if any(step.variable for step in rule.steps):
            return _restricted(self._derived(rule), pattern)
        shown: dict[int, Term] = {}
        pairs = [
            (shown.setdefault(wanted, term) if isinstance(wanted, int) else wanted, term)
            for wanted, term in zip(pattern, rule.head.args, strict=True)
            if wanted is not None
        ]
        if (unifier := unify(pairs)) is None:
            return ()
        narrowed = replace(rule, head=rule.head.predicate(*shown.values()))
        return self._derived(renamed(narrowed, unifier) if unifier else narrowed)

    def _derived(self, rule: Clause) -> list[Branch]:
        """Join the body, subtract the negated atoms, and then filter and compute."""
        joined = variables(rule.body)
        tested = (
            set(every(Variable, (rule.negated, rule.steps))) if rule.steps or rule.negated else ()
        )
        kept = [v for v in joined if v in rule.head.args or v in tested]
        selects = self._joined(rule, kept)
        for atom in rule.negated:
            selects = list(self._lacking(selects, kept, atom))
        steps = []
        for step in rule.steps:
            for part in [step.expression] if step.variable else conjuncts(step.expression):
                if step.variable or not set(every(Variable, part)).issubset(kept):
                    steps.append(replace(step, expression=part))
                    continue
                selects, is_settled = _filtered(selects, kept, replace(step, expression=part))
                steps += [replace(step, expression=part)] * (not is_settled)
        if steps and selects:
            return [self._stepped(rule.head, kept, selects, steps)]
        return [_headed(select, kept, rule.head.args, narrows=bool(tested)) for select in selects]

    def _stepped(
        self, head: Atom, kept: list[Variable], selects: list[Branch], steps: list[Step]
    ) -> Branch:
        """Write some selects out as text, for the steps that cannot be done on columns."""
        stem = head.predicate.name
        rows = self._as_text(self._names.fresh(f"{stem}_rows", len(kept)), selects)
        shown = list(variables([head]))
        result = self._names.fresh(f"{stem}_tested", len(shown))
        rule = Clause(result(*shown), (rows.predicate(*kept),), (), tuple(steps))
        self.layers.append(Rules(result, (rule,)))
        forms = tuple(rows.forms[kept.index(v)] if v in kept else _UNKNOWN for v in shown)
        return _headed(View.of(result, forms, None).scanned(), shown, head.args, narrows=False)

    def _joined(self, rule: Clause, kept: list[Variable]) -> list[Branch]:
        """The matches of a rule's body, with the terms of some variables for a head."""
        if not rule.body:
            return [Branch(())]
        uses = Counter([term for atom in rule.body for term in atom.args])
        live = {*kept, *(term for term, count in uses.items() if count > 1)}
        columns = [[v for v in variables([atom]) if v in live] for atom in rule.body]
        keys = [(a.predicate, _pattern(a, own)) for a, own in zip(rule.body, columns, strict=True)]
        if len(keys) == 1 and not rule.negated:
            found = self._matching(*keys[0])
            return found if columns[0] == kept else [_headed(s, columns[0], kept) for s in found]
        if not all(self._matching(*key) for key in keys):
            return []
        selects = []
        for groups in choices(columns, [self._grouped(*key) for key in keys]):
            parts = [self._operand(g, a.predicate) for g, a in zip(groups, rule.body, strict=True)]
            if select := _join(parts, columns, kept):
                selects.append(select)
                self._joins.update([select.scans] * (len(select.scans) > 1))
        return selects

    def _lacking(self, selects: list[Branch], kept: list[Variable], atom: Atom) -> Iterator[Branch]:
        """The rows of some selects for which an atom does not hold."""
        own = variables([atom])
        groups = self._grouped(atom.predicate, _pattern(atom, own))
        for select in selects:
            terms = [select.head[kept.index(variable)] for variable in own]
            found: Branch | None = select
            for group in groups:
                other = self._operand(group, atom.predicate)
                if found and (tests := _meet_all(zip(terms, other.head, strict=True))) is not None:
                    found = without(found, other.with_head(()).joined(Branch(()), tests))
            yield from [found] if found else ()

    def _grouped(self, predicate: Predicate, pattern: Adornment) -> list[Alike]:
        if (predicate, pattern) not in self._groups:
            self._groups[predicate, pattern] = grouped(self._matching(predicate, pattern))
        return self._groups[predicate, pattern]

    def _operand(self, group: Alike, predicate: Predicate) -> Branch:
        """What stands for a group in a join: a scan of its union, or else its only select.

        A select that is itself a join stays in a view, which drops the columns and the repeated
        rows that the program has dropped.
        """
        first, *others = group.selects
        if not others and first.forms == group.forms and first.scans not in self._joins:
            return first.afresh()
        key = group.forms, group.selects
        if key not in self._views:
            name = self._names.fresh(f"{predicate}_rows", len(group.forms))
            has_both_ends = predicate.arity > 1 and len(group.forms) == predicate.arity
            is_joined = any(select.scans in self._joins for select in group.selects)
            self._views[key] = View.of(name, *key, is_whole=has_both_ends and not is_joined)
            self.layers.append(self._views[key])
        return self._views[key].scanned()


def _pattern(atom: Atom, shown: list[Variable]) -> Adornment:
    places = {variable: place for place, variable in enumerate(shown)}
    return tuple([term if isinstance(term, Constant) else places.get(term) for term in atom.args])


def _restricted(selects: Iterable[Branch], pattern: Adornment) -> Iterator[Branch]:
    for select in selects:
        shown: dict[int, Built] = {}
        pairs = []
        for wanted, term in zip(pattern, select.head, strict=True):
            if isinstance(wanted, Constant):
                pairs.append((Built.constant(wanted.text), term))
            elif wanted is not None and shown.setdefault(wanted, term) is not term:
                pairs.append((shown[wanted], term))
        if (tests := _meet_all(pairs)) is not None:
            found = simplified(select.with_head(shown.values()).joined(Branch(()), tests))
            yield from [found] if found else ()


def _join(
    parts: Sequence[Branch], columns: Sequence[Sequence[Variable]], kept: Sequence[Variable]
) -> Branch | None:
    terms: dict[Variable, list[Built]] = {}
    whole = Branch(())
    for part, own in zip(parts, columns, strict=True):
        whole = whole.joined(part)
        for variable, term in zip(own, part.head, strict=True):
            terms.setdefault(variable, []).append(term)
    pairs = []
    for several in terms.values():
        several.sort(key=_cost)
        for place, term in enumerate(several[1:], 1):
            alike = (other for other in several[:place] if other.form == term.form)
            pairs.append((next(alike, several[0]), term))
    tests = _meet_all(pairs)
    head = Branch(tuple([terms[variable][0] for variable in kept]))
    return None if tests is None else simplified(head.joined(whole, tests))


def _cost(term: Built) -> tuple[bool, ...]:
    """Lower for the term that tells most about its columns, which then stands for the variable."""
    form = term.form
    is_text = form.kind in (TermKind.ANY, TermKind.CELL) or form.base is not None
    return is_text, any(isinstance(arg, Slot) for arg in term.args), not is_injective(form)


def _filtered(selects: list[Branch], kept: list[Variable], step: Step) -> tuple[list[Branch], bool]:
    """The selects with a condition put on their columns, and whether that could be done in all."""
    found, is_settled = [], True
    for select in selects:
        try:
            tests = on_columns(step.expression, dict(zip(kept, select.head, strict=True)))
        except UndecidedError:
            tests, is_settled = (), False
        if tests is not None and (narrowed := simplified(select.joined(Branch(()), tests))):
            found.append(narrowed)
    return found, is_settled


def _headed(
    select: Branch, own: Sequence[Variable], head: Iterable[Term], *, narrows: bool = False
) -> Branch:
    terms = (
        Built.constant(t.text) if isinstance(t, Constant) else select.head[own.index(t)]
        for t in head
    )
    found = select.with_head(terms)
    return (simplified(found) or found) if narrows else found


def _meet_all(pairs: Iterable[tuple[Built, Built]]) -> list[Test] | None:
    found: list[Test] = []
    for a, b in pairs:
        if (tests := meet(a, b)) is None:
            return None
        found += tests
    return found

"""Finding the type (`Word`) of each column, and giving the rules numbers in the numeric ones."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ndlgen.emit.typed.steps import Steps, refusal
from ndlgen.errors import UnsupportedValueError, warn
from ndlgen.logic import THING, Atom, Clause, Constant, Predicate, Term, Variable
from ndlgen.logic.expressions import OF_COUNTS, Call, Expression, Step, conjuncts, named_in
from ndlgen.logic.fresh import Names
from ndlgen.logic.ontology import Position
from ndlgen.logic.strata import Grouping, Rules, Stratum
from ndlgen.logic.terms import UNBOUND
from ndlgen.logic.trees import renamed
from ndlgen.logic.words import Word, number_in, numeral
from ndlgen.xsd.literals import parts

Words = tuple[Word, ...]


class Typing:
    """Is given a program's layers, each after those it reads, and collects the typed ``layers``."""

    def __init__(
        self, language: str, ranges: Mapping[Predicate, Word], taken: Iterable[Predicate]
    ) -> None:
        self.words: dict[Predicate, Words] = {p: (Word.TEXT, word) for p, word in ranges.items()}
        self.words[THING] = (Word.TEXT,)  # So a typed program has some words, whatever its ranges.
        self.layers: list[Stratum] = []
        self._language = language
        self._names = Names(predicate.name for predicate in taken)
        self._lists: dict[Predicate, Rules] = {}
        self._copies: dict[tuple[Predicate, Words], Predicate] = {}
        self._mixed: set[Position] = set()

    def add(self, layer: Stratum) -> None:
        if isinstance(layer, Grouping):
            self.words[layer.predicate] = self._grouped(layer)
            places = (layer.columns.index(key) for key in layer.keys)
            mixed = [n for n, place in enumerate(places) if (layer.source, place) in self._mixed]
            self._mixed |= {(layer.predicate, n) for n in mixed}
            self.layers.append(layer)
            return
        assert isinstance(layer, Rules)
        if not any(rule.body or rule.steps for rule in layer.rules):
            self._lists[layer.predicate] = layer
        elif layer.predicate not in self.words:
            self.settle([layer])
        rules = [typed for rule in layer.rules for typed in self._typed(rule)]
        self.layers.append(Rules(layer.predicate, tuple(dict.fromkeys(rules))))

    def as_clauses(self) -> tuple[Clause, ...]:
        """Take back the layers so far, for a program in which those are recursive."""
        rules = [rule for layer in self.layers if isinstance(layer, Rules) for rule in layer.rules]
        if any(rule.steps for rule in rules):
            raise refusal(self._language, "mix numbers and other terms under recursive rules")
        self.layers = []
        return tuple(Clause(rule.head, rule.body) for rule in rules)

    def fact(self, fact: Atom) -> Atom:
        pairs = zip(fact.row, self._of(fact.predicate), fact.args, strict=True)
        return fact.predicate(
            *(numeral(t, w, self._language) if w.is_number else c for t, w, c in pairs)
        )

    def _of(self, predicate: Predicate) -> Words:
        return self.words.get(predicate, (Word.TEXT,) * predicate.arity)

    def settle(self, layers: Sequence[Rules]) -> None:
        """Find the words of some predicates, which may depend on each other."""
        own = {layer.predicate for layer in layers if any(r.body or r.steps for r in layer.rules)}
        before = None
        while before != (before := dict(self.words)):
            for layer in (layer for layer in layers if layer.predicate in own):
                heads = []
                for rule in layer.rules:
                    if all(a.predicate in self.words or a.predicate not in own for a in rule.body):
                        words = self._variables(rule).words
                        heads.append(
                            [words[t] if isinstance(t, Variable) else t for t in rule.head.args]
                        )
                if heads:
                    self.words[layer.predicate] = tuple(map(_widest, zip(*heads, strict=True)))

    def _variables(self, rule: Clause) -> Steps:
        """The rule's steps, where each variable has the narrowest type of the columns it is in."""
        words: dict[Variable, Word] = {}
        for atom in rule.body:
            for term, word in zip(atom.args, self._of(atom.predicate), strict=True):
                if isinstance(term, Variable):
                    words[term] = min(word, words.get(term, word))
        found = Steps(self._language, words)
        for step in rule.steps:
            for part in [step.expression] if step.variable else conjuncts(step.expression):
                found.add(replace(step, expression=part))
        return found

    def _typed(self, rule: Clause) -> Iterator[Clause]:
        steps = self._variables(rule)
        if self._language == "clingo":
            self._pass_on_mixed(rule, steps)
        made, steps.steps = steps.steps, []
        body, negated = (
            [self._matched(self._listed(atom, steps), steps) for atom in atoms]
            for atoms in (rule.body, rule.negated)
        )
        joins, steps.steps = steps.steps, made
        pairs = zip(rule.head.args, self._of(rule.head.predicate), strict=True)
        head = rule.head.predicate(*(self._placed(term, word, steps) for term, word in pairs))
        if None not in body:
            present, absent = (tuple(filter(None, each)) for each in (body, negated))
            yield from _by_gaps(Clause(head, present, absent, (*joins, *steps.steps)), steps.words)

    def _pass_on_mixed(self, rule: Clause, steps: Steps) -> None:
        """In clingo, numbers stay numbers among other terms, where no text would match them."""
        cells = [
            (term, (atom.predicate, place) in self._mixed)
            for atom in (*rule.body, *rule.negated)
            for place, term in enumerate(atom.args)
        ]
        uses = Counter(term for term, _ in cells)
        tests = (part for step in rule.steps for part in conjuncts(step.expression))
        uses.update(v for test in tests if not _asks_if_bound(test) for v in named_in(test))
        mixed = {term for term, is_mixed in cells if is_mixed}
        for term in mixed:
            if uses[term] > 1 if isinstance(term, Variable) else number_in(term.text):
                raise refusal("clingo", "match a column that holds both numbers and other terms")
        head = rule.head
        for place, (term, word) in enumerate(zip(head.args, self._of(head.predicate), strict=True)):
            is_number = isinstance(term, Variable) and steps.words[term] is not Word.TEXT
            if word is Word.TEXT and (is_number or term in mixed):
                self._mixed.add((head.predicate, place))

    def _matched(self, atom: Atom, steps: Steps) -> Atom | None:
        """None if a constant cannot be in its column."""
        args = []
        for term, word in zip(atom.args, self._of(atom.predicate), strict=True):
            is_text = word is Word.TEXT
            if isinstance(term, Variable) and self._language == "clingo":
                if is_text != (steps.words[term] is Word.TEXT):
                    raise refusal("clingo", f"join the numbers in ?{term} with other terms")
            elif isinstance(term, Variable) and word < steps.words[term] and word.is_number:
                raise refusal(self._language, f"join the numbers in ?{term} with other terms")
            try:
                args.append(self._placed(term, word, steps))
            except UnsupportedValueError:
                return None
        return atom.predicate(*args)

    def _placed(self, term: Term, word: Word, steps: Steps) -> Term:
        if isinstance(term, Variable):
            return steps.converted(term, word)
        if word is Word.TEXT or (word is Word.GAPPY and not number_in(term.text)):
            return term
        found = numeral(term.text, word if word.is_number else Word.INTEGER, self._language)
        return found if word.is_number or self._language == "clingo" else Constant(found.text)

    def _listed(self, atom: Atom, steps: Steps) -> Atom:
        """A list of constants is copied for each way in which it is joined with numbers."""
        given = self._lists.get(atom.predicate)
        words = tuple(steps.words[t] if isinstance(t, Variable) else Word.TEXT for t in atom.args)
        if not given or set(words) <= {Word.TEXT}:
            return atom
        if (atom.predicate, words) not in self._copies:
            copy = self._names.fresh(f"{atom.predicate}_numbers", len(words))
            self._copies[atom.predicate, words], self.words[copy] = copy, words
            rows = (self._matched(copy(*rule.head.args), steps) for rule in given.rules)
            self.layers.append(Rules(copy, tuple(map(Clause, filter(None, dict.fromkeys(rows))))))
        return self._copies[atom.predicate, words](*atom.args)

    def _grouped(self, layer: Grouping) -> Words:
        known = dict(zip(layer.columns, self._of(layer.source), strict=True))
        results = []
        for aggregate in layer.aggregates:
            name = aggregate.name
            word = (
                known[aggregate.operand] if aggregate.operand and name != "COUNT" else Word.INTEGER
            )
            if not word.is_number and self._language == "clingo":
                raise refusal("clingo", f"take the {name} of what may be no number")
            if word.is_number and name not in ("COUNT", "SUM") and not layer.keys:
                warn(f"with --typed there is no row at all where {name} has no value to take")
            results.append(word if word.is_number else Word.TEXT)
        return (*(known[key] for key in layer.keys), *results)


def _asks_if_bound(test: Expression) -> bool:
    return isinstance(test, Call) and (
        test.name.endswith("BOUND") or (test.name == "!" and _asks_if_bound(test.args[0]))
    )


def _widest(column: Iterable[Word | Constant]) -> Word:
    def of(entry: Word | Constant) -> Word:
        if isinstance(entry, Word):
            return entry
        number = number_in(entry.text) if parts(entry.text).datatype else None
        with suppress(UnsupportedValueError):
            return Word.INTEGER if number and numeral(entry.text, Word.INTEGER, "") else Word.TEXT
        return Word.TEXT

    entries = list(column)
    words = [of(entry) for entry in entries if entry not in (UNBOUND, Constant(""))]
    widest = max(words, default=Word.TEXT)
    return max(widest, Word.GAPPY) if len(words) < len(entries) else widest


def _by_gaps(rule: Clause, words: Mapping[Variable, Word], done: int = 0) -> Iterator[Clause]:
    """Arithmetic on what may be unbound is a rule for each case."""
    open_ones = {variable for variable, word in words.items() if word is Word.GAPPY}
    for place, step in list(enumerate(rule.steps))[done:]:
        value, result = step.expression, step.variable
        if result and isinstance(value, Call) and value.name in (OF_COUNTS + s for s in "+-*"):
            gappy = [a for a in value.args if a == UNBOUND or a in open_ones]
            if gappy:
                before, after = rule.steps[:place], rule.steps[place + 1 :]
                bound = Call("&&", tuple(Call.of("BOUND", arg) for arg in gappy))
                full = replace(rule, steps=(*before, Step(bound), step, *after))
                empty = replace(rule, steps=(*before, Step(Call.of("!", bound)), *after))
                yield from _by_gaps(full, words, place + 2)
                yield from _by_gaps(renamed(empty, {result: UNBOUND}), words, place + 1)
                return
    yield rule

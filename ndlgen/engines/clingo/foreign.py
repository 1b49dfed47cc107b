"""Running a user's own ``.lp`` file. If it has several answer sets, they must all give a row."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ndlgen.data.dataset import Dataset
from ndlgen.deadline import Deadline
from ndlgen.emit.clingo import STYLE, string
from ndlgen.engines import worker
from ndlgen.engines.foreign import ForeignRun, Signature, describe, guesses, match
from ndlgen.engines.grounding import solve
from ndlgen.engines.protocol import RunOptions
from ndlgen.errors import EngineError
from ndlgen.identifiers import stored_names
from ndlgen.logic import Predicate
from ndlgen.results import Answers
from ndlgen.xsd.literals import parts

if TYPE_CHECKING:
    from clingo.ast import AST


class ClingoFile:
    engine = "clingo"

    def __init__(self, request: ForeignRun) -> None:
        self._request = request
        self._path = str(request.path.resolve())
        try:
            defined, used, declared, self._bare = worker.call(
                Deadline("clingo", None), _inspect, self._path
            )
        except EngineError as error:
            raise request.error(error.message) from None
        goal = (request.goal, request.arity)
        if goal not in defined | declared:
            raise request.no_goal(defined - used)
        ours = _names(request, defined | used)
        self._inputs = match(defined | used, ours)
        self.guessed = guesses((name, ours[p]) for (name, _), p in self._inputs.items())
        self.reads = frozenset(self._inputs.values())
        self.unmatched = describe(used - defined - self._inputs.keys())

    def run(self, data: Dataset, options: RunOptions) -> Answers:
        deadline = Deadline(self.engine, options.timeout, options.cancel)
        request = self._request
        values: dict[str, str] = {}

        def written(value: str) -> str:
            """What the program writes as a number or a constant, it is given as one."""
            if (word := parts(value).lexical) not in self._bare:
                return string(value)
            values.setdefault(word, value)
            return word

        pieces = [f"#show {request.goal}/{request.arity}.\n"]
        for (name, _), predicate in self._inputs.items():
            for row in data.rows(predicate):
                pieces.append(f"{name}({','.join(map(written, row))}).\n")
        rows = worker.call(deadline, solve, self._path, pieces, request.goal, request.arity)
        return Answers.of(request.columns, ([values.get(v, v) for v in row] for row in rows))


def _names(request: ForeignRun, theirs: set[Signature]) -> dict[Predicate, str]:
    """What we would call the inputs, in the namespace of the goal if every name is in one."""
    prefix = request.goal[: request.goal.rfind("_") + 1]
    while not all(name.startswith(prefix) for name, _ in theirs):
        prefix = prefix[: prefix.rfind("_", 0, -1) + 1]
    return {p: prefix + name for p, name in stored_names(request.vocabulary, STYLE).items()}


def _inspect(path: str) -> tuple[set[Signature], set[Signature], set[Signature], set[str]]:
    """The predicates in heads, in bodies and in ``#defined``, and the terms that have no quotes."""
    from clingo import Control, ast

    control = Control(["--warn=none"])
    control.load(path)
    control.ground([])  # Unsafe rules come to light here.
    defined: set[Signature] = set()
    used: set[Signature] = set()
    declared: set[Signature] = set()
    terms: set[str] = set()

    def note(statement: "AST") -> None:
        if statement.ast_type is ast.ASTType.Rule:
            terms.update(_terms(statement))
            defined.update(_signatures(statement.head))
            used.update(found for literal in statement.body for found in _signatures(literal))
        elif statement.ast_type is ast.ASTType.Defined:
            declared.add((statement.name, statement.arity))

    ast.parse_files([path], note)
    return defined, used, declared, {t for t in terms if t[0] != '"' and f'"{t}"' not in terms}


def _terms(node: "AST") -> Iterator[str]:
    from clingo.ast import ASTType

    if node.ast_type is ASTType.SymbolicTerm:
        yield str(node)
    for child in _children(node):
        yield from _terms(child)


def _signatures(node: "AST") -> Iterator[Signature]:
    from clingo.ast import ASTType

    if node.ast_type is ASTType.Function:  # The outermost one is the atom itself.
        yield node.name, len(node.arguments)
    elif node.ast_type is not ASTType.Comparison:
        for child in _children(node):
            yield from _signatures(child)


def _children(node: "AST") -> Iterator["AST"]:
    from clingo.ast import AST

    for key in node.child_keys:
        child = getattr(node, key)
        yield from [child] if isinstance(child, AST) else child or ()

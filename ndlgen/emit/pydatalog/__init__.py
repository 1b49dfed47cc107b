"""Programs as Python modules that need nothing but pyDatalog."""

import keyword
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path

from ndlgen.emit import text
from ndlgen.emit.souffle import fact_files
from ndlgen.identifiers import Style, predicate_names, variable_names, vocabulary_of
from ndlgen.logic import Atom, Clause, Predicate, Program, Variable
from ndlgen.logic.recursion import cycles

# Names that a user could not write in their own pyDatalog rules.
_SPECIAL = """abs all any ask bin bool bytes callable chr compile complex concat dict dir divmod
    enumerate eval exec filter float format hash help hex id input int iter len list map max mean
    min next object oct open ord pow print property range rank repr reversed round running_sum set
    slice sorted str sum super tuple type vars zip"""
STYLE = Style(frozenset([*keyword.kwlist, *_SPECIAL.split()]), initial=str.lower, max_length=200)
_VARIABLES = Style(frozenset([*keyword.kwlist, "Var", "Rewriting"]), initial=str.upper)

_USAGE = """Run: python THIS_FILE FACT_DIR
Or import it: `rewriting.answers({input: rows})` evaluates it apart, and `rewriting.install()`
adds its rules to your own pyDatalog program. It needs pyDatalog 0.22.4."""


def emit(program: Program) -> str:
    """A module that runs alone, or serves another pyDatalog program."""
    names = predicate_names(program, STYLE)
    files = fact_files(vocabulary_of(program))
    runtime = Path(__file__).with_name("runtime.py").read_text(encoding="utf-8")
    if not program.is_recursive:
        runtime = runtime[: runtime.index("\n\n@dataclass(frozen=True)\nclass Recursive")]
    variables: dict[str, None] = {}
    rules = []
    for clause in clauses(program):
        spelling = variable_names(clause, _VARIABLES, unused=None)
        variables.update(dict.fromkeys(spelling.values()))
        rules.append(_rule(clause, names, spelling))
    inputs = [text.annotated(f"{names[p]!r}: {p.arity},", "#", p, names[p]) for p in program.inputs]
    goals = {names[goal.predicate]: goal.predicate.arity for goal in program.goals}
    body = [
        *(f"{variable} = Var({variable!r})" for variable in variables),
        _block("inputs = {", inputs, "}"),
        _block("rules = [", rules, "]"),
        f"return Recursive(inputs, {goals!r}, rules, {cyclic(program, names)!r})"
        if program.is_recursive
        else f"return Rewriting(inputs, {goals!r}, rules)",
    ]
    call = _block(
        "rewriting.main({", [f"{names[p]!r}: {files[p]!r}," for p in program.inputs], "})"
    )
    return text.paragraphs(
        [
            text.header("#", program, names, _USAGE),
            runtime.split("\n", 1)[1].lstrip(),
            _block("def _build() -> Rewriting:", body, ""),
            "rewriting = _build()",
            f'if __name__ == "__main__":\n{textwrap.indent(call, "    ")}',
        ]
    )


def _block(opening: str, lines: list[str], closing: str) -> str:
    return "\n".join([opening, *(textwrap.indent(line, "    ") for line in lines), closing])


def cyclic(program: Program, names: Mapping[Predicate, str]) -> dict[str, int]:
    """The arity of each predicate that depends on itself."""
    found = cycles(program.definitions)
    return {names[p]: p.arity for p in program.definitions if p in found}


def clauses(program: Program) -> Iterator[Clause]:
    yield from map(Clause, text.facts_read(program))
    yield from program.clauses


def _rule(clause: Clause, names: Mapping[Predicate, str], spelling: Mapping[Variable, str]) -> str:
    def show(atom: Atom) -> str:
        terms = [spelling[t] if isinstance(t, Variable) else repr(t.text) for t in atom.args]
        return f"({names[atom.predicate]!r}{''.join(f', {term}' for term in terms) or ','})"

    atoms = [show(atom) for atom in (clause.head, *clause.body)]
    line = f"[{', '.join(atoms)}],"
    return line if len(line) <= text.WIDTH - 8 else "[" + ",\n    ".join(atoms) + "],"

"""Programs in Soufflé's syntax.

The interpreter of 2.4 stops at 20 columns. A wider relation keeps its first 19, where indexes still
serve, and packs the others into a record: ``p(X1, ..., X19, [X20, ..., X30])``.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, zip_longest
from typing import TYPE_CHECKING

from ndlgen.emit import text
from ndlgen.emit.souffle.constants import at_risk, strata_at_risk
from ndlgen.emit.souffle.projection import lone_columns, projected
from ndlgen.errors import InputError, warn
from ndlgen.identifiers import Style, predicate_names, stored_names, variable_names, vocabulary_of
from ndlgen.logic import Atom, Clause, Constant, Goal, Predicate, Program, Variable, features
from ndlgen.logic.terms import Numeral

if TYPE_CHECKING:
    from ndlgen.logic.words import Word

MAX_COLUMNS = 20

_KEYWORDS = """as autoinc band bnot bor brie bshl bshr bshru btree btree_delete bxor cat contains
    count debug_delta eqrel false inline input land lnot lor lxor magic match max mean min nil
    no_inline no_magic ord output overridable printsize range recursive_iteration_cnt stateful
    strlen substr sum to_float to_number to_string to_unsigned true"""
_MACROS = "i386 linux unix RAM_DOMAIN_SIZE"
STYLE = Style(frozenset(f"{_KEYWORDS} {_MACROS}".split()), max_length=200)
FILE_STYLE = Style(max_length=200, foreign=re.compile(r"[^\w.-]+"))

_TYPES = {"INTEGER": "number", "FLOAT": "float"}
_ESCAPES = str.maketrans({'"': r"\"", "\\": r"\\", "\t": r"\t", "\n": r"\n", "\r": r"\r"})
_LONGEST_STRING = 4000  # The preprocessor gives up on long tokens and long lines.
# This pass compares all pairs of clauses, and finds nothing to do in an optimised program.
_PRAGMA = '.pragma "disable-transformers" "MinimiseProgramTransformer"'
TABS = r'rfc4180=true, delimiter="\t"'


def emit(program: Program, namespace: str | None = None) -> str:
    """A program for ``souffle -F DIR -D . p.dl``, or a component named ``namespace``."""
    if program.strata and not program.words:
        from ndlgen.emit.stratified import as_sets, with_empty_gaps

        program = with_empty_gaps(as_sets(program, "Soufflé", features.SOUFFLE))
    namespace = "Ontology" if namespace is None and program.library else namespace
    names = predicate_names(program, STYLE)
    atoms = (atom for clause in program.clauses for atom in (clause.head, *clause.body))
    if any(map(at_risk, chain(text.facts_read(program), atoms))) or strata_at_risk(program):
        warn("a constant holds a carriage return, which `souffle -c` turns into a line feed")
    return (
        _standalone(program, names) if namespace is None else _component(program, names, namespace)
    )


def fact_files(vocabulary: frozenset[Predicate]) -> dict[Predicate, str]:
    """The file of each stored predicate. Files can bear names that relations cannot."""
    return {p: f"{stem}.facts" for p, stem in stored_names(vocabulary, FILE_STYLE).items()}


def _standalone(program: Program, names: Mapping[Predicate, str]) -> str:
    files = fact_files(vocabulary_of(program))
    # Soufflé drops the rest of a line after the last column that it wants, and would take the
    # second line of a skipped value for a fact. So only a first column is safe to skip.
    kept = {
        predicate: 1
        for predicate, place in lone_columns(program).items()
        if place == 1 and predicate not in program.words
    }
    inputs = []
    for predicate in program.inputs:
        name, file = names[predicate], files[predicate]
        source = "" if file == f"{name}.facts" else f'filename="{file}", '
        if predicate in kept:
            source += 'columns="1", '
        line = declaration(
            name, 1 if predicate in kept else predicate.arity, program.words.get(predicate, ())
        )
        inputs += [text.annotated(line, "//", predicate, name), f".input {name}({source}{TABS})"]
    usage = (
        "Run: souffle -F FACT_DIR -D . THIS_FILE\n"
        "Fact files are tab-separated. A value with a tab, a line break or a leading quote is\n"
        "quoted as in CSV. Every input needs a file, if only an empty one."
    )
    return text.paragraphs(
        [
            text.header("//", program, names, usage),
            _PRAGMA,
            "\n".join(inputs),
            *definitions(projected(program, kept), names),
            "\n".join(_output(goal, names[goal.predicate]) for goal in program.goals),
        ]
    )


def _component(program: Program, names: Mapping[Predicate, str], namespace: str) -> str:
    if STYLE.spell(namespace) != namespace:
        hint = f"choose another, such as '{STYLE.spell(namespace)}'"
        raise InputError(f"'{namespace}' cannot name a Soufflé component", hint=hint)
    usage = (
        f"Use: include this file, write `.init q = {namespace}`, and give the relations that are\n"
        "declared first rules or .input directives under the names q.NAME."
    )
    inputs = "\n".join(
        text.annotated(declaration(names[p], p.arity, program.words.get(p, ())), "//", p, names[p])
        for p in program.inputs
    )
    lines = text.paragraphs([inputs, *definitions(program, names)]).split("\n")
    body = "\n".join(line and f"    {line}" for line in lines)
    return text.paragraphs(
        [text.header("//", program, names, usage), f".comp {namespace} {{\n{body}}}"]
    )


def definitions(program: Program, names: Mapping[Predicate, str]) -> list[str]:
    """All but the inputs and outputs: record types, facts, and each derived relation."""
    arities, above = {predicate.arity for predicate in program.definitions}, []
    if program.strata:
        from ndlgen.emit.souffle.layers import StratumWriter

        writer = StratumWriter(program.strata, names, program.words)
        arities, above = arities | writer.arities, writer.blocks
    wide = sorted(arity for arity in arities if arity > MAX_COLUMNS)
    blocks = [
        "\n".join(f".type Rest{n} = [{_typed(_columns(n)[MAX_COLUMNS - 1 :])}]" for n in wide),
        "\n".join(_rule(Clause(fact), names) for fact in text.facts_read(program)),
    ]
    for predicate, clauses in program.definitions.items():
        name = names[predicate]
        rules = [_rule(clause, names) for clause in clauses]
        shape = name, predicate.arity, program.words.get(predicate, ())
        blocks.append("\n".join([declaration(*shape), *(rules or [never(*shape)])]))
    return [*blocks, *above]


def declaration(name: str, arity: int, words: "Sequence[Word]" = ()) -> str:
    columns, types = _columns(arity), [_TYPES.get(word.name, "symbol") for word in words]
    if len(columns) <= MAX_COLUMNS:
        return f".decl {name}({_typed(columns, types)})"
    if any(word.is_number for word in words):
        raise InputError(f"with --typed, Soufflé cannot have numbers in over {MAX_COLUMNS} columns")
    return f".decl {name}({_typed(columns[: MAX_COLUMNS - 1])}, rest: Rest{len(columns)})"


def never(name: str, arity: int, words: "Sequence[Word]" = ()) -> str:
    """Soufflé warns of a relation that has no rule at all."""
    args = ["0" if word.is_number else '""' for word in words] or ['""'] * arity
    return text.rule(atom_text(name, args), ["false"])


def _output(goal: Goal, name: str) -> str:
    """Write ``name.csv``. A wide goal's rows are joined first, or a record would show in them."""
    if goal.predicate.arity <= MAX_COLUMNS:
        return f".output {name}"
    columns = _columns(goal.predicate.arity)
    joined = ', "\\t", '.join(columns)
    lines = f"_{name}_lines"  # No other name starts with an underscore.
    return "\n".join(
        [
            f".decl {lines}(line: symbol)",
            text.rule(f"{lines}(cat({joined}))", [atom_text(name, columns)]),
            f'.output {lines}(filename="{name}.csv")',
        ]
    )


def _columns(arity: int) -> list[str]:
    return list("xyz"[:arity]) if arity <= 3 else [f"x{i + 1}" for i in range(arity)]


def _typed(columns: Iterable[str], types: Iterable[str] = ()) -> str:
    return ", ".join(map(": ".join, zip_longest(columns, types, fillvalue="symbol")))


def _rule(clause: Clause, names: Mapping[Predicate, str]) -> str:
    variables = variable_names(clause, STYLE)

    def show(atom: Atom) -> str:
        args = [variables[t] if isinstance(t, Variable) else constant(t) for t in atom.args]
        return atom_text(names[atom.predicate], args)

    return text.rule(show(clause.head), [show(atom) for atom in clause.body])


def atom_text(name: str, args: Sequence[str]) -> str:
    if len(args) > MAX_COLUMNS:
        args = [*args[: MAX_COLUMNS - 1], f"[{', '.join(args[MAX_COLUMNS - 1 :])}]"]
    return f"{name}({', '.join(args)})"


def constant(term: Constant) -> str:
    return term.text if isinstance(term, Numeral) else string(term.text)


def string(value: str) -> str:
    if len(text.checked("souffle", value)) <= _LONGEST_STRING:
        return f'"{value.translate(_ESCAPES)}"'
    starts = range(0, len(value), _LONGEST_STRING)
    return "cat(" + ",\n    ".join(string(value[i : i + _LONGEST_STRING]) for i in starts) + ")"

"""Plant one fault at a time in a copy of ndlgen, and see whether plain ``ndlgen check`` finds it.

python scripts/planted_faults.py [PART OF A DESCRIPTION ...] [--OPTION-OF-CHECK=VALUE ...]
python scripts/planted_faults.py --garbage [PART OF A DESCRIPTION ...]

With ``--garbage``, each emitter in turn writes the word GARBAGE for all that is not a positive
clause. Both ``check`` and the tests must then fail, or else something hides an engine's errors.
"""

import argparse
import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = ROOT / "ndlgen"
TESTS_OF_STRATA = (
    "tests/pipeline/test_semantics.py",
    "tests/pipeline/test_layers.py",
    "tests/sparql",
)
"""Tests that go through ``run``, where a fallback would hide a broken emitter."""


class Fault(NamedTuple):
    """The text ``right`` occurs once in ``place``, which is a file or a folder of the package."""

    description: str
    place: str
    right: str
    wrong: str

    def occurrences(self) -> list[Path]:
        place = PACKAGE / self.place
        files = [place] if place.is_file() else [*place.rglob("*.py"), *place.rglob("*.dl")]
        return [f for f in files for _ in range(f.read_text(encoding="utf-8").count(self.right))]


# fmt: off
FAULTS = [
    Fault("hierarchy: a subrole's range is not a subconcept", "rewrite/taxonomy.py",
          "self.concepts[start.range].append(end.range)", "pass"),
    Fault("hierarchy: inclusions do not hold of inverses", "rewrite/taxonomy.py",
          "self.roles[start.reversed].append(end.reversed)", "pass"),
    Fault("hierarchy: a loop gives no incoming edge", "rewrite/taxonomy.py",
          "_ENDS = (Shape.DOMAIN, Shape.RANGE)", "_ENDS = (Shape.DOMAIN,)"),
    Fault("hierarchy: an existential rule says nothing of its parent", "rewrite/taxonomy.py",
          "self._include(trigger, role.domain)", "pass"),
    Fault("hierarchy: nulls are not in owl:Thing", "rewrite/taxonomy.py",
          "seeds.add(TOP)", "pass"),
    Fault("hierarchy: a class never implies a loop", "rewrite/hierarchy.py",
          "found = loops | roles", "found = frozenset(roles)"),
    Fault("hierarchy: a union reuses one that merely overlaps it", "rewrite/completion.py",
          " and union.sources <= sources:", ":"),
    Fault("witnesses: a query never turns back up the tree", "rewrite/witnesses.py",
          "all(root in part or root in level for", "all(root in level for"),
    Fault("witnesses: every null has every loop", "rewrite/witnesses.py",
          "if neighbour in level and null not in crossing.stay:", "if False:"),
    Fault("witnesses: every generator fires below every null", "rewrite/witnesses.py",
          " & self.walker.taxonomy.children(null)", ""),
    Fault("witnesses: one without roots must be at depth 1", "rewrite/witnesses.py",
          " if roots else taxonomy.origins(tops)", ""),
    Fault("witnesses: only the last generator is kept", "rewrite/witnesses.py",
          "found.setdefault(interior, set()).add(generator)", "found[interior] = {generator}"),
    Fault("strategies: the roots of a witness are not merged", "rewrite/split.py",
          ".substitute(merge_roots(used) or {})", ""),
    Fault("strategies: ucq takes conflicting witnesses together", "rewrite/ucq.py",
          " if atoms[i].isdisjoint(atoms[j])]", "]"),
    Fault("strategies: split makes an individual interior again", "rewrite/split.py",
          " and witness.interior <= part:", ":"),
    Fault("strategies: places forgets the classes of a null's parent", "rewrite/places.py",
          "(condition, *on_individuals)", "(condition,)"),
    Fault("strategies: complete data is trusted to hold edges to nulls", "rewrite/completion.py",
          "return () if closed else taxonomy.directly_below(concept)", "return ()"),
    Fault("optimiser: minimising may move an answer variable", "rewrite/homomorphism.py",
          "{term: term for term in fixed}", "{}"),
    Fault("optimiser: a lonely variable is rolled up from the wrong end", "rewrite/minimise.py",
          "any_of([Concept.of(atom, kept)])", "any_of([Concept.of(atom, atom.args[0])])"),
    Fault("optimiser: subsumption ignores the heads", "rewrite/homomorphism.py",
          "heads = _extensions({}, general.head.args, [specific.head.args])", "heads = [{}]"),
    Fault("optimiser: inlining captures variables", "rewrite/passes/inline.py",
          "definition = definition.substitute(apart)", "pass"),
    Fault("optimiser: a constant is pushed although other uses differ",
          "rewrite/passes/constants.py", " and len(set(c)) == 1}", "}"),
    Fault("optimiser: a cut forgets the answer variables", "rewrite/passes/project.py",
          "outside = {*head.args, ", "outside = {"),
    Fault("optimiser: clauses merge although their heads differ", "rewrite/passes/merge.py",
          "canonical(clause.head.args, clause.body)", "canonical((), clause.body)"),
    Fault("emitters: clingo strings keep backslashes", "emit/clingo",
          r""" "\\": r"\\",""", ""),
    Fault("emitters: Soufflé strings keep quotes", "emit/souffle",
          r"""'"': r"\"", """, ""),
    Fault("emitters: a variable that occurs twice becomes _", "identifiers.py",
          "unused and count == 1", "unused and count <= 2"),
    Fault("emitters: SQL names may differ only in case", "identifiers.py",
          "return name.lower() if self.ignore_case else name", "return name"),
    Fault("emitters: SQL ignores a constant in an atom", "sql",
          "if wanted is not column:", "if wanted is not column and not isinstance(wanted, str):"),
    Fault("emitters: the ontology's assertions are left behind", "rewrite/pipeline.py",
          "return tuple(dict.fromkeys(facts))", "return ()"),
    Fault("algebra: OPTIONAL forgets its condition", "sparql/lowering",
          "(*sides, optional_condition)", "(*sides, None)"),
    Fault("algebra: MINUS needs no shared value", "sparql/lowering",
          "self._hits(left, right, on, overlapping=True)", "self._hits(left, right, on)"),
    Fault("algebra: an aggregate sees no duplicates", "sparql/lowering",
          "body.terms if any(a.sees_duplicates for a in aggregates) else ()", "()"),
    Fault("algebra: a variable that one side of a UNION binds is certain", "sparql/lowering",
          "frozenset(columns).intersection(*(body.certain for body in bodies))",
          "frozenset(columns).intersection(bodies[0].certain if bodies else ())"),
    Fault("mappings: scans merge on a part of a key", "mapping",
          "if any(agreeing.issuperset(key) for key in first.table.keys):", "if agreeing:"),
    Fault("mappings: a column that may be NULL needs no test", "mapping",
          "return is_used or (column.nullable and arg in present)", "return is_used"),
    Fault("mappings: a branch contains another despite its tests", "mapping",
          "return all(test.renamed(known) in self._tests for test in select.tests)", "return True"),
    Fault("mappings: a join to a parent ignores its columns", "mapping",
          "tests.append(join_condition(left, right, self._catalog))", "pass"),
    Fault("values: each spelling is a value of its own", "logic/spellings.py",
          "return self._chosen.setdefault(value, text)", "return text"),
    Fault("values: a query's constants keep their spellings", "logic/spellings.py",
          "return replace(query, disjuncts=tuple(cqs))", "return query"),
    Fault("values: SQL orders numbers as text", "sql",
          "numbers,\n        (all_of(a.is_", "(present(a.kind), by_text),\n        (all_of(a.is_"),
    Fault("recursion: a closure takes two steps at most", "rewrite/beyond/feeding.py",
          "(closure(_X, _Y), step(_Y, _Z))", "(step(_X, _Y), step(_Y, _Z))"),
    Fault("recursion: a closure from the other end runs backwards", "rewrite/beyond/feeding.py",
          "(closure(_Y, _Z), step(_X, _Y))", "(closure(_Y, _Z), step(_Y, _X))"),
    Fault("recursion: equalities are found in one round", "pipeline",
          "has_grown = size < len(names.chosen)", "has_grown = False"),
    Fault("recursion: a program's equality is not symmetric", "rewrite/beyond/naming.py",
          "for pair in ((x, y), (y, x))]", "for pair in ((x, y),)]"),
]
BLIND = [
    Fault("blind, algebra: tests of two variables make one table", "sparql/algebra/moving.py",
          " and len({table.columns for table in tables}) == 1:", ":"),
    Fault("blind, algebra: OPTIONAL's misses ignore what only its condition reads",
          "sparql/lowering/patterns.py", " or v in free_in(condition)]", "]"),
    Fault("blind, algebra: a path with ? never takes its step", "sparql/lowering/patterns.py",
          "if not (path.optional and path.repeats):", "if not path.optional:"),
    Fault("blind, SQL: a DISTINCT aggregate drops what another group has", "sql/aggregates.py",
          "(*self._keys, *(self._columns[v].text for v in aggregate.distinct))",
          "tuple(self._columns[v].text for v in aggregate.distinct)"),
    Fault("blind, SQL: STRAFTER skips one character of the part", "sql/strings.py",
          "substr({0}, {1} + length({2}))", "substr({0}, {1} + 1)"),
    Fault("blind, SQL: merged rows stand where the last of them does", "sql/layers.py",
          'call("min", ColumnRef("place"))', 'call("max", ColumnRef("place"))'),
    Fault("blind, SQL: a negative decimal is rounded towards 0", "sql/arithmetic.py",
          "{0} - ({0} % {1} + {1}) % {1}", "{0} - {0} % {1}"),
    Fault("blind, emitters: Soufflé's SUM takes equal values once", "emit/souffle/layers.py",
          "{self._atom(source, with_value)}", "{self._atom(members, with_value)}"),
    Fault("blind, emitters: clingo's COUNT counts the unbound", "emit/clingo/rules.py",
          "{string(UNBOUND.text)}", "{string('')}"),
    Fault("blind, mappings: REGEX on a column loses its ^", "mapping/unfolding/filters.py",
          "words, at_start = plain[2], bool(plain[1])", "words = plain[2]"),
    Fault("blind, mappings: a negation subtracts only the last group",
          "mapping/unfolding/unfolder.py", "found = without(found, ", "found = without(select, "),
    Fault("blind, mappings: a known value is not escaped in an IRI", "mapping/translation/terms.py",
          "(iri_safe(arg.lexical) if form.escapes else arg.lexical)", "arg.lexical"),
    Fault("blind, mappings: two scans join on one column only", "mapping/translation/selects.py",
          "links.setdefault(other.table, []).append((cell, arg))",
          "links[other.table] = [(cell, arg)]"),
    Fault("blind, equality: a merged name leaves its aliases behind", "pipeline/equations.py",
          "self.chosen.update(dict.fromkeys(moved, kept))", "self.chosen[gone] = kept"),
    Fault("blind, equality: an answer has another name in one column at most",
          "rewrite/beyond/naming.py", "(last(*args), ALIAS(", "(inner(*args), ALIAS("),
]
"""Written by someone who had not read ``check``, once that had been tuned to find `FAULTS`."""
GARBAGE = [
    Fault("garbage: SQL", "sql", "self._query(layer)", '"GARBAGE", []'),
    Fault("garbage: Soufflé", "emit/souffle", "writer.blocks", '["GARBAGE"]'),
    Fault("garbage: clingo", "emit/clingo", "rules(program.strata, names)", '["GARBAGE"]'),
]
# fmt: on


@contextmanager
def planted(fault: Fault) -> Iterator[Path]:
    """A copy of the project that has the fault."""
    with tempfile.TemporaryDirectory() as name:
        for folder in "ndlgen", "tests", "fixtures":
            shutil.copytree(ROOT / folder, Path(name, folder))
        shutil.copy(ROOT / "pyproject.toml", name)
        (file,) = fault.occurrences()
        faulty = file.read_text(encoding="utf-8").replace(fault.right, fault.wrong)
        Path(name, file.relative_to(ROOT)).write_text(faulty, encoding="utf-8")
        yield Path(name)


def run_module(copy: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    command, env = [sys.executable, "-m", *arguments], {**os.environ, "PYTHONPATH": str(copy)}
    return subprocess.run(command, cwd=copy, env=env, capture_output=True, text=True, check=False)


def by_check(copy: Path, options: Sequence[str]) -> tuple[bool, str]:
    """Whether ``check`` has a finding, and what is to be said about that."""
    result = run_module(copy, "ndlgen", "check", "--json", *options)
    if not result.stdout:
        return False, f"check itself failed: {result.stderr.splitlines()[-1]}"
    return result.returncode == 1, f"after {json.loads(result.stdout)['cases']} cases"


def by_tests(copy: Path) -> tuple[bool, str]:
    result = run_module(copy, "pytest", "-qx", "-k", "not spark", *TESTS_OF_STRATA)
    return result.returncode == 1, f"tests: {result.stdout.splitlines()[-1]}"


def stale() -> list[Fault]:
    """The faults that no longer have exactly one place in the source."""
    return [fault for fault in (*FAULTS, *BLIND, *GARBAGE) if len(fault.occurrences()) != 1]


def score(faults: Sequence[Fault], options: Sequence[str], *, with_tests: bool = False) -> int:
    compileall.compile_dir(PACKAGE, quiet=1)  # As pip does, or it would take check's time.
    total = 0
    for fault in faults:
        with planted(fault) as copy:
            trials = [by_check(copy, options), *([by_tests(copy)] if with_tests else [])]
        caught, details = all(found for found, _ in trials), "; ".join(said for _, said in trials)
        total += caught
        print(f"{'caught' if caught else 'MISSED'}  {fault.description} ({details})", flush=True)
    print(f"{total} of {len(faults)} caught")
    return total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[""])
    parser.add_argument("--garbage", action="store_true")
    arguments, options = parser.parse_known_args()
    faults = GARBAGE if arguments.garbage else [*FAULTS, *BLIND]
    chosen = [f for f in faults if any(part in f.description for part in arguments.parts)]
    if lost := [fault.description for fault in stale() if fault in chosen]:
        sys.exit(f"these no longer apply: {lost}")
    sys.exit(score(chosen, options, with_tests=arguments.garbage) < len(chosen))


if __name__ == "__main__":
    main()

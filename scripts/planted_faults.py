"""Plant one fault at a time in a copy of ndlgen, and see whether plain ``ndlgen check`` finds it.

python scripts/planted_faults.py [PART OF A DESCRIPTION ...] [--OPTION-OF-CHECK=VALUE ...]
"""

import argparse
import compileall
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).resolve().parent.parent / "ndlgen"


class Fault(NamedTuple):
    description: str
    file: str
    right: str
    wrong: str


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
    Fault("emitters: clingo strings keep backslashes", "emit/clingo/__init__.py",
          r""" "\\": r"\\",""", ""),
    Fault("emitters: Soufflé strings keep quotes", "emit/souffle/__init__.py",
          r"""'"': r"\"", """, ""),
    Fault("emitters: a variable that occurs twice becomes _", "emit/names.py",
          "unused and count == 1", "unused and count <= 2"),
    Fault("emitters: SQL names may differ only in case", "emit/names.py",
          "return name.lower() if self.ignore_case else name", "return name"),
    Fault("emitters: SQL ignores a constant in an atom", "emit/sql/select.py",
          'tests.append(f"{column} = {dialect.string(term.text)}")', "pass"),
    Fault("emitters: the ontology's assertions are left behind", "rewrite/pipeline.py",
          "return tuple(dict.fromkeys(facts))", "return ()"),
    Fault("algebra: OPTIONAL forgets its condition", "rewrite/lowering.py",
          "(*sides, optional_condition)", "(*sides, None)"),
    Fault("algebra: MINUS needs no shared value", "rewrite/lowering.py",
          "self._hits(left, right, on, overlapping=True)", "self._hits(left, right, on)"),
    Fault("algebra: an aggregate sees no duplicates", "rewrite/lowering.py",
          "body.terms if any(a.sees_duplicates for a in aggregates) else ()", "()"),
    Fault("algebra: a variable that one side of a UNION binds is certain", "rewrite/bodies.py",
          "frozenset(columns).intersection(*(body.certain for body in bodies))",
          "frozenset(columns).intersection(bodies[0].certain if bodies else ())"),
    Fault("mappings: scans merge on a part of a key", "logic/mappings/simplify.py",
          "if any(agreeing.issuperset(key) for key in first.table.keys):", "if agreeing:"),
    Fault("mappings: a column that may be NULL needs no test", "logic/mappings/simplify.py",
          "return is_used or (column.nullable and arg in present)", "return is_used"),
    Fault("mappings: a branch contains another despite its tests", "logic/mappings/simplify.py",
          "return all(test.renamed(known) in self._tests for test in select.tests)", "return True"),
    Fault("mappings: a join to a parent ignores its columns", "read/mappings/binding.py",
          "tests.append(_equal(left, right))", "pass"),
    Fault("values: each spelling is a value of its own", "logic/spellings.py",
          "return self._chosen.setdefault(value, text)", "return text"),
    Fault("values: a query's constants keep their spellings", "logic/spellings.py",
          "return replace(query, disjuncts=tuple(cqs))", "return query"),
    Fault("values: SQL orders numbers as text", "emit/sql/comparing.py",
          "numbers,\n        (are_texts,", "(present(a.kind), by_text),\n        (are_texts,"),
    Fault("recursion: a closure takes two steps at most", "rewrite/beyond/feeding.py",
          "(closure(_X, _Y), step(_Y, _Z))", "(step(_X, _Y), step(_Y, _Z))"),
    Fault("recursion: a closure from the other end runs backwards", "rewrite/beyond/feeding.py",
          "(closure(_Y, _Z), step(_X, _Y))", "(closure(_Y, _Z), step(_Y, _X))"),
    Fault("recursion: equalities are found in one round", "plan/equality.py",
          "is_final = size == len(names.chosen)", "is_final = True"),
    Fault("recursion: a program's equality is not symmetric", "rewrite/beyond/naming.py",
          "for pair in ((x, y), (y, x))]", "for pair in ((x, y),)]"),
]
# fmt: on


def is_caught(fault: Fault, options: list[str]) -> tuple[bool, str]:
    with tempfile.TemporaryDirectory() as folder:
        target = shutil.copytree(PACKAGE, Path(folder) / "ndlgen") / fault.file
        source = target.read_text(encoding="utf-8")
        target.write_text(source.replace(fault.right, fault.wrong), encoding="utf-8")
        command = [sys.executable, "-m", "ndlgen", "check", "--json", *options]
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if not result.stdout:
        return False, f"check itself failed: {result.stderr.splitlines()[-1]}"
    return result.returncode == 1, f"after {json.loads(result.stdout)['cases']} cases"


def stale() -> list[Fault]:
    """The faults that no longer have exactly one place in the source."""
    return [f for f in FAULTS if (PACKAGE / f.file).read_text(encoding="utf-8").count(f.right) != 1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[""])
    arguments, options = parser.parse_known_args()
    if stale():
        sys.exit(f"these no longer apply: {[fault.description for fault in stale()]}")
    chosen = [f for f in FAULTS if any(part in f.description for part in arguments.parts)]
    compileall.compile_dir(PACKAGE, quiet=1)  # As pip does, or it would take check's time.
    score = 0
    for fault in chosen:
        caught, detail = is_caught(fault, options)
        score += caught
        print(f"{'caught' if caught else 'MISSED'}  {fault.description} ({detail})", flush=True)
    print(f"{score} of {len(chosen)} caught")
    sys.exit(score < len(chosen))


if __name__ == "__main__":
    main()

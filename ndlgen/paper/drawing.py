"""Pictures for Graphviz: a query with its tree witnesses, and the canonical models behind them."""

import shutil
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from html import escape

from ndlgen.errors import EngineError, LimitError
from ndlgen.logic import CQ, Constant, Ontology, Query, Term, variables
from ndlgen.paper.analysis import Survey, concept_text
from ndlgen.paper.rewritings import prepared
from ndlgen.rewrite import Taxonomy
from ndlgen.rewrite.concepts import TOP, Concept, Role, Shape, sort_key
from ndlgen.rewrite.taxonomy import Generator
from ndlgen.rewrite.witnesses import TreeWitness

# The Okabe-Ito colours, which stay apart under colour blindness, and one grey.
_COLOURS = ("#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#d55e00", "#0072b2", "#f0e442", "#999999")
_MODELS = 6
_LEVELS = 3
_NULLS = 12
_NAMES = 4
_SECONDS = 60
_INDIVIDUAL = "style=filled, fillcolor=black, fontcolor=white"


def draw(ontology: Ontology | Taxonomy, query: Query | None = None) -> str:
    """A picture in the DOT language. Whatever it leaves out, it says so."""
    taxonomy = prepared(ontology)
    surveys = [Survey.of(cq, taxonomy) for cq in query.disjuncts] if query else []
    lines = [line for i, survey in enumerate(surveys) for line in _query(f"q{i}", survey)]
    if surveys and all(survey.witnesses is not None for survey in surveys):
        witnesses = [t for survey in surveys for t in survey.witnesses or ()]
        concepts = [c for t in witnesses for c in sorted(t.generators, key=sort_key)]
    else:
        concepts = [generator.trigger for generator in taxonomy.generators]
    concepts = list(dict.fromkeys(concepts))
    if concepts:
        title = _counted("canonical models", _MODELS, len(concepts))
        models = reversed(list(enumerate(concepts[:_MODELS])))
        drawn = [line for i, concept in models for line in _model(f"m{i}", concept, taxonomy)]
        lines += _cluster("models", _text(title), drawn)
    header = [
        'graph [fontname="Helvetica", fontsize=12, color="#bbbbbb", style=rounded, ranksep=0.4];',
        'node [fontname="Helvetica", fontsize=11, margin=0.04, width=0.35, height=0.35];',
        'edge [fontname="Helvetica", fontsize=10, arrowsize=0.7];',
    ]
    lines = lines or ['empty [shape=plain, label="The ontology has no existential rule."];']
    return "digraph {\n" + "".join(f"  {line}\n" for line in [*header, *lines]) + "}\n"


def render(dot: str, image_format: str) -> bytes:
    """Have Graphviz turn DOT into an image, such as ``svg`` or ``png``."""
    program = shutil.which("dot")
    if program is None:
        hint = "install it (apt install graphviz, brew install graphviz), or draw to a .dot file"
        raise EngineError("Graphviz is not installed", hint=hint)
    command = [program, f"-T{image_format}"]
    try:
        done = subprocess.run(
            command, input=dot.encode(), capture_output=True, timeout=_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        raise LimitError(f"Graphviz took over {_SECONDS} s", hint="draw to a .dot file") from None
    if done.returncode:
        raise EngineError(f"Graphviz failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def _query(prefix: str, survey: Survey) -> Iterator[str]:
    """Each witness has a colour, which fills its interior and runs along its atoms."""
    cq = survey.original
    coloured = list(zip(survey.witnesses or (), _COLOURS, strict=False))
    terms = _top_down(cq)
    node = {term: f"{prefix}_{i}" for i, term in enumerate(terms)}
    lines = []
    for term in terms:
        classes = [f": {atom.predicate}" for atom in cq.atoms if atom.args == (term,)]
        colours = [colour for witness, colour in coloured if term in witness.interior]
        label = _text(str(term), *classes)
        lines.append(f"{node[term]} [label={label}, {_term_style(term, cq.answer, colours)}];")
    for atom in cq.atoms:
        if len(atom.args) == 2:
            colours = [colour for witness, colour in coloured if atom in witness.atoms]
            style = f', color="{":".join(colours)}", penwidth=2' if colours else ""
            downward = tuple(sorted(atom.args, key=terms.index))
            style += "" if downward == atom.args else ", dir=back"
            ends = " -> ".join(node[term] for term in downward)
            lines.append(f"{ends} [label={_text(f'  {atom.predicate} ')}{style}];")
    found = survey.census
    title = _counted("tree witnesses", len(coloured), found.tree_witnesses, found.exact)
    title = f"query and {title}" if found.tree_witnesses or not found.exact else "query"
    return _cluster(prefix, _legend(title, coloured) if coloured else _text(title), lines)


def _top_down(cq: CQ) -> list[Term]:
    """The terms, breadth first from an answer variable, so that a tree is drawn as one."""
    neighbours: dict[Term, list[Term]] = {}
    for atom in cq.atoms:
        for term in atom.args:
            neighbours.setdefault(term, []).extend(atom.args)
    order = []
    for start in (*cq.answer, *neighbours):
        queue = [start]
        for term in queue:
            if term in neighbours:
                order.append(term)
                queue += neighbours.pop(term)
    return order


def _term_style(term: Term, answer: Sequence[Term], colours: list[str]) -> str:
    if isinstance(term, Constant):
        return f"shape=box, {_INDIVIDUAL}"
    if term in answer:
        return _INDIVIDUAL
    fill = ":".join(f"{colour}99" for colour in colours) or "white"
    style = "wedged, penwidth=0" if len(colours) > 1 else "filled"
    return f'style={style}, fillcolor="{fill}"'


def _legend(title: str, coloured: Sequence[tuple[TreeWitness, str]]) -> str:
    rows = [
        f'<td colspan="4">{title}</td>',
        "<td></td><td><b>roots</b></td><td><b>interior</b></td><td><b>generators</b></td>",
    ]
    for i, (witness, colour) in enumerate(coloured, 1):
        interior = [v for v in variables(witness.atoms) if v in witness.interior]
        generators = map(concept_text, sorted(witness.generators, key=sort_key))
        cells = (escape(few(map(str, c))) for c in (witness.roots, interior, generators))
        rows.append(f'<td bgcolor="{colour}">t{i}</td>' + "".join(f"<td>{c}</td>" for c in cells))
    table = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<<table border="0" cellspacing="3" cellpadding="2">{table}</table>>'


def _model(prefix: str, concept: Concept, taxonomy: Taxonomy) -> Iterator[str]:
    """An individual in ``concept`` and its nulls, breadth first. Dots mark where more follow."""
    yield f"{prefix}_0 [label={_text(concept_text(concept))}, {_INDIVIDUAL}];"
    elements = [(Generator(-1, concept, frozenset(), frozenset([concept, TOP])), 0)]
    for parent, (generator, level) in enumerate(elements):
        children = sorted(taxonomy.children(generator), key=lambda child: child.number)
        shown = children[: max(_NULLS + 1 - len(elements), 0)] if level < _LEVELS else []
        for child in shown:
            node = f"{prefix}_{len(elements)}"
            classes, roles = _facts_about(child, taxonomy)
            style = "" if roles else ", style=dotted, arrowhead=none"
            yield f"{node} [label={_text(*_shortened(classes))}];"
            label = _text(*(f" {role} " for role in _shortened(roles)))
            yield f"{prefix}_{parent} -> {node} [label={label}{style}];"
            elements.append((child, level + 1))
        if len(shown) < len(children):
            yield f'{prefix}_more{parent} [shape=plain, label="…"];'
            yield f"{prefix}_{parent} -> {prefix}_more{parent} [style=dashed];"


def _facts_about(null: Generator, taxonomy: Taxonomy) -> tuple[list[str], list[str]]:
    """The classes and loops of a null, and the roles that lead to it from its parent."""
    classes, roles = [], []
    entailed = taxonomy.superconcepts(null.seeds) - {TOP}
    for concept in sorted(entailed, key=lambda c: (c not in null.seeds, sort_key(c))):
        predicate, shape = concept
        role = Role(predicate, inverse=shape is Shape.DOMAIN)
        if predicate.derived:
            continue
        if shape in (Shape.CLASS, Shape.LOOP):
            classes.append(f"{predicate}↺" if shape is Shape.LOOP else str(predicate))
        elif null in taxonomy.along(role):
            roles.append(f"{predicate}⁻" if role.inverse else str(predicate))
    return classes, roles


def _cluster(name: str, label: str, lines: Iterable[str]) -> Iterator[str]:
    yield f"subgraph cluster_{name} {{"
    yield from (f"  {line}" for line in [f"label={label};", *lines])
    yield "}"


def _counted(things: str, shown: int, total: int, exact: bool = True) -> str:
    if shown >= total and exact:
        return things
    return f"{things} ({shown} of {'' if exact else 'at least '}{total:,} shown)"


def few(names: Iterable[str]) -> str:
    """A list that stays short."""
    return ", ".join(_shortened(names)) or "none"


def _shortened(names: Iterable[str]) -> list[str]:
    listed = list(names)
    if len(listed) > _NAMES + 1:
        listed[_NAMES:] = [f"{len(listed) - _NAMES:,} more"]
    return listed


def _text(*lines: str) -> str:
    """A DOT string in which nothing of the user's text has a meaning."""
    quoted = (line.replace("\\", "\\\\").replace('"', '\\"') for line in lines)
    return '"' + "\\n".join(line.replace("&", "&amp;") for line in quoted) + '"'

"""For a query in the algebra: its blocks as one query to analyse, and where each part runs."""

from ndlgen.engines import abilities_of, find_engine
from ndlgen.engines.registry import built_in
from ndlgen.logic import CQ, Query
from ndlgen.logic.terms import TRIPLE, UNBOUND
from ndlgen.logic.trees import every
from ndlgen.sparql.algebra import AlgebraQuery, Block
from ndlgen.sparql.division import places, title


def blocks(query: AlgebraQuery) -> Query | None:
    """Those without variable classes and properties, padded to one width."""
    found = {cq: None for block in every(Block, query.select) for cq in block.query.disjuncts}
    cqs = [cq for cq in found if all(atom.predicate != TRIPLE for atom in cq.atoms)]
    width = max((len(cq.answer) for cq in cqs), default=0)
    padded = [CQ((*cq.answer, *[UNBOUND] * (width - len(cq.answer))), cq.atoms) for cq in cqs]
    return Query.of(*padded) if padded else None


def parts(query: AlgebraQuery) -> list[dict[str, object]]:
    """Each part, with the engines that do it themselves. `run` does it for any other."""
    engines = {name: abilities_of(find_engine(name)).features for name in built_in()}
    each = [places(query.select, able, query.coerces) for able in engines.values()]
    last = ["ORDER BY"] if query.select.order else []
    last += [] if query.template is None else ["CONSTRUCT"]
    return [{"part": name, "depth": 0, "engines": []} for name in reversed(last)] + [
        {
            "part": title(same[0][1]),
            "depth": same[0][0],
            "engines": [name for name, (*_, does) in zip(engines, same, strict=True) if does],
        }
        for same in zip(*each, strict=True)
    ]

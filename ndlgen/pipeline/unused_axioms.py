"""Saying that answers may be incomplete, where an axiom that is not used could bear on them."""

from collections.abc import Collection

from ndlgen.errors import warn
from ndlgen.logic import Ontology, Predicate
from ndlgen.logic.influence import behind, effects_of, reached
from ndlgen.logic.ontology import Effect, Finding
from ndlgen.logic.terms import SAME, TRIPLE

_MOST_LISTED = 3


def warn_of_unused_axioms(
    ontology: Ontology, asked: Collection[Predicate] | None, present: Collection[Predicate] | None
) -> None:
    """With nothing ``asked``, the question is whether the data is consistent."""
    found = bearing(ontology, asked, present)
    if not found:
        return
    doubt = "an inconsistency may go unnoticed" if asked is None else "answers may be incomplete"
    count = "1 axiom that is" if len(found) == 1 else f"{len(found):,} axioms that are"
    lines = [
        f"{doubt}: {count} not used in full could bear on {'that' if asked is None else 'them'}"
    ]
    lines += [
        f"  {finding}" for finding in sorted(found, key=lambda f: not f.has_more)[:_MOST_LISTED]
    ]
    usable = sum(finding.has_more for finding in found)
    some = "it" if len(found) == 1 else "them" if usable == len(found) else f"{usable:,} of them"
    hints = [f"--beyond-ql would use {some}"] * bool(usable)
    hints += ["`ndlgen analyze` lists them all"] * (len(found) > _MOST_LISTED)
    warn("\n".join(lines + [f"  hint: {'; '.join(hints)}"] * bool(hints)))


def bearing(
    ontology: Ontology, asked: Collection[Predicate] | None, present: Collection[Predicate] | None
) -> list[Finding]:
    """``present`` are the predicates that have facts, if the data is known."""
    unused = [effect for finding in ontology.findings for effect in finding.effects]
    # A name that only unused axioms have is not resolved, in a query or in the data.
    unknown = {p for e in unused for p in (*e.needs, *(e.gives or ()))} - ontology.predicates
    effects = [*effects_of(ontology), *unused, *map(_to_local_name, unknown)]
    if present is not None:
        alive = reached(
            effects, [*present, *unknown, SAME, *(fact.predicate for fact in ontology.facts)]
        )
        effects = [effect for effect in effects if effect.needs <= alive]
    live, needed = set(effects), behind(effects, [*(asked or ()), SAME])

    def bears(effect: Effect) -> bool:
        if asked is None or effect.gives is None:
            return effect in live
        return effect in live and bool(effect.gives if TRIPLE in asked else effect.gives & needed)

    return [finding for finding in ontology.findings if any(map(bears, finding.effects))]


def _to_local_name(predicate: Predicate) -> Effect:
    bare = Predicate(predicate.local_name, predicate.arity)
    return Effect(frozenset([predicate]), frozenset([bare]))

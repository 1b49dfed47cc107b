"""The mapping that nobody has to write: a database's table named after a predicate holds its facts.

``CREATE TABLE worksFor (who, firm)`` reads as ``--map 'worksFor(who,firm)=worksFor'`` would.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from ndlgen.data.resolver import Resolver
from ndlgen.data.tables.wide import too_wide, way_in
from ndlgen.errors import InputError, Location, listing, warn
from ndlgen.identifiers import stored_names
from ndlgen.logic import THING, Ontology, Predicate
from ndlgen.logic.influence import behind, effects_of
from ndlgen.logic.iris import is_schema
from ndlgen.logic.terms import DIFFERENT, SAME, TRIPLE
from ndlgen.mapping.binding.lookup import OpenScan
from ndlgen.mapping.database import Database, Listed
from ndlgen.mapping.model.forms import ONE_HOLE, Built, Fixed, Form
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Assertion, Branch, Compared
from ndlgen.sql.dialects import STYLE
from ndlgen.sql.schema import Column, Table, Type
from ndlgen.xsd.literals import RDF_TYPE, is_iri


@dataclass
class ImplicitMapping:
    """``spare`` are the tables that hold no predicate.

    A server has many tables that are none of our business. So where one is read ``in_place``, what
    is amiss with a table waits in ``errors`` and ``warnings`` until a query needs its predicate.
    """

    in_place: bool
    assertions: list[Assertion] = field(default_factory=list)
    held: set[Predicate] = field(default_factory=set)
    spare: list[Listed] = field(default_factory=list)
    errors: dict[Predicate, InputError] = field(default_factory=dict)
    warnings: list[tuple[Predicate, str]] = field(default_factory=list)

    def review(self, ontology: Ontology, asked: Collection[Predicate]) -> None:
        """Tell what is amiss with the tables that some predicates and the constraints need."""
        effects = list(effects_of(ontology))
        needed = behind(effects, [*asked, *ontology.inconsistency.predicates])
        needs_all = not needed.isdisjoint([THING, TRIPLE])
        for predicate, error in self.errors.items():
            if needs_all or predicate in needed:
                raise InputError(error.message, error.location, error.hint)
        for predicate, message in self.warnings:
            if needs_all or predicate in needed:
                warn(message)
        asserted = {THING, TRIPLE, SAME, DIFFERENT, *(fact.predicate for fact in ontology.facts)}
        asserted.update(test.predicate for test in ontology.tests)
        lacking = sorted(p for p in needed - self.held - asserted if not p.derived)
        self._tell_of([str(p) for p in lacking if not is_schema(p.name)], bool(ontology.facts))

    def _tell_of(self, lacking: Sequence[str], has_facts: bool) -> None:
        if not self.held and has_facts:
            problem = "no table or view is named after a predicate"
            warn(f"{problem}: the ontology's facts are all the data")
        elif not self.held and lacking:
            raise InputError(
                "no table or view on the search path is named after a predicate",
                hint=f"expected names such as {listing(lacking)}; give DATA to load files instead",
            )
        elif lacking:
            spare = {listed.name.casefold(): listed.name for listed in self.spare}
            hints = (
                f"; did you mean '{spare[near]}' for {name}?"
                for name in lacking
                for near in get_close_matches(name.casefold(), spare, n=1, cutoff=0.8)
            )
            warn(f"no table or view, so taken as empty: {listing(lacking)}{next(hints, '')}")


def implicit_mapping(
    database: Database, names: Resolver, taken: Collection[Table | None], *, in_place: bool
) -> ImplicitMapping:
    """``taken`` are the tables that another mapping reads."""
    found = ImplicitMapping(in_place)
    visible = [listed for listed in database.listing if listed.schema and listed.is_visible]
    claims = _claims(visible, names, database.dialect.max_name)
    sql_names = stored_names(names.vocabulary.predicates, STYLE) if claims else {}
    for listed in visible:
        if listed not in claims:
            found.spare.append(listed)
        elif (table := database.opened(listed)) not in taken:
            rivals = claims[listed]
            fitting = [p for p in rivals if p.arity == min(len(table.columns), 2)] or rivals
            if len(fitting) == 1:
                _add(fitting[0], table, found, database.dialect.max_name)
                continue
            choices = ", ".join(f'"{sql_names[p]}" for <{p.name}>' for p in fitting)
            message = f"the table '{table.name}' could hold any of {len(fitting)} predicates"
            error = InputError(message, hint=f"name it, or a view of it, {choices}")
            found.errors.update(dict.fromkeys(fitting, error))
    if found.errors and not in_place:
        raise next(iter(found.errors.values()))
    return found


def _claims(
    tables: Iterable[Listed], names: Resolver, longest: int
) -> dict[Listed, list[Predicate]]:
    """The predicates that each table may hold.

    A table has a predicate's IRI, its local name, or the name that our SQL gives it. For a
    predicate with no such table, the same is tried in lower case, which is what becomes of a name
    that was created without quotes, and then cut to the length that the database allows.
    """

    def unquoted(name: str) -> str:
        return name.encode().lower().decode()  # Only the letters of ASCII are folded.

    def cut(name: str) -> str:
        return name.encode()[:longest].decode(errors="ignore")

    found: dict[Listed, list[Predicate]] = {}
    free = {listed.name: listed for listed in tables}
    for name in [name for name in free if names.is_chosen(name) or is_iri(name)]:
        if candidates := names.candidates(name, Location(name)):
            found[free.pop(name)] = list(candidates.values())
    sql_names = stored_names(names.vocabulary.predicates - {TRIPLE}, STYLE)
    spellings = {p: (p.name, name, p.local_name) for p, name in sorted(sql_names.items())}
    folds: list[Callable[[str], str]] = [str, str.lower, unquoted, cut, lambda n: cut(unquoted(n))]
    for fold in folds:
        for kind in range(3):
            claimed: dict[str, list[Predicate]] = {}
            for predicate, spelt in spellings.items():
                if (name := fold(spelt[kind])) in free:
                    claimed.setdefault(name, []).append(predicate)
            found.update((free.pop(name), rivals) for name, rivals in claimed.items())
        for (predicate,) in (rivals for rivals in found.values() if len(rivals) == 1):
            spellings.pop(predicate, None)
    return found


def _add(predicate: Predicate, table: Table, found: ImplicitMapping, longest: int) -> None:
    """A table that is read in place may have further columns, and gives its values' plain text."""
    titles, arity = [column.name for column in table.columns], predicate.arity
    if len(titles) != arity and not found.in_place:
        raise too_wide(table.name, titles, arity, None)
    if len(titles) < arity:
        message = f"the table '{table.name}' has too few columns: it needs {arity}"
        found.errors[predicate] = InputError(message)
        return
    if len(predicate.local_name.encode()) > longest:
        message = f"took the table '{table.name}' for {predicate}, whose name the server would cut"
        found.warnings.append((predicate, message))
    if rest := ", ".join(titles[arity:]):
        reading = f"read the table '{table.name}' as {predicate}({', '.join(titles[:arity])})"
        hint = way_in(table.name, titles, arity, str(predicate))
        found.warnings.append((predicate, f"{reading}, and left out {rest}; {hint}"))
    columns = table.columns[:arity]
    if found.in_place:
        columns = tuple([column._replace(type=Type.OTHER) for column in columns])
    found.assertions.append(_assertion(predicate, table, columns))
    found.held.add(predicate)


def _assertion(predicate: Predicate, table: Table, columns: Sequence[Column]) -> Assertion:
    row = OpenScan(table)
    slots = list(map(row.slot, columns))
    subject, *value = (Built(Form(TermKind.CELL, ONE_HOLE, (s.type,)), (s,)) for s in slots)
    name = Built.constant(predicate.name)
    head = (subject, name, *value) if value else (subject, Built.constant(RDF_TYPE), name)
    filled = [Compared((s, Fixed("", s.type)), "<>") for s in slots if s.type is Type.TEXT]
    select = Branch(head, (row.scan(),), tuple(filled), frozenset(slots))
    return Assertion(select, Location(table.name))

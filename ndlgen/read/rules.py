"""Ontologies and queries from the statements of a DLGP or ChaseBench file."""

from collections.abc import Iterator
from dataclasses import replace

from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import (
    THING,
    Atom,
    Constant,
    Constraint,
    Ontology,
    Origin,
    Predicate,
    Query,
    Rule,
    Term,
    Variable,
    Vocabulary,
    iris,
    variables,
)
from ndlgen.logic.ontology import Implication
from ndlgen.logic.terms import DIFFERENT, SAME
from ndlgen.read.conjunctions import QueryBuilder, equated, without_builtins
from ndlgen.read.dlgp import Parser, Statement, StatementKind, require_unary_or_binary
from ndlgen.read.scanner import check_literal

_SUPPORTED = "a rule has one body atom, no constants, and at most two variables in its head"
_OTHERS = f"{_SUPPORTED}; --beyond-ql takes others too"


def parse_ontology(text: str, name: str, *, beyond_ql: bool = False) -> Ontology:
    parser = _parser(text, name, beyond_ql)
    statements = list(parser.statements())
    if query := next((s for s in statements if s.kind is StatementKind.QUERY), None):
        warn("a query in the ontology is not run unless the file is given as QUERY", query.location)
    if any(s.kind is StatementKind.CONSTRAINT and _has_constant(s) for s in statements):
        # A number in a constraint, as in a query, also matches the RDF literal.
        typed = _parser(text, name, beyond_ql, typed=True).statements()
        statements += [s for s in typed if s.kind is StatementKind.CONSTRAINT]
    ontology = _ontology([s for s in statements if s.kind is not StatementKind.QUERY], parser)
    return replace(ontology, prefixes=[(name, parser.prefixes)])


def parse_query(text: str, name: str, ontology: Ontology | None) -> Query:
    """The union of a file's queries. Anything else in it must be in the ontology as well."""
    parser = _parser(text, name, bool(ontology and ontology.beyond_ql), typed=True)
    statements = list(parser.statements())
    queries = [s for s in statements if s.kind is StatementKind.QUERY]
    if queries and len(queries) < len(statements):
        _require_same_ontology(text, name, ontology or Ontology())
    queries = queries or _named_queries(statements, parser, ontology or Ontology())
    builder, disjuncts = QueryBuilder(ontology), []
    for query in queries:
        if len(query.answer) != len(queries[0].answer):
            counts = f"{len(query.answer)} answer terms, and the first has {len(queries[0].answer)}"
            hint = "the queries of one file are the alternatives of a union"
            raise InputError(f"this query has {counts}", query.location, hint)
        for atom in query.body:
            require_unary_or_binary(atom, query.location)
        disjuncts.append(builder.cq(query.answer, query.body, query.equalities, query.location))
    return Query(queries[0].columns, tuple(dict.fromkeys(filter(None, disjuncts))))


def _parser(text: str, name: str, beyond_ql: bool, *, typed: bool = False) -> Parser:
    parser = Parser(text, name, typed=typed)
    parser.allows_equality = beyond_ql
    return parser


def _named_queries(rules: list[Statement], parser: Parser, ontology: Ontology) -> list[Statement]:
    """Read ``q(X) :- ...`` as ``?(X) :- ...``, if ``q`` is no more than the query's name."""
    heads = {atom.predicate for rule in rules for atom in rule.head}
    used = Vocabulary(ontology.predicates.union(a.predicate for r in rules for a in r.body))
    is_query = all(rule.kind is StatementKind.RULE and len(rule.head) == 1 for rule in rules)
    if not is_query or len(heads) != 1 or used.resolve(min(heads), rules[0].location):
        location = rules[0].location if rules else Location(parser.name)
        hint = "a query reads '?(X) :- a(X).' or 'SELECT ?x { ... }', and comes after the ontology"
        raise InputError("this file holds no query", location, hint)
    return [
        replace(rule, answer=args, columns=tuple(map(parser.written, args)))
        for rule in rules
        for args in [rule.head[0].args]
    ]


def _require_same_ontology(text: str, name: str, ontology: Ontology) -> None:
    parser = _parser(text, name, ontology.beyond_ql)
    others = [s for s in parser.statements() if s.kind is not StatementKind.QUERY]
    own = _ontology(others, parser)
    known = {*ontology.rules, *ontology.constraints, *ontology.facts, *ontology.implications}
    if not known.issuperset([*own.rules, *own.constraints, *own.facts, *own.implications]):
        message = f"a query file holds only queries, and this is a {others[0].kind.value}"
        raise InputError(message, others[0].location, "move it to the ontology")


def _ontology(statements: list[Statement], parser: Parser) -> Ontology:
    beyond_ql = parser.allows_equality
    _unify_names(statements, beyond_ql)
    rules: list[Rule | Implication] = []
    constraints: list[Constraint] = []
    facts: list[Atom] = []
    for statement in statements:
        origin = Origin(statement.location)
        if statement.kind is StatementKind.FACT:
            atoms = parser.grounded(statement)
            if (asserted := without_builtins(atoms)) is None:
                asserted = [THING(atoms[0].args[0])]
                constraints.append(Constraint(tuple(asserted), origin))
            for atom in atoms:
                check_literal(atom.args[-1], statement.location)
            facts += asserted
            continue
        if (mapping := equated(statement.equalities)) is None:
            continue
        head, body = statement.head, statement.body
        if mapping:
            head, body = ([atom.substitute(mapping) for atom in part] for part in (head, body))
        if (condition := without_builtins(body)) is None:
            continue
        if not condition:
            raise InputError("the body has no atom", statement.location)
        conclusion = without_builtins(head) if head else None
        if conclusion is None:
            constraints.append(Constraint(tuple(condition), origin))
        else:
            rules += (_any_rules if beyond_ql else _rules)(conclusion, condition, origin)
    further = tuple(dict.fromkeys(rule for rule in rules if isinstance(rule, Implication)))
    ontology = Ontology(
        tuple(rule for rule in rules if isinstance(rule, Rule)),
        tuple(dict.fromkeys(constraints)),
        implications=further,
    )
    named = [*ontology.further_atoms(), *(f for f in facts if f.predicate in (SAME, DIFFERENT))]
    return replace(
        ontology, facts=tuple(dict.fromkeys([*facts, *map(THING, ontology.individuals(named))]))
    )


def _unify_names(statements: list[Statement], beyond_ql: bool) -> None:
    """Check each predicate, and put for a bare name the one IRI with that local name."""
    first_use: dict[Predicate, Location] = {}
    for statement in statements:
        for atom in statement.head + statement.body:
            if atom.predicate not in first_use:
                first_use[atom.predicate] = statement.location
                require_unary_or_binary(atom, statement.location)
                if beyond_ql and atom.predicate in (SAME, DIFFERENT):
                    continue
                if atom.predicate.name in (iris.TOP_DATA_PROPERTY, iris.OWL + "sameAs"):
                    message = f"{iris.short(atom.predicate.name)} is not supported in rule files"
                    raise InputError(message, statement.location)
                if _is_schema(atom.predicate.name):
                    name = iris.short(atom.predicate.name)
                    message = f"{name} is an ordinary predicate in a rule file, and states no axiom"
                    warn(message, statement.location)
    bare = [predicate for predicate in first_use if ":" not in predicate.name]
    if len(bare) in (0, len(first_use)):
        return
    full = Vocabulary(first_use.keys() - bare)
    meant = {predicate: full.resolve(predicate, first_use[predicate]) for predicate in bare}
    for statement in statements:
        for atoms in (statement.head, statement.body):
            atoms[:] = [Atom(meant.get(a.predicate) or a.predicate, a.args) for a in atoms]


def _is_schema(name: str) -> bool:
    return iris.is_reserved(name) and name not in iris.BUILT_IN | iris.ANNOTATION_PROPERTIES


def _any_rules(head: list[Atom], body: list[Atom], origin: Origin) -> Iterator[Rule | Implication]:
    """What must exist is left to rules of QL, by way of a class of our own."""
    is_plain = all(isinstance(t, Variable) for atom in (*head, *body) for t in atom.args)
    if is_plain and len(body) == 1 and all(atom.predicate != SAME for atom in head):
        yield from _rules(head, body, origin)
        return
    from hashlib import blake2b

    known = variables(body)
    needing = [atom for atom in head if not set(variables([atom])).issubset(known)]
    yield from (
        Implication(a, tuple(body), origin)
        for a in head
        if a not in needing and a.predicate != THING
    )
    terms = {term: None for atom in needing for term in atom.args}
    parents = [term for term in terms if term in known or isinstance(term, Constant)]
    if needing and (len(parents) != 1 or any(atom.predicate == SAME for atom in needing)):
        message = "what this rule says to exist must hang on one term of its body"
        raise InputError(message, origin.location, "--beyond-ql invents no other individuals")
    for parent in parents:
        digest = blake2b(f"{parent} {needing}".encode(), digest_size=6).hexdigest()
        helper = Predicate(f"some_{needing[0].predicate}_{digest}", 1, derived=True)
        own = parent if isinstance(parent, Variable) else Variable("Parent_")
        shape = [a.predicate(*(own if t == parent else t for t in a.args)) for a in needing]
        yield Implication(helper(parent), tuple(body), origin)
        yield from _rules(shape, [helper(own)], origin)


def _rules(head: list[Atom], body: list[Atom], origin: Origin) -> Iterator[Rule]:
    """Rules of the supported form that together say ``head :- body``."""
    if len(body) > 1:
        described = set(variables(atom for atom in body if atom.predicate != THING))
        body = [a for a in body if a.predicate != THING or a.args[0] not in described]
    if len(body) > 1:
        message = f"this rule has {len(body)} body atoms, which is outside OWL 2 QL"
        raise InputError(message, origin.location, _OTHERS)
    terms = {term: None for atom in head for term in atom.args}
    for term in (*terms, *body[0].args):
        if isinstance(term, Constant):
            raise InputError(f"this rule has the constant {term}", origin.location, _OTHERS)
    if head := [atom for atom in head if atom.predicate != THING]:
        for piece in [head] if len(terms) <= 2 else _pieces(head, body[0], origin.location):
            yield Rule(tuple(piece), body[0], origin)


def _pieces(head: list[Atom], body: Atom, location: Location) -> list[list[Atom]]:
    """Split a head into parts that share no existential variable and have two variables each."""
    scopes: dict[Term, frozenset[Term]] = {}
    for atom in head:
        for term in atom.args:
            if term not in body.args:
                scope = scopes[term] = scopes.get(term, frozenset()).union(atom.args)
                if len(scope) > 2:
                    names = ", ".join(sorted(map(str, scope)))
                    message = f"the head ties three variables together ({names})"
                    raise InputError(f"{message}, which is outside OWL 2 QL", location, _SUPPORTED)
    pieces: dict[frozenset[Term], list[Atom]] = {}
    for atom in head:
        scope = next((scopes[term] for term in atom.args if term in scopes), frozenset())
        pieces.setdefault(scope, []).append(atom)
    return list(pieces.values())


def _has_constant(statement: Statement) -> bool:
    groups = (*(atom.args for atom in statement.body), *statement.equalities)
    return any(not isinstance(term, Variable) for group in groups for term in group)

"""Small mappings, for the tests of what runs their SQL."""

import json

import ndlgen
from ndlgen import DataOptions

PREFIX = "PREFIX : <urn:x:> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
REASONER = ndlgen.loads("""@prefix : <urn:x:> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
    :p a owl:DatatypeProperty . :r a owl:ObjectProperty . :A a owl:Class .""")
VALUES = "SELECT ?x ?v { ?x :p ?v }"


def mapping(folder, source, more=""):
    """``source`` is a table's name or a query. Its column ``v`` is the :p of its ``id``."""
    is_query = source.startswith(("SELECT", "WITH"))
    table = f"rr:{'sqlQuery' if is_query else 'tableName'} {json.dumps(source)}"
    (folder / "m.ttl").write_text(
        f"""@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix : <urn:x:> .
        <#m> rr:logicalTable [ {table} ] ;
          rr:subjectMap [ rr:template "urn:x:{{id}}" ] ;
          rr:predicateObjectMap [ rr:predicate :p ; rr:objectMap [ rr:column "v" ] ] . {more}""",
        encoding="utf-8",
    )
    return DataOptions(mapping=folder / "m.ttl")


def answers(query, data_options=None, data=(), **options):
    options = ndlgen.RunOptions(**options)
    return list(REASONER.run(PREFIX + query, data, options=options, data_options=data_options))

"""SQL for DuckDB, PostgreSQL and Spark.

Every query is built as a `tree`, and `printer` writes it in one of the `dialects`. `relations`
turns a program into named queries, with the help of `select` for plain rules, `recursion` for
cycles and `layers` for SPARQL's other operators. `chains` puts those queries into statements.
"""

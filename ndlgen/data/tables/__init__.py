"""Tables: delimited text, Parquet and data frames.

`sniff` works out a text file's `layout`, which is the one description of what it means. From that,
`guarded` reads any such file in Python, and lets DuckDB read the tidy ones. On top of it, `table`
gives the facts of a predicate, and `wide_files` gives a mapping its named columns.
"""

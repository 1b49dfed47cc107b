"""Tables: delimited text, Parquet and data frames.

`sniff` works out a text file's `layout`, which is the one description of what it means. From that,
`rows` reads any such file in Python, and SQL engines read the tidy ones themselves.
"""

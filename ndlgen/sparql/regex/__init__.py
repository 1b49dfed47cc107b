"""The regular expressions of REGEX and REPLACE, which are XPath's.

They are defined in section 5.6 of *XPath and XQuery Functions and Operators 3.1*. `syntax` reads
a pattern into tokens, with the flags already applied and with `characters` for its classes. From
those tokens, `portable` writes a pattern for SQL, and `matching` finds matches in Python.
"""

from ndlgen.sparql.regex.portable import Plain, plain

__all__ = ["Plain", "plain"]

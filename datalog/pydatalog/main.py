"""A rewritten query inside a pyDatalog program. Run: python main.py"""

from pyDatalog import pyDatalog
from supply import rewriting

# Apart from any other program: rows in, rows out.
print(rewriting.answers({"yanked": [("padding",)], "hasCve": [("tls", "EXAMPLE-1")]}, "flagged"))

# Or among your own rules, which may feed its inputs and use its goals.
rewriting.install()
pyDatalog.load("""
    + imports("edge", "proxy")
    + imports("proxy", "padding")
    + gateway("edge")
    + yanked("padding")
    uses(X, Y) <= imports(X, Y)
    uses(X, Z) <= uses(X, Y) & imports(Y, Z)
""")
print(pyDatalog.ask("exposed(S)").answers)

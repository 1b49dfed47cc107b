"""The NP searches of this package, each a few lines for clingo."""

from collections.abc import Iterable


def search(rules: str, facts: Iterable[str]) -> list[int] | None:
    """The numbers ``N`` with ``chosen(N)`` in some answer set, or None if there is no such set."""
    import clingo

    control = clingo.Control(["--warn=none"])
    control.add("".join([rules, "#show chosen/1.", *facts]))
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        for model in models:
            return sorted(symbol.arguments[0].number for symbol in model.symbols(shown=True))
    return None

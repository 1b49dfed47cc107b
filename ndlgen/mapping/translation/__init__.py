"""An unfolded program as SQL over the user's own tables.

`lexical` spells the values of columns, and `terms` builds terms of those. `selects` writes one
SELECT, `optional` finds the pairs of selects that one can replace, and `views` has their unions.
"""

from ndlgen.mapping.translation.views import Translation

__all__ = ["Translation"]

"""An unfolded program as SQL over the user's own tables.

`lexical` spells the values of columns, `terms` builds terms of those, and `views` has the queries.
"""

from ndlgen.mapping.translation.views import Translation

__all__ = ["Translation"]

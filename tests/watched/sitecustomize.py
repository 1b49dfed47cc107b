"""Has a Python process write down each time that ndlgen falls back from an engine.

Python imports this file at start-up when its folder is on ``PYTHONPATH``, which is how the tests
see into the ``ndlgen`` commands that they start. It imports nothing of ndlgen itself.
"""

import os
import sys
from importlib.machinery import PathFinder, SourceFileLoader

LOG = "NDLGEN_TEST_FALLBACKS"
"""The environment variable that names the file, which gets a line for each fallback."""


def watched(fall_back):
    def noting(reason):
        if path := os.environ.get(LOG):
            with open(path, "a", encoding="utf-8") as log:  # noqa: PTH123
                print(repr(reason), file=log)
        fall_back(reason)

    return noting


class _Watcher(SourceFileLoader):
    @classmethod
    def find_spec(cls, name, path, target=None):
        if name != "ndlgen.calls":
            return None
        spec = PathFinder.find_spec(name, path)
        spec.loader = cls(name, spec.origin)
        return spec

    def exec_module(self, module):
        super().exec_module(module)
        module.fall_back = watched(module.fall_back)


if __name__ == "sitecustomize":
    sys.meta_path.insert(0, _Watcher)

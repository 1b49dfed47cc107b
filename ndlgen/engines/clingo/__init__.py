"""clingo: programs as ``.lp`` text, grounded in a worker process or in the caller's ``Control``."""

from ndlgen.engines.clingo.runner import ENGINE, add_to_control
from ndlgen.engines.clingo.syntax import emit, write_facts

__all__ = ["ENGINE", "add_to_control", "emit", "write_facts"]

"""What only Soufflé needs: a version check, and care when it compiles."""

import pytest

import ndlgen
from ndlgen.engines.souffle import require_recent
from ndlgen.errors import EngineError, NdlgenWarning
from tests.engines.fixtures import needs


@pytest.mark.parametrize("version", ["2.3", "2.0.2-17-g1234", "1.7.1"])
def test_an_old_release_is_refused_by_name(version):
    with pytest.raises(EngineError, match=r"too old: ndlgen needs 2\.4"):
        require_recent(version)


@pytest.mark.parametrize("version", ["2.4", "2.10", "3.0", "a1303be3c"])
def test_any_other_passes(version):
    assert require_recent(version) == version


@needs("souffle")
def test_a_carriage_return_survives_compiling():
    reasoner = ndlgen.loads(r'note(a, "x\ry"). note(b, "x\ny").')
    query = r'?(X, Y) :- note(X, Y). ?(X, "\r") :- note(X, "x\ry").'
    options = ndlgen.RunOptions(compiled=True)
    answers = reasoner.run(query, {"note": [("c", "x\ry")]}, engine="souffle", options=options)
    assert list(answers) == [("a", "\r"), ("a", "x\ry"), ("b", "x\ny"), ("c", "\r"), ("c", "x\ry")]
    with pytest.warns(NdlgenWarning, match="carriage return"):
        reasoner.rewrite(query).emit("souffle")

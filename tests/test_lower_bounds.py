"""What `make test-lowest` relies on. It is that target which shows that the bounds work."""

import tomllib

from packaging.requirements import Requirement

from tests.support import PROJECT

STATED = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))
NEEDED = [Requirement(line) for line in STATED["project"]["dependencies"]]


def test_every_library_has_a_lower_bound():
    everywhere = (needed for needed in NEEDED if needed.marker is None)
    assert [one.name for one in everywhere if ">=" not in str(one.specifier)] == []


def test_the_pandas_that_misreads_floats_is_ruled_out():
    (pandas,) = (needed for needed in NEEDED if needed.name == "pandas")
    assert not any(version in pandas.specifier for version in ("3.0.0", "3.0.99"))

import os
from pathlib import Path

import pytest
from hypothesis import settings

import dashboard  # noqa: F401  (first, so that NumPy starts with one BLAS thread)
from tests.support import REAL_DATA

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data() -> Path:
    """WHO's inputs and published results, which the project does not ship."""
    if not (REAL_DATA / "rounds").is_dir():
        pytest.skip("WHO's data are not here; set TBSPLIT_DATA to the folder that holds them")
    return REAL_DATA


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    expected_failure = hasattr(report, "wasxfail")  # which pytest reports as skipped, too
    if report.skipped and not expected_failure and os.environ.get("TBSPLIT_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"Every test must run here, but this one skipped: {report.longrepr}"
    return report

import pytest
from click.testing import CliRunner
from hypothesis import settings

from api.cli import main

pytest_plugins = ["tests.support.intake", "tests.support.servers", "tests.support.service"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch, tmp_path):
    """No test may reach the developer's data, or look for real AWS credentials."""
    for name in ("POA_DATABASE_URL", "POA_ARCHIVE_URL", "POA_BROKER_URL", "AWS_PROFILE", "AWS_SESSION_TOKEN"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.delenv("POA_NOTIFY_URLS", raising=False)
    monkeypatch.setenv("POA_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "testing")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "testing")
    monkeypatch.setenv("AWS_DEFAULT_REGION", "us-east-1")
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")


@pytest.fixture
def poa():
    """Runs the command line in this process. A crash is raised, not turned into an exit status."""
    return lambda *args: CliRunner().invoke(main, [str(arg) for arg in args], catch_exceptions=False)


def pytest_make_parametrize_id(val, argname):
    """Packed files hold the time of their making, and parallel workers must agree on each test's name."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """A missing server or program must not pass for success."""
    report = yield
    if report.skipped:
        report.outcome = "failed"
    return report

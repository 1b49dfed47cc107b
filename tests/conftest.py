"""Settings and fixtures that every test shares."""

from hypothesis import HealthCheck, settings

from tests.engines.fixtures import postgres_url, runner

__all__ = ["postgres_url", "runner"]

settings.register_profile(
    "ndlgen",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("ndlgen")

from tests.engines.fixtures import postgres_url, runner

__all__ = ["postgres_url", "runner"]

import pytest
from hypothesis import HealthCheck, settings

from harness import Server

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60,
                          suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def server():
    with Server() as running:
        yield running

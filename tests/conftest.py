import os
import sys

import pytest
from hypothesis import HealthCheck, settings

# Reading a file raises the limit, which Hypothesis would report if it happened inside a test.
sys.setrecursionlimit(20_000)
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", 100)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path):
    """Writes a file and returns its path."""

    def write(content, name="instance.xml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return write

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def networks():
    """The folder of published networks, which are not ours to ship."""
    folder = os.environ.get("GENESIM_TEST_NETWORKS")
    if not folder:
        pytest.skip("GENESIM_TEST_NETWORKS does not name a folder of published networks")
    return Path(folder)


@pytest.fixture
def cli(tmp_path):
    """Run the real command in a scratch folder."""

    def run(*arguments, env=None):
        return subprocess.run(
            [sys.executable, "-m", "genesim", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | (env or {}),
            capture_output=True,
            text=True,
            timeout=300,
        )

    return run

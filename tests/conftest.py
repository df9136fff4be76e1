import runpy

import pytest
from hypothesis import HealthCheck, settings

from support import reference

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def stand_in_tool():
    return runpy.run_path(str(reference("../tools/stand_in_year.py")))


@pytest.fixture(scope="session")
def stand_in(stand_in_tool, tmp_path_factory):
    """Full-size years in GFED4.1s layout: GFED's published totals on an invented pattern."""
    folder = tmp_path_factory.mktemp("stand_in")
    return {year: stand_in_tool["write_year"](year, folder) for year in (2015, 2016)}

import pytest
from support.editing import exported, opened, station_solids


@pytest.fixture
def cad(tmp_path):
    return exported(tmp_path / "station.glb", station_solids())


@pytest.fixture
def session(cad):
    return opened(cad)

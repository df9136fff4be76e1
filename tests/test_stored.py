"""What each format version stored goes on opening."""

import shutil
from pathlib import Path

import pytest
import xarray as xr

import gridemis
from support import ROOT, cli, mass


@pytest.fixture(params=sorted(ROOT.glob("tests/stored/version-*")), ids=lambda path: path.name, autouse=True)
def stored(request):
    shutil.copytree(request.param, ".", dirs_exist_ok=True)


def test_it_verifies_and_gives_the_totals_of_its_files():
    assert cli("verify", "out").exit_code == 0
    totals = {row.species: row for row in gridemis.totals("out")}
    for name in ("CO", "NOx"):
        in_files = sum(mass(path).sum() for path in Path("out").glob(f"{name}_*.nc"))
        assert totals[name].total == pytest.approx(in_files / 1e9, rel=1e-6)
        assert totals[name].sd > 0


def test_its_ledger_holds_the_input():
    with xr.open_dataset("dry_matter.nc") as given:
        expected = {name: float(each.sum()) / 1e9 for name, each in given.data_vars.items()}
    rows = gridemis.totals("out", by=["category"], species=["DM"])
    assert {row.category: row.total for row in rows} == pytest.approx(expected, rel=1e-6)


def test_its_recipe_carries_on_in_it():
    before = {path: mass(path) for path in Path("out").glob("*.nc")}
    Path("out/CO_2016.nc").unlink()
    assert not any("damaged" in line for line in gridemis.run("recipe.yaml").warnings)
    for path, values in before.items():
        assert mass(path) == pytest.approx(values, rel=1e-6)

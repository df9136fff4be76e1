import numpy as np
import pytest

import gridemis
import validate
from support import ROOT, mass


@pytest.fixture(scope="module")
def sections(tmp_path_factory):
    return [section for paper in validate.PAPERS for section in paper(tmp_path_factory.mktemp("papers"))]


def test_each_papers_recipe_gives_its_printed_figures(sections):
    assert [len(checks) for _, _, checks in sections] == [33, 36, 26, 7, 7]
    assert [check for _, _, checks in sections for check in checks if not check.holds] == []


def test_the_validation_page_is_current(sections):
    assert (ROOT / "docs/validation.md").read_text() == validate.page(sections)


def test_figures_recomputed_from_the_papers_inputs(sections):
    computed = [{check.name: check.computed for check in checks} for _, _, checks in sections]
    andreae, ward, atherton = computed[:3]
    assert [round(andreae["CO"], 1), round(andreae["CH4"], 2), round(andreae["CO2"], -1)] == [691.2, 39.18, 13380]
    assert [round(value, 2) for name, value in ward.items() if name.startswith("CO,")][:5] == [
        124.56,
        47.62,
        143.39,
        86.40,
        180.50,
    ]
    assert [round(value, 3) for name, value in ward.items() if name.startswith("CH4")][:5] == [
        9.366,
        1.196,
        6.101,
        1.795,
        13.883,
    ]
    assert round(ward["CO, Tg a year"], 1) == 541.6
    assert [round(value, 2) for name, value in atherton.items() if "g N/kg" in name] == [3.09, 2.43, 0.67, 0.79, 0.28]
    assert [round(value) for name, value in atherton.items() if "by ratio" in name] == [199, 143, 68, 43]


def test_annual_totals_follow_athertons_table_2():
    keys = {"path": ROOT / "recipes/data/ward_hao_1999.nc", "seasons": ["atherton", "uniform"], "variable": "savanna"}
    summary = gridemis.run({"input": keys, "factors": "gfed4", "species": "DM"})
    printed = np.array([0.29, 0.27, 0.19, 0.06, 0.29, 0.61, 0.72, 0.73, 0.44, 0.11, 0.14, 0.23])
    np.testing.assert_allclose(mass(summary.files[0]).sum(axis=(1, 2)), 3691e9 * printed / printed.sum(), rtol=1e-6)


def test_the_sample_is_small_and_says_what_it_is():
    files = [path for path in (ROOT / "sample_inputs").iterdir() if path.is_file()]
    assert sum(path.stat().st_size for path in files) < 3e6
    assert all(b"reconstruction" in path.read_bytes() or b"invented" in path.read_bytes() for path in files)

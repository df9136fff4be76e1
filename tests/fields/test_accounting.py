"""A history passes only where every step is known to keep the amount, and words only where they fit the units."""

import math
import random

import pytest

from even_fields import check, days, even, months, read, said, through, values_at
from gridemis.fields.meaning.constants import Constants

FLUX = "kg m-2 s-1"


@pytest.mark.parametrize(
    "command",
    [
        "cdo -s -L -O -f nc4 -z zip_1 -b F64 -P 1 --timestat_date first selyear,2020 -sorttaxis -setcalendar,standard",
        "cdo -s '-setattribute,savanna@long_name=dry matter burned' -masklonlatbox,0,90,0,50 -setmisstoc,0",
        "cdo -s maxc,0",
        "cdo -s setvrange,0,1e20",
        "cdo -s setclonlatbox,0,0,90,0,50",
        "cdo -s 'expr,savanna = savanna + peat'",
        "cdo -s 'expr,savanna=(savanna<0)?0:savanna'",
        "cdo -s 'expr,savanna=savanna*(clat(savanna)>0)'",
        "ncap2 -s 'where(savanna<0) savanna=0'",
        "ncap2 -s 'time=time+14;lon=lon*1.0;savanna=float(savanna)'",
        """ncap2 -s 'savanna*=1e3f;peat=1000*peat' -s 'savanna@units="g";peat@units="g"'""",
        "ncbo -y add before.nc",
        "nces before.nc",
    ],
)
def test_steps_that_keep_an_amount_draw_no_warning(command):
    check(read(through(even(months(2), savanna=100, peat=10), command), dry_run=True), "")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("cdo -s mulcoslat", "has mulcoslat"),
        ("cdo -s sub -mulc,2 before.nc", "has sub"),
        ("cdo -s div before.nc", "has div"),
        ("cdo -s setmisstoc,1", "has setmisstoc,1"),
        ("cdo -s setvrange,0,1e9", "has setvrange"),
        ("cdo -s setclonlatbox,5,0,90,0,50", "has setclonlatbox"),
        ("cdo -s exp -log10", "has log10"),
        ("cdo -s expr,savanna=savanna-peat", "formula that may not keep"),
        ("cdo -s expr,savanna=savanna/peat", "formula that may not keep"),
        ("cdo -s 'expr,savanna=sqrt(savanna)'", "formula that may not keep"),
        ("ncap2 -s 'where(savanna>1e8) savanna=1e8'", "formula that may not keep"),
        ("ncap2 -s 'savanna=savanna+1'", "formula that may not keep"),
        ("ncap2 -s 'savanna=1000*savanna'", "no new ones were set"),
        ("cdo -s mulc,0.063", "no new ones were set"),
        ("cdo -s setattribute,savanna@comment=converted -mulc,1000", "no new ones were set"),
        ("ncdiff before.nc", "has ncdiff"),
        ("ncflint -w 0.5,0 before.nc", "has ncflint"),
        ("nces -y max before.nc", "ensmax"),
    ],
)
def test_any_other_step_is_named_until_the_recipe_confirms_the_units(command, words):
    made = through(even(months(2), savanna=100, peat=10), command)
    check(read(made, dry_run=True), words)
    check(read(made, dry_run=True, units="kg"), "")


@pytest.mark.parametrize(("command", "words"), [("", "ncwa over lev"), ("-y ttl", ""), ("-d lev,0", "ncwa over lev")])
def test_a_mean_over_levels(command, words):
    levels = even(months(2), savanna=100).expand_dims(lev=[1.0, 2.0], axis=1)
    summary = read(through(levels, f"ncwa -a lev {command}"), dry_run=True)
    check(summary, words)
    assert "mean over time" not in said(summary)


@pytest.mark.parametrize(
    ("constant", "units", "is_usual"),
    [
        (1e-3, "kg", True),
        (1e-2, "kg", False),
        (1e-3, "kg/m2", True),
        (0.1, "kg/m2", True),  # from t/ha
        (1e3, "kg/m2", False),  # from g/m2, the wrong way
        (1 / 0.45, "kg", True),
        (0.45, "kg", False),
        (0.45, "kgC", True),
        (1 / 86400, "kg/m2/s", True),
        (1 / 84600, "kg/m2/s", False),
        (43200, "kg/m2/s", False),
        (1 / 366 / 86400, "kg/m2/s", True),
        (1 / 365 / 86400, "kg/m2/s", False),  # 2020 is a leap year
        (28 / 12, "kgCO", True),
        (12 / 28, "kgCO", False),
        (28.01e-3 * 1e4 / 6.022e23, "kgCO/m2/s", True),
        (6.022e23 / 28.01e-3 / 1e4, "molecCO/cm2/s", True),
        (6.022e23 / 44e-3 / 1e4, "molecCO/cm2/s", False),
    ],
)
def test_a_constant_must_lead_from_usual_units_to_the_new_ones(constant, units, is_usual):
    made = through(even(months(2), savanna=100), f"cdo -s setunit,{units} -mulc,{constant:.6g}")
    summary = read(made, {"factors": [{"table": {"CO": 100, "C": 450}}]}, dry_run=True)
    assert ("converts no usual units" in said(summary)) != is_usual


@pytest.mark.parametrize("seed", range(20))
def test_constants_are_followed_through_formulas_to_their_own_variable(seed):
    chance = random.Random(seed)
    operators, expected = [], {"a": 1.0, "b": 1.0}
    for _ in range(chance.randint(1, 5)):
        number, name, source = round(chance.uniform(1, 99), 2), chance.choice("ab"), chance.choice("ab")
        if chance.random() < 0.3:
            operators.append(f"divc,{number}")
            expected = {key: value / number for key, value in expected.items()}
        else:
            value = chance.choice([f"{source}*{number}", f"{number}f * ({source}+{source})"])
            operators.append(f"ncap2,-O -s time=time*24; {name}={value}")
            expected[name] = expected[source] * number
    assert math.isclose(Constants.of(operators, "a", {"b", "time"}).product, expected["a"])


@pytest.mark.parametrize(
    "formula", ["9**9**9**9", "a/0", "(" * 500 + "a" + ")" * 500, "__import__('os')", "a*'x'", "a*1j^2"]
)
def test_an_odd_formula_is_only_doubted(formula):
    assert Constants.of([f"expr,a={formula}"], "a").other_formula


@pytest.mark.parametrize(
    ("operators", "words"),
    [
        ("sqrt", "has sqrt"),
        ("expr,factor=factor*2 -log10", "has log10"),
        ("shiftx,2,cyclic", "has shiftx"),
        ("minc,5", ""),
        ("setmisstoc,1", ""),
        ("addc,1 -sqrt", ""),
    ],
)
def test_the_history_of_a_scale_grid(operators, words):
    grid = through(values_at(months(2), 1.5), f"cdo -s {operators}", "scale.nc")
    check(read(even(months(2), savanna=100), {"scale": [{"factor": {"path": grid}}]}), words)


@pytest.mark.parametrize(
    ("units", "attributes", "words"),
    [
        ("kg", {"comment": "Values are in tonnes."}, "'tonnes'"),
        ("kg", {"remark": "units: g"}, "Its remark says 'g'"),
        ("kg", {"long_name": "dry matter, kg/day"}, "'kg/day'"),
        ("kg", {"info": "amount per hour"}, "'per hour'"),
        ("kg", {"long_name": "dry matter per year"}, "'per year'"),
        (FLUX, {"comment": "g m-2 s-1"}, "'g m-2 s-1'"),
        (FLUX, {"comment": "given as kg per m2 per day"}, "'kg per m2 per day'"),
        (FLUX, {"comment": "in grams of dry matter"}, "'grams of dry matter'"),
        (FLUX, {"comment": "in kilograms of dry matter"}, ""),
        (FLUX, {"comment": "kg/m2/s, converted from g m-2 month-1"}, ""),
        (FLUX, {"original_units": "g m-2 month-1"}, ""),
        ("kg", {"comment": "in kg per month; the world burns 4000 Tg/yr; 63 g/kg is CO"}, ""),
        ("kg", {"comment": "kg per grid cell"}, ""),
    ],
)
def test_units_in_any_attribute_are_compared_with_those_that_are_used(units, attributes, words):
    check(read(even(months(2), units, attributes, savanna=100), dry_run=True), words)


def test_a_days_total_may_be_called_one_per_day():
    check(read(even(days("2020-01-01", "2020-01-31"), "kg", {"comment": "in kg/day"}, savanna=5), dry_run=True), "")

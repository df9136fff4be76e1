"""The constants that cdo and nco multiplied a field by, and whether they look like a change of its units."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from gridemis.core.frozen import frozen
from gridemis.core.periods import SECONDS_PER_DAY
from gridemis.fields.meaning.scripts import Multiple, Statement, multiple_of, statements_in

HOURS_OF_STEPS = (1, 3, 6, 24)  # the usual ones, up to a day

# Carbon's share of fuel, of CO and of CO2, and the bases of NOx.
_BASES = (0.45, 0.46, 0.47, 0.48, 0.49, 28 / 12, 44 / 12, 46 / 30, 30 / 14, 46 / 14)
_TIMES = (12, 24, 30, 365, 3600, SECONDS_PER_DAY, 30 * SECONDS_PER_DAY, 365 * SECONDS_PER_DAY)
_PREFIXES = (100, 1e3, 1e4, 1e6, 1e9, 1e12)
_NEAR = 0.015
_LARGEST_SCALE = 5  # inventories scale their aerosols by up to 4.5


@frozen
class Constants:
    """They are judged by their product, since they may cancel.

    >>> Constants.of(["mulc,1000", "expr,co=co*12/28/1000"]).change_units, Constants.of(["mulc,1.2"]).change_units
    (True, False)
    """

    product: float = 1
    steps: tuple[str, ...] = ()
    other_formula: str | None = None  # one that made the field, and is no sum of products

    @classmethod
    def of(cls, operators: Sequence[str], name: str = "", others: Collection[str] = ()) -> "Constants":
        """For the variable `name`, in a file that also has `others`. A formula may know it by an earlier name."""
        unnamed = cls()  # of the variables that no formula has made
        made: dict[str, Constants] = {}
        for operator in operators:
            verb, _, arguments = operator.partition(",")
            if verb in ("mulc", "divc") and (number := multiple_of(arguments, {}, Multiple())):
                factor = number.constant if verb == "mulc" else 1 / number.constant
                unnamed = unnamed._times(factor, operator)
                made = {target: before._times(factor, operator) for target, before in made.items()}
            elif verb in ("mul", "ifthen", "ifnotthen"):  # an earlier formula may have made its mask
                made = {target: replace(before, other_formula=None) for target, before in made.items()}
            elif verb in ("expr", "aexpr", "ncap2"):
                for statement in statements_in(arguments):
                    made[statement.target] = _after(verb, statement, made, unnamed)
        renamed = [constants for target, constants in made.items() if target not in others]
        return made.get(name) or (renamed[-1] if renamed else unnamed)

    def _times(self, factor: float, operator: str) -> "Constants":
        return Constants(self.product * factor, (*self.steps, operator[:60]), self.other_formula)

    @property
    def evidence(self) -> str:
        return f"{', '.join(dict.fromkeys(self.steps))} in its history"

    @property
    def change_units(self) -> bool:
        return self._is_any_of((*_BASES, *_TIMES, *_PREFIXES), _NEAR)

    @property
    def only_scale(self) -> bool:
        """Whether they are taken as meant to make the fires larger or smaller."""
        return 1 / _LARGEST_SCALE <= self.product <= _LARGEST_SCALE and not self.change_units

    @property
    def days_of_a_month(self) -> float | None:
        """The one length, such as 30 or 30.4, by which they convert to months or from them."""
        lengths_of_a_day = [unit * prefix for unit in (1, SECONDS_PER_DAY) for prefix in (1e-3, 1, 1e3)]
        for number in (self.product, 1 / self.product):
            for one_day in lengths_of_a_day:
                if 30 - 1e-6 < number / one_day < 31 + 1e-6:
                    return round(number / one_day, 4)
        return None

    @property
    def make_a_day_of_a_second(self) -> bool:
        return self.seconds == SECONDS_PER_DAY

    @property
    def seconds(self) -> int | None:
        """The usual step, from an hour to a day, whose amount they make of a rate per second."""
        for hours in HOURS_OF_STEPS:
            if any(math.isclose(self.product, hours * 3600 * prefix) for prefix in (1e-9, 1e-6, 1e-3, 1, 1e3)):
                return hours * 3600
        return None

    def _is_any_of(self, sizes: tuple[float, ...], within: float) -> bool:
        return any(math.isclose(self.product, size**power, rel_tol=within) for size in sizes for power in (1, -1))


def _after(verb: str, statement: Statement, made: dict[str, Constants], unnamed: Constants) -> Constants:
    """The constants of a statement's variable, with those of the variables that it was made from."""
    step = f"{verb} {statement.text}"[:60]
    known = {name: None if found.other_formula else Multiple(found.product) for name, found in made.items()}
    multiple = multiple_of(statement.value, known, Multiple(unnamed.product))
    sources = [found for name, found in made.items() if name in statement.value] or [unnamed]
    if multiple is None:
        formulas = (found.other_formula for found in sources if found.other_formula)
        return Constants(other_formula=next(formulas, step))
    steps = [earlier for found in sources for earlier in found.steps]
    return Constants(multiple.constant, tuple(dict.fromkeys([*steps, step])))

"""The constants that cdo and nco multiplied a field by, and whether they look like a change of its units."""

import math
import re

from gridemis.core.frozen import frozen
from gridemis.core.periods import SECONDS_PER_DAY

_NUMBER = r"\d*\.?\d+\.?(?:[eE][+-]?\d+)?"
_BASES = (0.45, 0.48, 28 / 12, 44 / 12, 46 / 30, 30 / 14, 46 / 14)  # carbon's share of fuel, CO, CO2; NOx's bases
_TIMES = (12, 24, 30, 365, 3600, SECONDS_PER_DAY, 30 * SECONDS_PER_DAY, 365 * SECONDS_PER_DAY)
_PREFIXES = (100, 1e3, 1e4, 1e6, 1e9, 1e12)
_NEAR = 0.015


@frozen
class Constants:
    """They are judged by their product, since they may cancel.

    >>> Constants.of(["mulc,1000", "expr,co=co*12/28/1000"]).change_units, Constants.of(["mulc,1.2"]).change_units
    (True, False)
    """

    product: float = 1
    evidence: str = ""

    @classmethod
    def of(cls, operators: list[str]) -> "Constants":
        product, evidence = 1.0, []
        for operator in operators:
            name, _, arguments = operator.partition(",")
            if name in ("mulc", "divc"):
                expression = ("*" if name == "mulc" else "/") + arguments
            else:
                expression = arguments if name in ("expr", "aexpr", "ncap2") else ""
            for sign, number in re.findall(rf"(?<!\*)([*/]) ?({_NUMBER})", expression):
                constant = float(number) or 1
                product *= constant if sign == "*" else 1 / constant
                evidence.append(operator[:60])
        return cls(product, f"{', '.join(dict.fromkeys(evidence))} in its history")

    @property
    def change_units(self) -> bool:
        """Any other constant is taken as meant to scale the field."""
        return self._is_any_of((*_BASES, *_TIMES, *_PREFIXES), _NEAR)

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
        for hours in (1, 3, 6, 24):
            if any(math.isclose(self.product, hours * 3600 * prefix) for prefix in (1e-9, 1e-6, 1e-3, 1, 1e3)):
                return hours * 3600
        return None

    def _is_any_of(self, sizes: tuple[float, ...], within: float) -> bool:
        return any(math.isclose(self.product, size**power, rel_tol=within) for size in sizes for power in (1, -1))

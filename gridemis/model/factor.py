"""What an emission factor is, whichever method gave it.

A factor is a sum of terms. A term is a coefficient times responses to quantities such as MCE. Dry matter times a
term's gridded responses is a *driver*, so every species is a weighted sum of a few drivers. Terms remember which
measurements they rest on, which lets a ratio share the error of its reference.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from gridemis.core.arrays import Array
from gridemis.core.digests import digest
from gridemis.core.errors import InputError
from gridemis.core.frozen import frozen
from gridemis.core.periods import Month, Period, months_between
from gridemis.core.species import Species
from gridemis.grids.regions import Region
from gridemis.model.fires import CategoryFires, Origin
from gridemis.text.paths import RecipePath
from gridemis.text.settings import GridFile, Settings

LARGEST_LIKELY_SCALE = 20  # a larger scale factor is more likely a percentage, or a slip in units


@frozen
class Quantity:
    """Something that may be a number or a grid, and the values that it can take."""

    name: str
    units: Literal["1", "%", "kg/m2"] = "1"
    most: float = math.inf
    zero_is_missing: bool = False

    def refuses(self, values: Array) -> Array:
        too_low = values <= 0 if self.zero_is_missing else values < 0
        wrong: Array = too_low | (values > self.most) | ~np.isfinite(values)
        return wrong

    @property
    def allowed(self) -> str:
        low = "above 0" if self.zero_is_missing else "0 or more"
        return low if self.most == math.inf else f"{low} and at most {self.most:g}"

    def check(self, value: float) -> float:
        if self.refuses(np.array(value)):
            raise InputError(f"{self.name} must be {self.allowed}, not {value:g}.")
        return value


@frozen
class FieldRequest:
    """A field to be taken at the burning cells. Where it is confined to a region, it is 1 elsewhere."""

    value: GridFile | float
    quantity: Quantity
    intercept: float = 0  # with the slope, turns CE into MCE
    slope: float = 1
    region: Region | None = None
    outside: Region | None = None

    @cached_property
    def name(self) -> str:
        """From the settings as they are written, so that it stays the same when the recipe's folder is moved."""
        parts = [self.value, self.intercept, self.slope, self.region, self.outside]
        settings = [part.plain() if isinstance(part, Settings) else part for part in parts]
        return f"{self.quantity.name} {digest(settings)[:12]}"

    def paths(self) -> list[RecipePath]:
        parts = [self.value, self.region, self.outside]
        return [path for part in parts if isinstance(part, Settings) for path in part.paths()]


@frozen
class SampledField:
    """Stands for the values that a `FieldRequest` gives at the fires."""

    name: str


class Response(NamedTuple):
    """A function of one quantity, which is a number or a sampled field.

    A line is max(intercept + slope * x, floor * x), so it is never negative. Odds are (1 - x) / x.
    """

    argument: float | SampledField
    intercept: float = 0
    slope: float = 1
    floor: float = 0
    odds: bool = False
    of_mce: bool = False
    label: str = ""  # for a line that the user should hear of where it is clipped or extrapolated
    low: float = 0  # with `high`, the range that the line was fitted over
    high: float = 1

    def at(self, x: Any) -> Any:
        return (1 - x) / x if self.odds else np.maximum(self.intercept + self.slope * x, self.floor * x)

    @property
    def field(self) -> str | None:
        """The sampled field's name. None where the argument is a number."""
        return self.argument.name if isinstance(self.argument, SampledField) else None

    @property
    def gridded(self) -> bool:
        return isinstance(self.argument, SampledField)

    def argument_at(self, fires: CategoryFires) -> Array:
        if isinstance(self.argument, SampledField):
            return fires.sampled[self.argument.name].astype(float)
        return np.full(len(fires.cells), self.argument)


class ErrorSource(NamedTuple):
    """The uncertainty of one published number. Terms that name the same number share its error."""

    name: str
    kind: Literal["sd", "range", "single", "unknown"]
    relative: float = 0  # the standard deviation, or half the range, over the value
    middle: float = 1  # the middle of a range, over the value


class Term(NamedTuple):
    coefficient: float
    responses: tuple[Response, ...] = ()
    errors: tuple[ErrorSource, ...] = ()
    given: str | None = None  # the inventory's own species that it multiplies; None for dry matter
    part: str | None = None  # in a mechanism's sum, the table's species that it comes from, if a scale rule names that

    def times(
        self, number: float = 1, responses: Iterable[Response] = (), errors: Iterable[ErrorSource] = ()
    ) -> "Term":
        responses, errors = (*self.responses, *responses), (*self.errors, *errors)
        return Term(self.coefficient * number, responses, errors, self.given, self.part)

    def driver(self, category: str) -> "Driver":
        return Driver(category, self.gridded, self.given)

    @property
    def constant(self) -> float:
        """The coefficient times the responses to plain numbers."""
        values = [float(response.at(response.argument)) for response in self.responses if not response.gridded]
        return self.coefficient * math.prod(values)

    @property
    def gridded(self) -> tuple[Response, ...]:
        return tuple(response for response in self.responses if response.gridded)


@frozen
class Factor:
    """In g, or in particles, per kg of dry matter or of a given species."""

    terms: tuple[Term, ...]
    source: str
    estimate: bool = False

    @property
    def value(self) -> float | None:
        """None where it differs from cell to cell, or rests on the inventory's own species."""
        if any(term.gridded or term.given for term in self.terms):
            return None
        return sum(term.constant for term in self.terms)

    def times(
        self,
        number: float = 1,
        responses: tuple[Response, ...] = (),
        errors: tuple[ErrorSource, ...] = (),
        source: str = "",
    ) -> "Factor":
        terms = tuple(term.times(number, responses, errors) for term in self.terms)
        return Factor(terms, source or self.source, self.estimate)

    @staticmethod
    def sum(factors: Iterable["Factor"], source: str) -> "Factor":
        parts = list(factors)
        return Factor(tuple(t for part in parts for t in part.terms), source, any(p.estimate for p in parts))


class Driver(NamedTuple):
    """A category's dry matter, or a species that the inventory gives for it, times gridded responses."""

    category: str
    responses: tuple[Response, ...] = ()
    given: str | None = None

    @property
    def origin(self) -> Origin:
        return Origin(self.category, self.given)

    def of(self, fires: CategoryFires) -> Array:
        values = fires.mass
        for response in self.responses:
            values = values * response.at(response.argument_at(fires))
        return values


def amount(coefficients: Mapping[Driver, float], sums: Mapping[Driver, float]) -> float:
    """kg, or particles, from an emission's coefficients and its drivers' sums."""
    return math.fsum(value * sums.get(driver, 0) for driver, value in coefficients.items())


class Scale(NamedTuple):
    """A scale factor on one category of one species."""

    category: str
    period: Period
    number: float
    responses: tuple[Response, ...]
    label: str
    part: str | None = None  # only on the terms of this part


@frozen
class Emission:
    """All that turns the input into one output species."""

    species: Species
    factors: Mapping[str, Factor]
    scales: tuple[Scale, ...] = ()
    # By category, where the input is a species: the factor that it was divided by to give dry matter.
    divisors: Mapping[str, Factor] = field(default_factory=dict)

    def scales_in(self, month: Month) -> tuple[Scale, ...]:
        return tuple(self.scales[position] for position in self._positions_in([month])) if self.scales else ()

    def _positions_in(self, months: Iterable[Month]) -> list[int]:
        """Where in `scales` those of some months are."""
        dated, open_ended = self._scale_calendar
        positions: set[int] = set()
        for month in months:
            positions.update(dated.get(month, ()))
            positions.update(position for position in open_ended if month in self.scales[position].period)
        return sorted(positions)

    @cached_property
    def _scale_calendar(self) -> tuple[dict[Month, list[int]], list[int]]:
        """The scale factors of up to a year by month, and all others, so that a month need not look at every one."""
        dated: dict[Month, list[int]] = {}
        open_ended = []
        for position, scale in enumerate(self.scales):
            first, last = scale.period.first, scale.period.last
            if first and last and last.year == first.year:
                for month in months_between(first, last):
                    dated.setdefault(month, []).append(position)
            else:
                open_ended.append(position)
        return dated, open_ended

    def terms(self, month: Month) -> list[tuple[str, Term]]:
        """Each category's terms in a month, scaled, in kg or particles per kg."""
        terms, of_month = [], self.scales_in(month)
        for category, factor in self.factors.items():
            of_category = [scale for scale in of_month if scale.category == category]
            for term in factor.terms:
                scales = [scale for scale in of_category if scale.part in (None, term.part)]
                number = math.prod(scale.number for scale in scales) / (1 if self.species.counted else 1000)
                responses = [response for scale in scales for response in scale.responses]
                terms.append((category, term.times(number, responses)))
        return terms

    def coefficients(self, month: Month) -> dict[Driver, float]:
        """What each driver is multiplied by. Months with the same scale factors share these."""
        scales = self.scales_in(month)
        if scales not in self._coefficients_by_scales:
            row: dict[Driver, float] = {}
            for category, term in self.terms(month):
                driver = term.driver(category)
                row[driver] = row.get(driver, 0) + term.constant
            self._coefficients_by_scales[scales] = row
        return self._coefficients_by_scales[scales]

    def weighted(self, month: Month, weights: Mapping[str, float] | None) -> dict[Driver, float]:
        """The coefficients of a share of each category. With no weights, of the whole."""
        coefficients = self.coefficients(month)
        if weights is None:
            return coefficients
        return {driver: value * weights.get(driver.category, 0) for driver, value in coefficients.items()}

    @cached_property
    def _coefficients_by_scales(self) -> dict[tuple[Scale, ...], dict[Driver, float]]:
        return {}

    def responses(self) -> set[tuple[str, Response]]:
        """Every response that is used, with its category."""
        used = {(scale.category, response) for scale in self.scales for response in scale.responses}
        for category, factor in self.factors.items():
            used.update((category, response) for term in factor.terms for response in term.responses)
        return used

    def during(self, months: Iterable[Month]) -> "Emission":
        """Without the scale factors of other months."""
        positions = self._positions_in(months) if self.scales else []
        if len(positions) == len(self.scales):
            return self
        return replace(self, scales=tuple(self.scales[position] for position in positions))

    def field_names_in(self, month: Month) -> set[str]:
        """The sampled fields that a month uses."""
        scaled = {response.field for scale in self.scales_in(month) for response in scale.responses if response.field}
        return scaled | self._factor_field_names

    @cached_property
    def _factor_field_names(self) -> set[str]:
        terms = [term for factor in self.factors.values() for term in factor.terms]
        return {response.field for term in terms for response in term.responses if response.field}

    @cached_property
    def given(self) -> frozenset[str]:
        """The inventory's own species that it is made from."""
        return frozenset(term.given for factor in self.factors.values() for term in factor.terms if term.given)

    @property
    def needs_dry_matter(self) -> bool:
        return any(term.given is None for factor in self.factors.values() for term in factor.terms)


@dataclass
class FieldRequests:
    """The fields that a recipe needs, each under a name of its own."""

    by_name: dict[str, FieldRequest] = field(default_factory=dict)

    def add(self, request: FieldRequest) -> SampledField:
        """Two files of rules may each write the same path and mean different files. Those get different names."""
        name, number = request.name, 1
        while self.by_name.setdefault(name, request) != request:
            number += 1
            name = f"{request.name} {number}"
        return SampledField(name)

"""A gridded posterior, summed into reference totals."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from gridemis.analysis.coverage import OutputCoverage
from gridemis.analysis.directory import OutputDirectory
from gridemis.analysis.overlay import Footprint, Overlay
from gridemis.analysis.references import GLOBAL, Reference
from gridemis.analysis.scope import on_our_basis
from gridemis.core.arrays import Array
from gridemis.core.errors import InputError, listing
from gridemis.core.frozen import frozen_by_identity
from gridemis.core.periods import Month, describe, describe_spans
from gridemis.core.species import known_species
from gridemis.fields.files.container import Variable
from gridemis.fields.meaning.evidence import FieldFile
from gridemis.fields.meaning.substances import species_named, stated_substance
from gridemis.fields.meaning.times import EVERY_YEAR
from gridemis.fields.posterior import Months, Posterior, stores_of
from gridemis.grids.latlon import LatLonGrid
from gridemis.grids.regions import Box, Region
from gridemis.text.settings import GridFile

Step = Literal["year", "month"]

_KG_PER_TG = 1e9
_NOTABLE_SHARE = 1e-4
_FAR_FROM_ONE_MONTH, _NEAR_THE_YEAR = 5, 2  # as factors
_OF_FIRES = re.compile(r"fire|biomass_?burn|bio_?burn|biob\b|gfed|gfas|qfed|finn|(?<![a-z])bb(?![a-z])", re.IGNORECASE)
_PRIOR_ALONE = re.compile(r"(?is)(?!.*post)(a )?prior")
_OF_ALL_SOURCES = re.compile(r"Emis[A-Za-z0-9]+_Total")  # as HEMCO names that diagnostic


@frozen_by_identity
class PosteriorField:
    """One species of a posterior beside the outputs, on the posterior's grid and the outputs' mass basis.

    The arrays are (latitude, longitude), summed over the months, and NaN where the two are never compared.
    """

    label: str
    species: str  # as the outputs name it
    reading: str  # what its numbers were taken to mean, and why
    grid: LatLonGrid
    months: tuple[Month, ...]
    posterior_kg: Array
    prior_kg: Array
    whole: list[Reference]  # its totals wherever it is compared, for each period
    by_region: list[Reference]

    @property
    def box(self) -> Box | None:
        """Its extent, where that is not the globe."""
        return _extent(self.grid)


def read_posterior(
    outputs: OutputDirectory,
    settings: GridFile,
    regions: Mapping[str, Region],
    species: str | None = None,
    step: Step | None = None,
    only_that_species: bool = False,
) -> list[PosteriorField]:
    """Over the months that both hold: together, or by `step`. `species` is for a field whose name does not tell."""
    found = []
    for name, variable in _variables(outputs, settings, species).items():
        if only_that_species and name != species:
            continue
        posterior = _opened(outputs, settings.model_copy(update={"variable": variable}), name)
        outputs.warn(*posterior.warnings)
        source = Path(str(settings.path)).name
        found.append(_Summing(outputs, posterior, name, regions, source).field(step))
    return found


def _opened(outputs: OutputDirectory, settings: GridFile, species: str) -> Posterior:
    """A lone step on 1 January may be a month or a year. If the file does not say, the outputs' own totals may."""
    known = known_species(outputs.species[species].long_name)
    substance = known.name if known else species
    as_read = Posterior.open(settings, substance)
    if as_read.reading.interval.evidence != "no evidence" or len(as_read.spans) != 1:
        return as_read
    first = as_read.spans[0][0]
    if first.month != 1 or not set(outputs.whole_months(species)) >= {first.plus(step) for step in range(12)}:
        return as_read
    times_january = _times_the_outputs(outputs, as_read, species)
    if times_january < _FAR_FROM_ONE_MONTH:
        return as_read
    as_year = Posterior.open(settings.model_copy(update={"time_step": "year"}), substance)
    times_year = _times_the_outputs(outputs, as_year, species)
    if not 1 / _NEAR_THE_YEAR < times_year < _NEAR_THE_YEAR:
        return as_read
    outputs.warn(
        f"{as_year.label} has one step, and does not say what it covers. It is taken as all of {first.year}, since it "
        f"is {times_year:.2g} times the outputs' year and {times_january:.2g} times their January. "
        "Set time_step to year or month."
    )
    return as_year


def _times_the_outputs(outputs: OutputDirectory, posterior: Posterior, species: str) -> float:
    """The mass of a posterior's first span over the outputs' own, where the two can be compared."""
    footprint, months = Footprint(OutputCoverage(outputs), posterior.grid), posterior.spans[0]
    kg = posterior.read(months).kg
    is_compared = footprint.within_outputs & ~np.isnan(kg)
    prior_kg = Overlay(footprint, species, []).share_out(months, kg).prior[is_compared].sum()
    return float(kg[is_compared].sum() / prior_kg) if prior_kg else np.inf


def _variables(outputs: OutputDirectory, settings: GridFile, species: str | None) -> dict[str, str]:
    """The posterior's variable for each species of the outputs that it has."""
    file = FieldFile.open(stores_of(settings.path)[0], settings)
    chosen = settings.variable or file.store.main
    fields = [file.store.need(chosen)] if chosen else file.fields
    emissions = [variable for variable in fields if variable.short_name.lower() not in ("area", "cell_area")]
    candidates: dict[str, list[Variable]] = {}
    for variable in emissions:
        name = _species_of(outputs, variable)
        if len(emissions) == 1 and settings.quantity:
            name = outputs.find(stated_substance(settings.quantity))
        elif len(emissions) == 1 and name is None:
            name = _species_by_default(outputs, variable, species)
        if name:
            candidates.setdefault(name, []).append(variable)
    narrowed = {name: _of_fires(name, variables) for name, variables in candidates.items()}
    if not narrowed or any(len(variables) > 1 for variables in narrowed.values()):
        raise InputError(
            f"{settings.path} holds {listing(variable.name for variable in fields)}, which are not one field for each "
            "species of the outputs. Give it as FILE:VARIABLE, with one --species if the name does not tell."
        )
    for (variable,) in narrowed.values():
        if doubt := _doubt_of_choice(file, variable, str(settings.path), is_named=bool(chosen)):
            outputs.warn(doubt)
    return {name: variable.name for name, (variable,) in narrowed.items()}


def _doubt_of_choice(file: FieldFile, variable: Variable, path: str, is_named: bool) -> str | None:
    confirm = "Name it as FILE:VARIABLE to confirm that it is the one to use."
    if not is_named:
        if other := _other_than_a_posterior(variable):
            return f"{variable.name} in {path} may hold {other}. {confirm}"
        if _PRIOR_ALONE.match(file.store.text("title")) and not _posterior_among([variable]):
            return f"{path} is called a prior in its title. {confirm}"
    if _is_a_prior(variable) and (beside := _posterior_among(file.fields)):
        return (
            f"{variable.name} in {path} is called a prior, and is used although the file also holds {beside}. Name "
            "that one to compare with the inversion's result."
        )
    return None


def _other_than_a_posterior(variable: Variable) -> str | None:
    """What else its names suggest than an inversion's result for fires."""
    names = f"{variable.short_name} {variable.text('long_name')}".lower()
    has_other_sources = re.search(r"anthro|fossil|biogenic|all sources", names) and not _OF_FIRES.search(names)
    if has_other_sources or _OF_ALL_SOURCES.fullmatch(variable.short_name):
        return "other sources than fires"
    return "an inversion's prior" if _is_a_prior(variable) else None


def _posterior_among(variables: list[Variable]) -> str | None:
    return next((variable.name for variable in variables if "post" in variable.short_name.lower()), None)


def _is_a_prior(variable: Variable) -> bool:
    names = f"{variable.short_name} {variable.text('long_name')}".lower()
    return "prior" in names and "post" not in names


def _species_of(outputs: OutputDirectory, variable: Variable) -> str | None:
    """By its name, such as EmisCO_BioBurn, or its units, such as kg CO m-2 s-1."""
    words = re.split(r"[\s_/]+", re.sub(r"(?i)^emis(?=[A-Z])|^kg", "", variable.short_name))
    words += re.findall(r"g ?([A-Z]\w+)", variable.units)
    return next(filter(None, map(outputs.find, words)), None)


def _species_by_default(outputs: OutputDirectory, variable: Variable, asked_for: str | None) -> str | None:
    """A lone field is the species that was asked for, unless its description speaks only of others."""
    spoken_of = [
        outputs.find("NOx" if name == "NO" else name) or outputs.find(name) for name in species_named(variable)
    ]
    if asked_for is None:
        return spoken_of[0] if len(spoken_of) == 1 else None
    return asked_for if not spoken_of or asked_for in spoken_of else None


def _of_fires(species: str, variables: list[Variable]) -> list[Variable]:
    """Of a species' fields, those of fires beside other sources, or else the whole beside its categories.

    A prior is never chosen over a field that is called a posterior.
    """
    of_fires = [variable for variable in variables if _OF_FIRES.search(variable.short_name)]
    whole = [variable for variable in variables if variable.short_name == species]
    chosen = of_fires or whole or variables
    return variables if _posterior_among(variables) and all(map(_is_a_prior, chosen)) else chosen


def _extent(grid: LatLonGrid) -> Box | None:
    if grid.is_global:
        return None
    south, north = grid.lat_edges[[0, -1]].tolist()
    if grid.wraps:
        return Box(south=south, north=north)
    west, east = grid.lon_edges[[0, -1]].tolist()
    return Box(
        south=south, north=north, west=west + 360 if west < -180 else west, east=east - 360 if east > 360 else east
    )


class _Summing:
    """One species of a posterior, read a month or a year at a time."""

    def __init__(
        self, outputs: OutputDirectory, posterior: Posterior, species: str, regions: Mapping[str, Region], source: str
    ) -> None:
        self.outputs, self.posterior, self.species = outputs, posterior, species
        self.regions, self.source = regions, source
        self.footprint = Footprint(OutputCoverage(outputs), posterior.grid)
        self.overlay = Overlay(self.footprint, species, list(regions.values()))
        size = posterior.grid.size
        self.posterior_kg, self.prior_kg, self.is_compared = np.zeros(size), np.zeros(size), np.zeros(size, bool)
        self.kg_outside = 0.0  # of the posterior, beyond the outputs
        self.prior_kg_without_value = 0.0

    def field(self, step: Step | None) -> PosteriorField:
        spans = self._common_spans(step)
        totals = {span: self._add(span) for span in spans}
        self._tell_what_is_left_out()
        periods: dict[object, list[Months]] = {}
        for span in spans:
            periods.setdefault({"year": span[0].year, "month": span[0], None: None}[step], []).append(span)
        whole, by_region = [], []
        for period in periods.values():
            months = tuple(month for span in period for month in span)
            whole_kg, *regions_kg = np.sum([totals[span] for span in period], axis=0).tolist()
            whole.append(self._reference(whole_kg, months, self._name_of_whole(), ()))
            for (name, region), kg in zip(self.regions.items(), regions_kg, strict=True):
                by_region.append(self._reference(kg, months, name, (region,)))
        to_our_basis = on_our_basis(self.outputs, Reference(self.posterior.substance, 1.0, self.source)).value
        shape = self.posterior.grid.shape
        return PosteriorField(
            label=self.posterior.label,
            species=self.species,
            reading=self.posterior.reading.describe(),
            grid=self.posterior.grid,
            months=tuple(month for span in spans for month in span),
            posterior_kg=np.where(self.is_compared, self.posterior_kg * to_our_basis, np.nan).reshape(shape),
            prior_kg=np.where(self.is_compared, self.prior_kg, np.nan).reshape(shape),
            whole=whole,
            by_region=by_region,
        )

    def _common_spans(self, step: Step | None) -> list[Months]:
        """The posterior's months or years of which the outputs hold every day."""
        held = set(self.outputs.whole_months(self.species))
        spans = self.posterior.spans
        if any(span[0].year == EVERY_YEAR for span in spans):
            years = sorted({month.year for month in held})
            spans = [tuple(Month(year, month.month) for month in span) for year in years for span in spans]
        common = [span for span in spans if held.issuperset(span)]
        label = self.posterior.label
        if not common:
            its_months = describe(month for span in spans for month in span) or "no whole month"
            raise InputError(
                f"{label} holds {its_months}; the outputs {describe_spans(self.outputs.spans(self.species))}. "
                "Run that period whole."
            )
        if step == "month" and any(len(span) > 1 for span in common):
            raise InputError(f"{label} holds whole years, so it gives no factor for each month. Use --by year.")
        return common

    def _add(self, months: Months) -> Array:
        """The kg in all that is compared, and then in each region."""
        mass = self.posterior.read(months)
        self.outputs.warn(*mass.warnings)
        has_no_value = np.isnan(mass.kg)
        self.footprint.leave_out(months, has_no_value)
        is_compared = self.footprint.cells_in(months[0])
        kg = np.where(is_compared, mass.kg, 0)
        shared = self.overlay.share_out(months, kg)
        self.is_compared |= is_compared
        self.posterior_kg += kg
        self.prior_kg += shared.prior * is_compared
        self.kg_outside += float(mass.kg[~is_compared & ~has_no_value].sum())
        self.prior_kg_without_value += float(shared.prior[has_no_value].sum())
        return np.array([kg.sum(), *shared.by_region])

    def _tell_what_is_left_out(self) -> None:
        label, coverage = self.posterior.label, self.footprint.coverage
        if not self.footprint.within_outputs.any():
            raise InputError(f"No cell of {label} lies wholly within the outputs ({coverage}). Run a larger domain.")
        if not self.is_compared.any():
            raise InputError(f"{label} has no value within the outputs. Check the variable and its fill value.")
        prior_kg = self.prior_kg.sum() + self.prior_kg_without_value
        if self.prior_kg_without_value > _NOTABLE_SHARE * prior_kg:
            self.outputs.warn(
                f"{label} has no value (NaN) where the outputs emit {self.prior_kg_without_value / prior_kg:.2%} of "
                f"their {self.species}. Those cells are left out of both totals. If NaN means no fire, fill it with 0."
            )
        posterior_kg = abs(self.posterior_kg.sum()) + abs(self.kg_outside)
        if abs(self.kg_outside) > _NOTABLE_SHARE * posterior_kg:
            self.outputs.warn(
                f"{label} has {self.kg_outside / _KG_PER_TG:.4g} Tg ({abs(self.kg_outside) / posterior_kg:.2%}) in "
                f"cells that do not lie wholly within the outputs ({coverage}). They are left out of both totals."
            )

    def _name_of_whole(self) -> str:
        if not self.footprint.within_outputs.all():
            return "the area that both cover"
        box = _extent(self.posterior.grid)
        return str(box) if box else GLOBAL

    def _reference(self, kg: float, months: Months, name: str, regions: Sequence[Region]) -> Reference:
        return Reference(
            species=self.posterior.substance,
            value=kg / _KG_PER_TG,
            source=self.source,
            months=months,
            region=name,
            place=(*regions, self.footprint),
            kind="gridded posterior",
            note=f"{self.posterior.label}, read as {self.posterior.reading.describe()}.",
        )

"""A recipe with its input opened and its factors resolved: all that is known before any field is read."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from gridemis.core.digests import digest
from gridemis.core.errors import InputError, listing, under
from gridemis.core.frozen import frozen
from gridemis.core.periods import Period, Span
from gridemis.core.version import __version__
from gridemis.emissions.timing import Timing
from gridemis.formats.base import Format
from gridemis.formats.registry import format_of
from gridemis.grids.cells import Grid
from gridemis.grids.latlon import LatLonGrid
from gridemis.grids.regrid import Regridder
from gridemis.inputs.series import Series
from gridemis.pipeline.monthly import Loaders
from gridemis.pipeline.selection import Selection
from gridemis.recipe import Recipe
from gridemis.store import ledger
from gridemis.store.records import Extent, Provenance
from gridemis.text.documents import Document

# Stored outputs hold digests of these whether they were set or not. Any other key counts only where it is set.
_FIRST_OUTPUT_KEYS = {"format", "split", "frequency", "diurnal_profile", "by_category", "calendar", "injection"}


@frozen
class Domain:
    """One output grid. Only WRF-Chem's nests make more than one."""

    name: str  # blank where the format has no nests
    regridder: Regridder
    settings: str  # digest of all that shapes a file, given its fires and its factors


@dataclass
class Job:
    document: Document
    recipe: Recipe
    series: Series
    spans: list[Span]  # those asked for in this run
    selection: Selection
    loaders: Loaders
    format: Format
    domains: list[Domain]
    warnings: list[str]

    @classmethod
    def of(cls, document: Document, recipe: Recipe, series: Series, period: Period) -> "Job":
        output = format_of(recipe.output, recipe.mechanism.written if recipe.mechanism else "")
        if not output.by_day:
            period = period.on_monthly_data()
        if period.cuts_a_month and not output.by_day:
            raise InputError(
                f"{period} is not a period of whole months, which format: {recipe.output.format} needs. "
                "Write it like 2015, 2015-07, 2015-01/2016-06 or 2020-01/.",
                ("period",),
            )
        selection = Selection.of(recipe, series)
        selection.keep(output.takes, recipe.output.format, output.why_not_taken)
        if output.for_model and recipe.mass_basis:
            raise InputError(
                "A model would misread another mass basis. Remove this, or use format: cf.", ("mass_basis",)
            )
        loaders = Loaders.of(series, selection, _timing_of(output), output.by_day)
        spans = loaders.series.spans(period, output.by_day)
        domains = _domains(recipe, series.grid, output)
        warnings = recipe.grid.swapped_sides() if recipe.grid else []
        for domain in domains:
            warnings += output.check(recipe.grid is not None, domain.regridder.window, spans, selection.emissions)
        for rule in recipe.output.injection or ():
            warnings += selection.missed_by("injection", rule.categories, rule.species)
        if output.for_model and not recipe.mechanism:
            warnings.append(
                "No mechanism is set, so species keep the tables' names, and the model ignores those that it lacks."
            )
        warnings += _idle_scale_rules(selection, series)
        return cls(document, recipe, loaders.series, spans, selection, loaders, output, domains, warnings)

    @property
    def directory(self) -> Path:
        return self.recipe.output.directory.path

    @property
    def recipe_period(self) -> Period:
        """The recipe's own, of which this run may do only a part."""
        period = self.recipe.period or Period()
        return period if self.format.by_day else period.on_monthly_data()

    @cached_property
    def input_keys(self) -> dict[str, object]:
        """Those that are set, so that a key which a later version adds changes nothing."""
        settings = self.recipe.input
        return settings.plain("path", *(type(settings).model_fields.keys() - settings.model_fields_set))

    def provenance(self, domain: Domain) -> Provenance:
        source, window = self.series.grid, domain.regridder.window
        regional = [grid for grid in (source, window) if isinstance(grid, LatLonGrid) and not grid.is_global]
        return Provenance(
            program=f"gridemis {__version__}",
            recipe=self.document.text,
            format=self.recipe.output.format,
            input_layout=self.series.scan.layout,
            input_grid=str(source),
            output_grid=f"{window.name} {window}".strip(),
            categories=self.series.categories,
            extents=[Extent(*grid.lat_edges[[0, -1]].tolist(), *grid.lon_edges[[0, -1]].tolist()) for grid in regional],
            input_keys=self.input_keys,
            output_keys=_output_keys(self.recipe),
            window_file=ledger.grid_file_name(window),
            grid_file=ledger.grid_file_name(domain.regridder.written),
            has_dry_matter=self.loaders.reads_dry_matter,
        )


def _timing_of(output: Format) -> Timing:
    return Timing(output.steps_per_day, output.settings.calendar, output.diurnal_profile, output.fallback_profile)


def _output_keys(recipe: Recipe) -> dict[str, object]:
    output = recipe.output
    unset = type(output).model_fields.keys() - output.model_fields_set - _FIRST_OUTPUT_KEYS
    return output.plain("directory", "model_path", *unset)


def _domains(recipe: Recipe, source: LatLonGrid, output: Format) -> list[Domain]:
    with under("grid"):
        windows: list[Grid] = [source]
        if recipe.grid:
            windows = recipe.grid.grids(source) if output.has_nests else [recipe.grid.grid(source)]
        regridders = [Regridder.between(source, window, output.grid(window)) for window in windows]
    domains = []
    for regridder in regridders:
        shaping = [_output_keys(recipe), regridder.window.fingerprint, regridder.written.fingerprint]
        also = [part for part in (output.revision, output.also_shaped_by(regridder.window)) if part]
        domains.append(Domain(output.domain(regridder.window), regridder, digest(*shaping, *also)))
    return domains


def _idle_scale_rules(selection: Selection, series: Series) -> list[str]:
    periods = {scale.label: scale.period for emission in selection.emissions for scale in emission.scales}
    idle = [label for label, period in periods.items() if not any(month in period for month in series.pieces)]
    if not idle or series.is_climatology:
        return []
    return [f"The input has no month that these scale rules select: {listing(sorted(idle), 3)}."]

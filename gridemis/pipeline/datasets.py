"""Emissions for notebooks: a lazy Dataset in, a lazy Dataset out."""

import uuid
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import dask.array
import numpy as np
import pandas as pd
import xarray as xr
from dask.task_spec import Task, TaskRef

from gridemis.core.arrays import Array, bounds_of
from gridemis.core.errors import EmissionWarning, InputError, under
from gridemis.core.frozen import frozen
from gridemis.core.periods import Month, Period
from gridemis.emissions.kernel import MonthFlux, Row, burning_rows, rows_of, steps_of
from gridemis.emissions.timing import Timing
from gridemis.formats.cells import AREA_ATTRIBUTES, CellLayout
from gridemis.formats.cf import CfFormat, factor_lines
from gridemis.formats.settings import OutputSettings
from gridemis.grids.cells import Grid
from gridemis.grids.regrid import Regridder
from gridemis.inputs.series import Series
from gridemis.inputs.settings import ReadSettings
from gridemis.model.factor import Driver, Emission
from gridemis.model.fires import Note
from gridemis.pipeline.accounts import note_lines
from gridemis.pipeline.execution.tasks import categories_inside
from gridemis.pipeline.monthly import Loader, Loaders
from gridemis.pipeline.opening import open_dataset
from gridemis.pipeline.selection import Selection
from gridemis.recipe import Calculation, document_of

Graph = dict[Any, Task]


class _Request(Calculation):
    input: ReadSettings = ReadSettings()


def compute_emissions(dataset: xr.Dataset | xr.DataArray | pd.DataFrame, factors: Any, **keys: Any) -> xr.Dataset:
    """Monthly emissions as a lazy Dataset, with one Dask chunk for each month and species. Nothing is written.

    No field is read until the result is computed, so a category without a factor is an error only then, and only if
    it burns. What a run would warn of is an EmissionWarning.

    Args:
        dataset: The input: a Dataset, a DataArray that is named for its category, or a DataFrame of fires.
        factors: As in a recipe: a bundled table's name, a table's file, a DataFrame, or a list of layers.
        **keys: A recipe's `species`, `period`, `grid`, `mechanism`, `scale`, `mass_basis`, `missing_factors`, and
            `input` without its `path`.

    Returns:
        A flux for each species, with the attributes `units` and `mass_basis`. Multiplied by the coordinates
            `cell_area` and `seconds`, it is the kg, or the number of particles, in each cell and month.
    """
    if isinstance(dataset, xr.DataArray):
        dataset = dataset.to_dataset(name=dataset.name or "DM")
    if not isinstance(dataset, xr.Dataset | pd.DataFrame):
        raise InputError(f"The input is a {type(dataset).__name__}. Give an xarray.Dataset, or a DataFrame of fires.")
    document = document_of({"factors": factors, **keys})
    request = _Request.read(document)
    output = CfFormat(OutputSettings())
    with document.blamed():
        series = open_dataset(request, request.input, dataset)
        selection = _selection(request, series)
        loaders = Loaders.of(series, selection, Timing())
        months = _months(loaders.series, (request.period or Period()).on_monthly_data())
        with under("grid"):
            window = request.grid.grid(series.grid) if request.grid else series.grid
        regridder = Regridder.between(series.grid, window, output.grid(window))
        if not series.scan.has_points:
            regridder.prepare()
        preparing = _preparing(loaders, months, regridder)
    of_window = request.grid.swapped_sides() if request.grid else []
    _warn([*series.scan.warnings, *series.opener.warnings, *selection.warnings, *of_window])
    layout, variables = output.layout(regridder.written), {}
    on_cells = _without_coordinates(layout.field_attributes)
    for emission in selection.emissions:
        variable = output.variables(emission)[0]
        data = _lazy_flux(emission, months, preparing, layout.shape, _gap_errors(selection, emission))
        attributes = variable.attributes | on_cells | {"emission_factors": factor_lines(emission)}
        variables[variable.name] = ("time", *layout.dims), data, attributes
    coordinates = _time_coordinates(months) | _grid_coordinates(regridder.written, layout)
    result = xr.Dataset(variables, coordinates, {"Conventions": "CF-1.8", **layout.attributes})
    result["time"].encoding = {"units": f"hours since {months[0]}-01 00:00:00", "dtype": "f8", "calendar": "standard"}
    return result


def _selection(request: _Request, series: Series) -> Selection:
    selection = Selection.of(request, series)
    selection.keep(lambda species: True, "cf")
    if not request.species or request.missing_factors == "zero":
        selection.settle_gaps(dict.fromkeys(series.categories, 1))
    return selection


def _months(series: Series, period: Period) -> list[Month]:
    if period.cuts_a_month:
        raise InputError(f"{period} is not a period of whole months. Write it like 2015-07/2015-09.", ("period",))
    if series.is_climatology:
        return series.months(period)
    # Both ends are closed, since finding an unfinished last month would mean reading it.
    return series.months(Period(period.first or min(series.pieces), period.last or max(series.pieces)))


def _gap_errors(selection: Selection, emission: Emission) -> dict[str, str]:
    """By category without a factor, what to say if it burns."""
    if selection.settings.missing_factors == "zero":
        return {}
    gaps = [name for name in selection.categories if name not in emission.factors]
    return {name: str(selection.no_factor(emission.species, name, None)) for name in gaps}


def _warn(texts: list[str]) -> None:
    for text in texts:
        warnings.warn(text, EmissionWarning, stacklevel=3)


def _preparing(loaders: Loaders, months: Sequence[Month], regridder: Regridder) -> Graph:
    """A task for each month, which every species shares."""
    token, graph = uuid.uuid4().hex, {}
    for month in months:
        rows = rows_of([emission.coefficients(month) for emission in loaders.selection.emissions], False)
        key = f"prepare-{token}", str(month)
        graph[key] = Task(key, _PrepareMonth(loaders(month), rows, regridder))
    return graph


def _lazy_flux(
    emission: Emission, months: Sequence[Month], preparing: Graph, shape: tuple[int, ...], errors: Mapping[str, str]
) -> Any:
    name, graph = f"flux-{uuid.uuid4().hex}", dict(preparing)
    for position, (month, prepared) in enumerate(zip(months, preparing, strict=True)):
        key = name, position, *(0 for _ in shape)
        graph[key] = Task(key, _Field(emission.coefficients(month), shape, errors), TaskRef(prepared))
    chunks = [(1,) * len(months), *((length,) for length in shape)]
    return dask.array.Array(graph, name, tuple(chunks), np.float32)  # type: ignore[attr-defined,unused-ignore]


class _Prepared(NamedTuple):
    burning: set[str]  # the categories that burn in the output grid
    flux: MonthFlux


@frozen
class _PrepareMonth:
    load: Loader
    rows: Sequence[Row]
    regridder: Regridder

    def __call__(self) -> _Prepared:
        notes: list[Note] = []
        (burned,) = self.load.spans(notes)
        _warn([f"{burned.month}: {line}" for line in note_lines(notes)])
        rows = burning_rows(self.rows, burned)
        flux = MonthFlux(burned.span, rows).fill(steps_of(burned, rows, self.regridder, Timing()))
        return _Prepared(set(categories_inside(burned, self.regridder)), flux)


@frozen
class _Field:
    coefficients: Mapping[Driver, float]
    shape: tuple[int, ...]
    errors: Mapping[str, str]  # by category without a factor

    def __call__(self, prepared: _Prepared) -> Array:
        for name in sorted(self.errors.keys() & prepared.burning):
            raise InputError(self.errors[name])
        (step,) = prepared.flux
        field = np.zeros((1, *self.shape), np.float32)
        field.reshape(-1)[step.cells] = step.flux(prepared.flux.rows(self.coefficients))
        return field


def _time_coordinates(months: Sequence[Month]) -> dict[str, Any]:
    starts = np.array([str(month) for month in [*months, months[-1].plus(1)]], "datetime64[s]")
    seconds = np.diff(starts) / np.timedelta64(1, "s")
    return {
        "time": ("time", starts[:-1], {"standard_name": "time", "bounds": "time_bnds"}),
        "time_bnds": (("time", "bnds"), bounds_of(starts)),
        # It has no attributes, since xarray would hand them on to flux * cell_area * seconds.
        "seconds": ("time", seconds),
    }


def _grid_coordinates(grid: Grid, layout: CellLayout) -> dict[str, Any]:
    coordinates = {
        name: (dims, values, _without_coordinates(attributes)) for name, dims, values, attributes in layout.coordinates
    }
    if "cell_area" not in coordinates:
        coordinates["cell_area"] = layout.dims, grid.cell_area(), dict(AREA_ATTRIBUTES)
    return coordinates


def _without_coordinates(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """xarray writes the attribute `coordinates` itself."""
    return {name: value for name, value in attributes.items() if name != "coordinates"}

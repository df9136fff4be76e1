"""Taking regions and gridded quantities where the fires are."""

from typing import TYPE_CHECKING

import numpy as np

from gridemis.core.arrays import Array
from gridemis.core.errors import InputError
from gridemis.core.frozen import frozen
from gridemis.fields.auxiliary import AuxiliaryField
from gridemis.fields.basis_regions import basis_region_numbers
from gridemis.fields.meaning.purposes import mask_of_the_sea, reversed_mask
from gridemis.fields.opener import FieldOpener
from gridemis.grids.latlon import LatLonGrid
from gridemis.grids.regions import Box, Mask, Region, Shapes, in_basis_regions, region_label
from gridemis.model.factor import FieldRequest
from gridemis.model.fires import CategoryFires, MonthlyFires, Note
from gridemis.text.settings import GridFile

if TYPE_CHECKING:
    from gridemis.grids.borders import Border


@frozen
class OpenedRegion:
    """A region with its mask opened. A cell belongs where its centre lies, so a mask may be on any grid."""

    region: Region
    mask: AuxiliaryField | None
    border: "Border | None" = None  # of shapes, which take their exact share of a cell

    @classmethod
    def open(cls, region: Region, opener: FieldOpener | None = None) -> "OpenedRegion":
        opener = opener or FieldOpener()
        if isinstance(region, Shapes):
            return cls(region, None, opener.feature_files.border(region))
        if isinstance(region, Box):
            opener.doubts += region.swapped_sides()
        if not isinstance(region, Mask):
            return cls(region, None)
        mask = opener.open(region)
        opener.doubts += mask.doubts_as_a_map(has_codes=bool(region.values))
        if not region.values:
            opener.doubts += reversed_mask(mask.label, mask.variable, mask.flags())
        return cls(region, mask)

    def check_not_empty(self) -> None:
        if self.mask and isinstance(self.region, Mask) and self.region.values:
            self.mask.check_holds(self.region.values)

    def share(self, burned: MonthlyFires, fires: CategoryFires) -> Array:
        """The share of each burning cell that is in the region."""
        if isinstance(self.region, list):
            return in_basis_regions(self.region, basis_region_numbers(burned, fires))
        if isinstance(self.region, Box):
            return self.region.holds(*fires.positions(burned.grid))
        if isinstance(self.region, Shapes):
            assert self.border is not None
            return self.border.share_of(burned.grid, fires.cells, fires.points)
        assert self.mask is not None
        if not self.region.values:
            return self.mask.shares_at(burned, fires)
        codes = self.mask.codes(self.region.values)
        return np.isin(self.mask.classes_at(burned, fires, codes), codes)


@frozen
class Sampler:
    """A `FieldRequest` with its files opened."""

    request: FieldRequest
    field: AuxiliaryField | None
    region: OpenedRegion | None
    outside: OpenedRegion | None

    @classmethod
    def open(cls, request: FieldRequest, grid: LatLonGrid, opener: FieldOpener | None = None) -> "Sampler":
        opener = opener or FieldOpener()
        field = opener.open(request.value, on=grid) if isinstance(request.value, GridFile) else None
        region = OpenedRegion.open(request.region, opener) if request.region else None
        outside = OpenedRegion.open(request.outside, opener) if request.outside else None
        for opened in (region, outside):
            if opened:
                opened.check_not_empty()
                if opened.mask:
                    opener.doubt_if_finer(opened.mask, grid)
        # A factor of 0 rightly clears the sea, and any other is rightly applied outside it.
        selecting = outside if request.value == 0 else region
        for mask in (field, selecting.mask if selecting else None):
            if mask and not mask.settings.units and not getattr(mask.settings, "values", None):
                opener.doubts += mask_of_the_sea(mask.label, mask.variable)
        return cls(request, field, region, outside)

    @property
    def maps(self) -> list[AuxiliaryField]:
        masks = [opened.mask for opened in (self.region, self.outside) if opened]
        return [field for field in (self.field, *masks) if field]

    def __call__(self, burned: MonthlyFires, fires: CategoryFires) -> Array:
        request, share = self.request, np.ones(len(fires.cells))
        if self.region:
            share = share * self.region.share(burned, fires)
            if isinstance(self.region.region, Box | Mask):
                burned.notes.append(Note(region_label(self.region.region), region_has_fires=bool(share.any())))
        if self.outside:
            share = share * (1.0 - self.outside.share(burned, fires))
        if not isinstance(request.value, GridFile):
            return np.asarray(1 - share + share * request.value)
        assert self.field is not None
        values = np.ones(len(share))
        found = self.field.quantity_at(request.quantity, burned, fires.part(share > 0))
        values[share > 0] = request.intercept + request.slope * found
        if np.any(values > request.quantity.most):
            raise InputError(f"{self.field.label} gives an MCE above 1 in {burned.month}. Check it and ce_relation.")
        return np.asarray(1 - share + share * values)

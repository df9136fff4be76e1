"""Scale factors and masks, by species, category, region, period or grid."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Annotated

from pydantic import Field, Tag

from gridemis.core.categories import is_among
from gridemis.core.errors import under
from gridemis.core.periods import Period
from gridemis.grids.regions import Region, region_label
from gridemis.model.factor import LARGEST_LIKELY_SCALE, Emission, FieldRequest, FieldRequests, Quantity, Response, Scale
from gridemis.text.documents import read_document
from gridemis.text.settings import (
    Category,
    GridFile,
    Many,
    OnDemand,
    PathIn,
    PeriodIn,
    RecipePath,
    Settings,
    Text,
    Value,
    by_shape,
)

_SCALE_FACTOR = Quantity("scale factor")


class ScaleRule(Settings):
    """Multiplies all that it selects. Rules that select the same emission multiply together."""

    factor: Value = Field(description="A number or a grid; 0 masks")
    species: Many[Text] | None = Field(
        None, description="Output species, or those that a mechanism sums; by default all"
    )
    categories: Many[Category] | None = None
    period: PeriodIn | None = None
    region: Region | None = Field(None, description="Only in this region")
    outside: Region | None = Field(None, description="Only outside this region")

    def scales(self, categories: Sequence[str], field_requests: FieldRequests) -> Iterator[Scale]:
        """One for each category that the rule selects. The fields that it needs are added to `field_requests`."""
        if not isinstance(self.factor, GridFile):
            _SCALE_FACTOR.check(self.factor)
        responses: tuple[Response, ...] = ()
        if isinstance(self.factor, GridFile) or self.region is not None or self.outside is not None:
            request = FieldRequest(self.factor, _SCALE_FACTOR, region=self.region, outside=self.outside)
            number, responses = 1.0, (Response(field_requests.add(request)),)
        else:
            number = self.factor
        label = self._label()
        for name in categories:
            if self.categories is None or is_among(name, self.categories):
                yield Scale(name, self.period or Period(), number, responses, label)

    def doubts_of_size(self) -> list[str]:
        if isinstance(self.factor, GridFile) or self.factor <= LARGEST_LIKELY_SCALE:
            return []
        return [
            f"A scale factor is above {LARGEST_LIKELY_SCALE}, and is used as it stands. Check that it is no "
            "percentage, and that it was not fitted to a total in the wrong units."
        ]

    def _label(self) -> str:
        words = [f"x {self.factor}"]
        if self.region:
            words.append(f"in {region_label(self.region)}")
        if self.outside:
            words.append(f"outside {region_label(self.outside)}")
        if self.period:
            words.append(f"in {self.period}")
        return " ".join(words)


def on_parts(scales: Sequence[Scale], emission: Emission, parts: Collection[str]) -> list[Scale]:
    """A rule's scale factors for one of a mechanism's species, where the rule names some of the tables' species."""
    selected = []
    for scale in scales:
        factor = emission.factors.get(scale.category)
        held = dict.fromkeys(term.part for term in factor.terms) if factor else {}
        named = [part for part in held if part in parts]
        if named and len(named) == len(held):
            selected.append(scale)
        else:
            selected += [scale._replace(part=part, label=f"{scale.label} for its {part}") for part in named]
    return selected


def without_unused_parts(emission: Emission) -> Emission:
    """Terms name their part only where a scale factor needs it, so that other outputs keep their stored digests."""
    used = {scale.part for scale in emission.scales}
    factors = {}
    for category, factor in emission.factors.items():
        terms = tuple(term if term.part in used else term._replace(part=None) for term in factor.terms)
        factors[category] = replace(factor, terms=terms)
    return replace(emission, factors=factors)


class _ScaleFile(Settings):
    scale: Many[ScaleRule]


ScaleIn = Annotated[
    Annotated[PathIn, Tag("~value")] | Annotated[ScaleRule, OnDemand(ScaleRule), Tag("~mapping")],
    by_shape("a rule with a factor, or a file of rules"),
]


def rules_of(entries: Sequence[RecipePath | ScaleRule]) -> list[tuple[int, ScaleRule]]:
    """Each rule, with the index of the entry that holds it."""
    found = []
    for index, entry in enumerate(entries):
        with under("scale", index):
            rules = _ScaleFile.read(read_document(entry.path)).scale if isinstance(entry, RecipePath) else [entry]
        found += [(index, rule) for rule in rules]
    return found

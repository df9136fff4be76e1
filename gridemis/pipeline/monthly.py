"""Loading one month: read it, take other fields at its fires, and turn a species into dry matter if need be."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from gridemis.core.categories import ALL_FIRES
from gridemis.core.digests import digest
from gridemis.core.errors import InputError
from gridemis.core.frozen import frozen
from gridemis.core.periods import Month
from gridemis.emissions.remainders import Remainder
from gridemis.emissions.timing import Timing
from gridemis.fields.auxiliary import AuxiliaryField
from gridemis.fields.meaning.purposes import for_other_category, for_other_species, reversed_mask
from gridemis.fields.sampling import Sampler
from gridemis.inputs.month import MonthReader
from gridemis.inputs.pieces import Detail
from gridemis.inputs.series import Series
from gridemis.model.factor import Emission, Response
from gridemis.model.fires import CategoryFires, MonthlyFires, Note, PlacesKey
from gridemis.pipeline.orientation import note_misplaced
from gridemis.pipeline.plausibility import note_implausible, note_responses
from gridemis.pipeline.selection import Selection
from gridemis.store.factors import emission_to_json

Samplers = Mapping[str, Mapping[str, Sampler]]  # by category, then by the field's name


@frozen
class Loader:
    """Gives one month's fires, with the fields that the factors need. It can be sent to any worker."""

    reader: MonthReader
    timing: Timing
    given: Sequence[str]  # the input's own species that are wanted
    reads_dry_matter: bool
    samplers: Samplers
    divisors: Mapping[str, Emission]  # by category, where the input is not dry matter
    responses: Sequence[tuple[str, Response]]  # with their categories
    remainders: Sequence[Remainder] = ()
    days: Sequence[int] | None = None  # where the output is by the day

    def spans(self, notes: list[Note]) -> Iterator[MonthlyFires]:
        """The month, or each of the days. What the user should hear of is added to `notes`."""
        if self.days is None:
            burned = self._load(None)
            self._add_remainders(burned)
            yield burned
            notes += burned.notes
            return
        for one_day in self._days(self.days, notes):
            # For each day, since a species of daily files may be taken off one of monthly files.
            self._add_remainders(one_day)
            notes += one_day.notes
            yield replace(one_day, notes=[])

    def _days(self, days: Sequence[int], notes: list[Note]) -> Iterator[MonthlyFires]:
        is_daily = all(piece.day for piece in self.reader.pieces)
        # A daily input is read day by day, so that a day does not depend on which others are read with it.
        for batch in [[day] for day in days] if is_daily else [days]:
            burned = self._load(batch)
            if is_daily and not burned.is_a_list:  # all that was read is that day's, whatever the input's calendar
                self._note_later_days(burned, batch[0])
                yield replace(burned.share(lambda _: 1.0), day=batch[0], notes=[])
            else:
                yield from (replace(one_day, notes=[]) for one_day in self.timing.days_of(burned, batch))
            notes += burned.notes

    def _note_later_days(self, burned: MonthlyFires, day: int) -> None:
        for piece in self.reader.pieces:
            if piece.real_day == day and piece.day != day:
                burned.note(f"{burned.month} is longer in the {piece.calendar} calendar; its last day takes the rest")
                return

    def _add_remainders(self, burned: MonthlyFires) -> None:
        for remainder in self.remainders:
            remainder.add_to(burned)

    def _load(self, days: Sequence[int] | None) -> MonthlyFires:
        within = range(days[0], days[-1] + 1) if days else None
        burned = self.reader.read(detail_for(self.timing), self.given, self.reads_dry_matter, within)
        self._sample_fields(burned)
        if self.divisors:  # the masses noted so far are the input's own
            substance = " or ".join(sorted({divisor.species.name for divisor in self.divisors.values()}))
            burned.notes[:] = [note._replace(substance=substance) for note in burned.notes]
        for category in self.divisors.keys() & burned.fires.keys():
            burned.fires[category] = self._as_dry_matter(category, burned.fires[category], burned.month)
        note_responses(burned, self.responses)
        note_implausible(burned, is_whole_month=days is None)
        note_misplaced(burned)
        return burned

    def _sample_fields(self, burned: MonthlyFires) -> None:
        wanted: defaultdict[PlacesKey, dict[str, Sampler]] = defaultdict(dict)
        for origin, fires in burned.origins():
            wanted[fires.places_key].update(self.samplers.get(origin.category, {}))
        sampled = {}
        for key, fires in burned.places().items():
            at = replace(fires, mass=burned.dry_matter_at(fires)) if wanted[key] else fires
            # As float32, which is what the ledger keeps, so that its totals are the files' totals.
            values = {name: sampler(burned, at).astype(np.float32) for name, sampler in wanted[key].items()}
            sampled[key] = fires.sampled | values
        for origin, fires in list(burned.origins()):
            burned.put(origin, replace(fires, sampled=sampled[fires.places_key]))

    def _as_dry_matter(self, category: str, fires: CategoryFires, month: Month) -> CategoryFires:
        divisor = self.divisors[category]
        one_kg_each = replace(fires, mass=np.ones(len(fires.cells)))
        factor = np.zeros(len(fires.cells))
        for driver, coefficient in divisor.coefficients(month).items():
            factor = factor + coefficient * driver.of(one_kg_each)
        if not (factor > 0).all():
            name = divisor.species.name
            if category == ALL_FIRES and self.given:
                raise InputError(
                    f"Other species are derived from the input's {name} by category, and it has none. "
                    "Sort it with input.classes, such as modis-2019.",
                    ("input", "classes"),
                )
            raise InputError(
                f"The input is {name}, and becomes dry matter through a {name} factor, but {category} has none above "
                f"0. Add a layer that has one, such as {'gfed5, or table: {C: 450}' if name == 'C' else 'gfed5'}.",
                ("factors",),
            )
        return replace(fires, mass=fires.mass / factor)


def detail_for(timing: Timing) -> Detail:
    if not timing.steps_per_day:
        return "month"
    return "day" if timing.steps_per_day == 1 else "hour"


@dataclass
class Loaders:
    """Makes each month's loader. A field is opened once, and only if some month of the run uses it."""

    series: Series
    selection: Selection
    timing: Timing
    by_day: bool
    given: list[str]
    reads_dry_matter: bool
    emissions: list[Emission]  # all that need fields: those written, those reported on, and the divisors
    _opened: dict[str, Sampler] = field(default_factory=dict)
    _by_month: dict[Month, Loader] = field(default_factory=dict)

    @classmethod
    def of(cls, series: Series, selection: Selection, timing: Timing, by_day: bool = False) -> "Loaders":
        written = [*selection.emissions, *(remainder.difference for remainder in selection.remainders)]
        worked_out = {name for remainder in selection.remainders for name in remainder.names}
        given = sorted({name for emission in written for name in emission.given} - worked_out)
        dry_matter = not given or any(emission.needs_dry_matter for emission in written)
        if not dry_matter and series.has_dry_matter and not series.substances:
            # It is not needed, but it is there for the totals, if it lacks no month.
            dry_matter = series.needing(()).pieces.keys() >= series.needing(given, False).pieces.keys()
        reported = list(selection.organics.values())
        given = sorted({*given, *(name for emission in reported for name in emission.given)})
        emissions = [*written, *reported, *(selection.divisors.values() if dry_matter else ())]
        return cls(series.needing(given, dry_matter), selection, timing, by_day, given, dry_matter, emissions)

    def __call__(self, month: Month, days: Sequence[int] | None = None) -> Loader:
        if month not in self._by_month:
            self._by_month[month] = self._loader(month)
        return replace(self._by_month[month], days=days)

    def _loader(self, month: Month) -> Loader:
        responses = dict.fromkeys(used for emission in self.emissions for used in emission.during([month]).responses())
        samplers: dict[str, dict[str, Sampler]] = {}
        for category, name in sorted((category, response.field) for category, response in responses if response.field):
            samplers.setdefault(category, {})[name] = self._sampler(name)
        labelled = [(category, response) for category, response in responses if response.label]
        divisors = self.selection.divisors if self.reads_dry_matter else {}
        reader = self.series.reader(month)
        remainders = [remainder.during(month) for remainder in self.selection.remainders]
        return Loader(reader, self.timing, self.given, self.reads_dry_matter, samplers, divisors, labelled, remainders)

    def _sampler(self, name: str) -> Sampler:
        if name not in self._opened:
            request = self.selection.factors.field_requests.by_name[name]
            sampler = self._opened[name] = Sampler.open(request, self.series.grid, self.series.opener)
            values = sampler.field
            if values and not values.settings.units and (scaled := self.selection.scaled_by(name)):
                self.series.opener.doubts += for_other_species(values.label, values.variable, scaled)
                categories = self.selection.categories_scaled_by(name)
                self.series.opener.doubts += for_other_category(values.label, values.variable, categories)
                self.series.opener.doubts += reversed_mask(values.label, values.variable, values.flags())
        return self._opened[name]

    @property
    def opened(self) -> list[Sampler]:
        return list(self._opened.values())

    def samplers_in(self, month: Month) -> dict[str, Sampler]:
        return {name: sampler for by_name in self(month).samplers.values() for name, sampler in by_name.items()}

    def gridded_values(self, month: Month) -> list[AuxiliaryField]:
        """The class maps, fuel loads, MCE, masks and so on that a month uses."""
        sampled = [opened for sampler in self.samplers_in(month).values() for opened in sampler.maps]
        return list(dict.fromkeys([*self.series.maps, *sampled]))

    def settings_digest(self, month: Month) -> str:
        """Of the settings that shape what a month's files give."""
        fields = {category: list(names) for category, names in self(month).samplers.items()}
        remainders = [emission_to_json(remainder.difference) for remainder in self(month).remainders]
        return digest(self._shared_digest, fields, *remainders)

    @cached_property
    def _shared_digest(self) -> str:
        divisors = {category: emission_to_json(divisor) for category, divisor in self.selection.divisors.items()}
        what_is_read = self.given, self.reads_dry_matter, self.series.categories
        timing = detail_for(self.timing), self.by_day and self.timing.calendar
        return digest(self.series.settings.plain("path"), what_is_read, divisors, timing)

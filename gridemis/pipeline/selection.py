"""Which species a run writes, and the factors of each."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from gridemis.core.categories import ALL_FIRES, STANDARD, known_category, names_for, shown_as
from gridemis.core.errors import InputError, listing, under
from gridemis.core.names import identifier, name_key
from gridemis.core.species import Species, species
from gridemis.emissions.mechanism import Mechanism
from gridemis.emissions.remainders import Remainder, clip
from gridemis.emissions.repeats import applied_before, repeated_factors, scaled_again
from gridemis.emissions.scaling import on_parts, without_unused_parts
from gridemis.factors.plausibility import implausible, two_carbon_shares
from gridemis.factors.resolver import FactorResolver, InputMasses
from gridemis.factors.tables.reader import bundled_table
from gridemis.factors.unused import unused_factors
from gridemis.grids.cells import Grid
from gridemis.grids.latlon import LatLonGrid
from gridemis.inputs.series import Series
from gridemis.model.factor import Emission, Response, SampledField, Scale
from gridemis.pipeline.mechanism_species import MechanismSpecies
from gridemis.recipe import Calculation
from gridemis.text.settings import check_categories

_TABLES_TO_SUGGEST = "gfed4", "gfed5", "andreae-2019", "andreae-merlet-2001", "hemco-3.12"
_MISSPELT = 0.85  # how alike a name and its misspelling are, from 0 to 1


@dataclass
class Selection:
    """The species that a recipe asks for. Their factors may still lack categories."""

    settings: Calculation
    factors: FactorResolver
    categories: list[str]
    emissions: list[Emission] = field(default_factory=list)
    divisors: dict[str, Emission] = field(default_factory=dict)  # by category, where the input is not dry matter
    organics: dict[str, Emission] = field(default_factory=dict)  # what a mechanism takes and leaves out
    warnings: list[str] = field(default_factory=list)
    lumped: MechanismSpecies | None = None  # where there is a mechanism
    _remainders: dict[str, Remainder] = field(default_factory=dict)  # by output species

    @classmethod
    def of(cls, settings: Calculation, series: Series | None = None) -> "Selection":
        """With no input, the categories that the layers name are taken."""
        if series is None:
            factors = FactorResolver.of(settings.factors)
            chosen = cls(settings, factors, factors.categories or [ALL_FIRES])
        else:
            given = {own: series.given[name] for name, own in series.species.items()}
            factors = FactorResolver.of(settings.factors, series.categories, InputMasses(series.fire_categories, given))
            chosen = cls(settings, factors, series.categories)
        for category, name in series.substances.items() if series else ():
            chosen._add_divisor(category, species(name))
        if settings.mechanism:
            used = chosen._take_from_mechanism(Mechanism.load(settings.mechanism))
        else:
            used = chosen._take_from_tables()
        chosen._apply_basis()
        chosen._apply_scales()
        if series:
            rules, scan = [rule for _, rule in settings.scale_rules], series.scan
            chosen.warnings += applied_before(rules, scan.histories) or scaled_again(rules, scan.said_to_be_scaled)
        chosen._clip_remainders()
        chosen._record_divisors()
        chosen.warnings += two_carbon_shares(factors, used) + unused_factors(factors, used, chosen.categories)
        chosen.warnings += factors.warnings + implausible(factors, used, chosen.categories)
        return chosen

    def _take_from_tables(self) -> list[Species]:
        """Set the emissions, and give the layers' species that go into them."""
        with under("species"):
            listed = [self.factors.named(name) for name in self.settings.species or ()]
        wanted = list(dict.fromkeys(listed or self.factors.offered()))
        for emitted in wanted:
            found = {category: self.factors.get(emitted, category) for category in self.categories}
            self.emissions.append(Emission(emitted, {category: factor for category, factor in found.items() if factor}))
        return wanted

    def _take_from_mechanism(self, mechanism: Mechanism) -> list[Species]:
        """Set the emissions, and give the layers' species that go into them."""
        self.lumped = MechanismSpecies.of(mechanism, self.factors, self.categories, self.settings.species or ())
        self.emissions = self.lumped.emissions()
        self.organics = self.lumped.organic_gases()
        self.warnings += self.lumped.warnings()
        return self.lumped.used()

    def _add_divisor(self, category: str, substance: Species) -> None:
        """An input of carbon or of any species is divided by that species' factor, and becomes dry matter."""
        divisor = self.factors.divisor(substance, category)
        self.divisors[category] = Emission(substance, {category: divisor} if divisor else {})

    def _record_divisors(self) -> None:
        """A total's uncertainty depends on the factor that the input was divided by."""
        divisors = {name: factor for divisor in self.divisors.values() for name, factor in divisor.factors.items()}
        for index, emission in enumerate(self.emissions):
            if divisors and emission.needs_dry_matter:
                self.emissions[index] = replace(emission, divisors=divisors)

    def _position(self, name: str) -> int | None:
        """Where an output species is among the emissions. None for one that could be written, but is not asked for."""
        keys = [emission.species.key for emission in self.emissions]
        for key in (name_key(name), species(name).key):
            if key in keys:
                return keys.index(key)
        if self.lumped:
            self.lumped.mechanism.named(name)
        else:
            self.factors.named(name)
        return None

    def _apply_basis(self) -> None:
        for name, basis in self.settings.mass_basis.items():
            with under("mass_basis", name):
                if (position := self._position(name)) is not None:
                    self.emissions[position] = basis.apply(self.emissions[position])

    def _apply_scales(self) -> None:
        by_emission: list[list[Scale]] = [[] for _ in self.emissions]
        on_all_species: list[Scale] = []
        known_categories = {*STANDARD, *names_for(self.categories)}
        for entry, rule in self.settings.scale_rules:
            with under("scale", entry):
                check_categories(rule.categories, known_categories, "categories")
                scales = list(rule.scales(self.categories, self.factors.field_requests))
                positions, parts = self._selected_by(rule.species or ())
            self.warnings += rule.doubts_of_size()
            self.warnings += self.missed_by("scale", rule.categories, rule.species)
            if not scales and ALL_FIRES not in self.categories:
                self.warnings.append(
                    f"The scale rule for {listing(rule.categories or ())} acts on nothing, since the input has only "
                    f"{listing(map(shown_as, self.categories))}."
                )
            if not rule.species:
                on_all_species += scales
            for position, emission in enumerate(self.emissions):
                if not rule.species or position in positions:
                    by_emission[position] += scales
                elif parts:
                    by_emission[position] += on_parts(scales, emission, parts)
        self.warnings += repeated_factors([rule for _, rule in self.settings.scale_rules])
        self.emissions = [
            without_unused_parts(replace(emission, scales=tuple(scales)))
            for emission, scales in zip(self.emissions, by_emission, strict=True)
        ]
        self.organics = {key: replace(gases, scales=tuple(on_all_species)) for key, gases in self.organics.items()}

    def scaled_by(self, field_name: str) -> list[str]:
        """The output species that a sampled field scales."""
        response = Response(SampledField(field_name))
        scaled = []
        for emission in self.emissions:
            if any(response in scale.responses for scale in emission.scales):
                scaled.append(emission.species.name)
        return scaled

    def categories_scaled_by(self, field_name: str) -> list[str]:
        response = Response(SampledField(field_name))
        scales = [scale for emission in self.emissions for scale in emission.scales]
        return sorted({scale.category for scale in scales if response in scale.responses})

    def _selected_by(self, names: Sequence[str]) -> tuple[set[int | None], set[str]]:
        """What a rule's names select: the positions of output species, and tables' species in a mechanism's sums."""
        positions, parts = set(), set[str]()
        for name in names:
            mechanism = self.lumped.mechanism if self.lumped else None
            is_a_line = mechanism and (mechanism.find(name) or mechanism.find(species(name).name))
            if self.lumped and not is_a_line and (named := self.lumped.parts_named(name)):
                parts |= named
            else:
                positions.add(self._position(name))
        return positions, parts

    def missed_by(self, kind: str, categories: Sequence[str] | None, names: Sequence[str] | None) -> list[str]:
        """A warning, if a rule for some categories is to act on a mass that is given for all fires together."""
        if not categories or ALL_FIRES in categories:
            return []
        positions, parts = self._selected_by(names or ())
        missed = []
        for position, emission in enumerate(self.emissions):
            terms = emission.factors[ALL_FIRES].terms if ALL_FIRES in emission.factors else ()
            if any(not names or position in positions or term.part in parts for term in terms):
                missed.append(emission.species.name)
        if not missed:
            return []
        return [
            f"The {kind} rule for {listing(categories)} does not act on {listing(missed, 5)}, which the input does "
            "not split by category. Sort it with input.classes."
        ]

    def _clip_remainders(self) -> None:
        """Where a mechanism takes species off a sum, what remains is never below zero."""
        for position, emission in enumerate(self.emissions):
            name = emission.species.name
            if not (self.lumped and any(line.subtracted for line in self.lumped.by_category(name).values())):
                continue
            clipped = clip(emission)
            self.emissions[position] = clipped.emission
            if clipped.remainder:
                self._remainders[name] = clipped.remainder
            if clipped.falls_short:
                categories = listing(map(shown_as, clipped.falls_short))
                self.warnings.append(
                    f"{name} is taken as 0 for {categories}, where the factors that the mechanism "
                    "takes off it add up to more than there is."
                )

    @property
    def remainders(self) -> list[Remainder]:
        """The species that must be worked out at each fire."""
        names = [emission.species.name for emission in self.emissions]
        return [self._remainders[name] for name in names if name in self._remainders]

    @property
    def has_gaps(self) -> bool:
        return any(len(emission.factors) < len(self.categories) for emission in self.emissions)

    def overlooks_outside(self, window: Grid) -> bool:
        """Whether a category that burns only outside a grid needs no factors.

        Recipes rely on a latitude-longitude window having the species that the globe has, unless they list their own.
        """
        return not window.is_global and (bool(self.settings.species) or not isinstance(window, LatLonGrid))

    def settle_gaps(
        self, dry_matter: Mapping[str, float], with_species: Collection[str] = (), inside: Collection[str] | None = None
    ) -> None:
        """Deal with the species that lack a factor for a category that has dry matter, or the input's own species.

        Where `inside` is given, only those categories have any in the output grid.
        """
        # Where the input has only species, there is no dry matter to show that nothing burns.
        measured = self.factors.input.dry_matter_categories if self.factors.input else self.categories
        seen = inside
        if seen is None:
            seen = {*with_species, *(category for category, kg in dry_matter.items() if kg)}
        burning = [category for category in self.categories if category in seen or category not in measured]
        is_listed = bool(self.settings.species)
        kept = []
        left_out: dict[Species, list[str]] = {}  # each with the categories that it lacks
        zeroed: dict[Species, list[str]] = {}
        for emission in self.emissions:
            gaps = [category for category in burning if category not in emission.factors]
            may_be_zero = self.settings.missing_factors == "zero" and (is_listed or bool(emission.factors))
            if gaps and may_be_zero:
                zeroed[emission.species] = gaps
                kept.append(emission)
            elif gaps and is_listed:
                raise self.no_factor(emission.species, gaps[0], _share_of(gaps[0], dry_matter))
            elif gaps or not (is_listed or emission.factors):
                left_out[emission.species] = gaps
            else:
                kept.append(emission)
        if not kept:
            nearest_to_whole = min(left_out, key=lambda lacking: len(left_out[lacking]), default=species("CO"))
            category = (left_out.get(nearest_to_whole) or self.categories)[0]
            raise self.no_factor(nearest_to_whole, category, _share_of(category, dry_matter))
        self._warn_of_gaps("Left out, having no factor for", left_out)
        self._warn_of_gaps("Zero is used for the missing factors for", zeroed)
        self.emissions = kept

    def _warn_of_gaps(self, opening: str, gaps: Mapping[Species, Sequence[str]]) -> None:
        if gaps:
            categories = listing(dict.fromkeys(shown_as(category) for lacking in gaps.values() for category in lacking))
            names = listing([lacking.name for lacking in gaps])
            self.warnings.append(f"{opening} {categories or 'any category'}: {names}.")

    def no_factor(self, wanted: Species, category: str, share: float | None) -> InputError:
        problem = f"{self.factors.name} has no {wanted.name} factor for {shown_as(category)}"
        if share:
            problem += f", which is {share:.1%} of the dry matter"
        if reason := self.factors.reasons.get((wanted.key, category)):
            problem += f" ({reason})"
        tables = [name for name in _TABLES_TO_SUGGEST if bundled_table(name).find(wanted, category)]
        examples = f" ({listing(tables)})" if tables else ""
        fix = f"Add a layer that has one{examples}, or set missing_factors: zero."
        if self.factors.input and category != ALL_FIRES and not known_category(category) and not tables:
            fix = f"If that is an uncertainty, or anything else than a kind of fire, list it under input.ignore.\n{fix}"
            if meant := get_close_matches(category, STANDARD, n=1, cutoff=_MISSPELT):
                fix = f"If that means {meant[0]}, say so under input.categories.\n{fix}"
        return InputError(f"{problem}.\n{fix}", ("factors",))

    def keep(
        self, takes: Callable[[Species], bool], format_name: str, why_not: str = "a particle number, or too long a name"
    ) -> None:
        """Drop what an output format cannot hold, and refuse names that would share a file."""
        refused = [emission.species.name for emission in self.emissions if not takes(emission.species)]
        problem = f"format: {format_name} cannot hold {listing(refused)} ({why_not})"
        self.emissions = [emission for emission in self.emissions if takes(emission.species)]
        if refused and (self.settings.species or not self.emissions):
            raise InputError(f"{problem}. Remove it, or rename it with a mechanism.", ("species",))
        if refused:
            self.warnings.append(f"Left out: {problem}.")
        by_file_name: dict[str, str] = {}
        for emission in self.emissions:
            name = emission.species.name
            other = by_file_name.setdefault(identifier(name).lower(), name)
            if other != name:
                raise InputError(f"{other} and {name} would share a file name. Rename one.", ("factors",))


def _share_of(category: str, dry_matter: Mapping[str, float]) -> float:
    return dry_matter.get(category, 0) / (sum(dry_matter.values()) or 1)

"""Closing the loop: scale factors that bring one species to top-down totals."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np
from scipy.sparse import coo_array, csr_array, hstack

from gridemis.analysis.bundled import bundled_references
from gridemis.analysis.coverage import OutputCoverage
from gridemis.analysis.directory import Directory, Emitted, OutputDirectory, emitted
from gridemis.analysis.places import EVERYWHERE, Area, Members, OpenedPlaces, Place, Regions, named_regions
from gridemis.analysis.posterior import Step, read_posterior
from gridemis.analysis.reference_table import read_references
from gridemis.analysis.references import Approach, Reference
from gridemis.analysis.rules import Rule, confined_to, rules_for, widened_to_cells
from gridemis.analysis.scope import Scope, on_our_basis, scope_of
from gridemis.analysis.solver import Problem, solve
from gridemis.analysis.sources import ReferenceSource, is_bundled, label_of_source, posterior_settings
from gridemis.core.arrays import Array
from gridemis.core.errors import InputError, listing
from gridemis.core.frozen import frozen
from gridemis.core.periods import describe_spans
from gridemis.grids.regions import Box, Region
from gridemis.model.factor import LARGEST_LIKELY_SCALE

_KG_PER_TG = 1e9
_NEGLIGIBLE = 1e-6  # of all the targets' mass: what rounding leaves in a posterior
_NOTABLE_UNSEEN = 0.01


@frozen
class _Target:
    reference: Reference  # on the outputs' mass basis
    scope: Scope
    region: Region | None  # of its rule

    @property
    def goal_kg(self) -> float:
        return self.reference.value / self.scope.time_weight * _KG_PER_TG

    def __str__(self) -> str:
        return f"{self.reference.region} in {describe_spans(self.scope.spans)}"


def derive_scale(
    directory: Directory,
    reference: ReferenceSource,
    *,
    species: str = "CO",
    regions: "Regions | None" = None,
    by: str | None = None,
    domain: str | None = None,
) -> list[Rule]:
    """Rules for a recipe's `scale` that bring a species to its reference totals. Every other species follows.

    The rules multiply those that the outputs were made with. An EmissionWarning names any total of a posterior that no
    factor can meet.

    Args:
        directory: The output directory of a run.
        reference: A table or a DataFrame with a row for each target, or a gridded posterior: FILE, FILE:VARIABLE,
            a DataArray, or a dict of `path` and the keys that say how to read it.
        species: The species whose totals are to be met.
        regions: As in `totals`. A posterior gives a factor for each, or else one for its whole grid.
        by: "year" or "month", for a posterior to give a factor for each.
        domain: One of several nests, such as "d02". By default the first.
    """
    outputs = OutputDirectory(directory, domain)
    name, label = outputs.named(species), label_of_source(reference)
    if by not in (None, "year", "month"):
        raise InputError(f"Scale factors can be by year or month, not {by!r}.")
    named = {} if regions is None else named_regions(outputs, regions)
    references, extent = _references(outputs, reference, name, named, cast("Step | None", by))
    if not references:
        raise InputError(f"{label} has no total of {name}. Choose another species.")
    _refuse_out_of_date(outputs, name, references)
    coverage = OutputCoverage(outputs)
    targets = [_target(coverage, on_our_basis(outputs, found), extent, label) for found in references]
    problem, selected_kg = _problem(outputs, name, targets)
    factors = solve(problem)
    if posterior_settings(reference):
        _tell_of_unmet(outputs, label, targets, problem, factors)
        _tell_of_unseen(outputs, label, targets, problem, selected_kg)
    else:
        _refuse_unmet(label, name, targets, problem, factors)
    _tell_of_extremes(outputs, label, targets, factors)
    rules = []
    for target, factor in zip(targets, factors.tolist(), strict=True):
        categories = None if target.scope.categories == outputs.categories else target.scope.categories
        rules += rules_for(factor, [span.month for span in target.scope.spans], target.region, categories)
    return rules


def _references(
    outputs: OutputDirectory, source: Any, name: str, regions: Mapping[str, Region], step: Step | None
) -> tuple[list[Reference], Box | None]:
    """The totals of a species that are to be met, and the extent of a regional posterior."""
    if settings := posterior_settings(source):
        for posterior in read_posterior(outputs, settings, regions, name, step, only_that_species=True):
            extent = posterior.box and widened_to_cells(posterior.box, outputs)
            return posterior.by_region or posterior.whole, extent
        return [], None
    if is_bundled(source):
        found = [reference for reference in bundled_references(outputs) if reference.approach is Approach.TOP_DOWN]
    else:
        found = read_references(source, regions, outputs.warn, outputs.is_by_day)
    # A table's total row is met when its parts are.
    return [reference for reference in found if outputs.find(reference.species) == name and not reference.parts], None


def _refuse_out_of_date(outputs: OutputDirectory, name: str, references: Sequence[Reference]) -> None:
    """Files of other months, or of other species, do no harm."""
    stale = {span.month for span, page in outputs.pages[name].items() if page.is_out_of_date}
    is_undated = not all(reference.months for reference in references)
    if stale and (is_undated or any(stale.intersection(reference.months) for reference in references)):
        raise InputError(f"{outputs.out_of_date_text} Factors for them would not fit the recipe. Run all months again.")


def _target(coverage: OutputCoverage, reference: Reference, extent: Box | None, label: str) -> _Target:
    outputs = coverage.outputs
    try:
        scope = scope_of(coverage, reference)
        if scope.differences:
            remedy = "Use outputs that cover it, or a target that they cover"
            if is_bundled(label):
                remedy = "The bundled totals are of many periods and regions, so put those to be met in your own table"
            raise InputError(f"{scope.differences[0]}. {remedy}")
        months = {span.month for span in scope.spans}
        if any(span.month in months for span in set(outputs.spans(reference.species)) - set(scope.spans)):
            raise InputError("a scale rule acts on whole months, so give all the days of them that the outputs hold")
    except InputError as reason:
        raise InputError(f"{label}: the total for {reference.region} cannot be a target: {reason}.") from None
    for shortfall in scope.shortfalls:
        outputs.warn(f"{label}: {shortfall}. The factors make up for the fires that are lacking.")
    region = next((part for part in reference.place if not isinstance(part, Area)), None)
    return _Target(reference, scope, confined_to(region, extent))


def _problem(outputs: OutputDirectory, name: str, targets: Sequence[_Target]) -> tuple[Problem, Array]:
    """With the kg that each target's rule selects."""
    places: list[Place] = []
    for target in targets:
        for place in (target.reference.place, _rule_place(target)):
            if place not in places:
                places.append(place)
    counted_in = [places.index(target.reference.place) for target in targets]
    selected_in = [places.index(_rule_place(target)) for target in targets]
    opened = OpenedPlaces(outputs, places)
    spans_of = [set(target.scope.spans) for target in targets]
    selected, counted = [coo_array((len(targets), 0))], [coo_array((len(targets), 0))]
    selected_kg = np.zeros(len(targets))
    for burned, emissions in outputs.walk([name], sorted(set().union(*spans_of), key=str)):
        for part in emitted(burned, emissions[name]):
            active = [
                number
                for number, target in enumerate(targets)
                if burned.span in spans_of[number] and part.category in target.scope.categories
            ]
            if not active:
                continue
            members = opened.members(burned, part.fires)
            by_rule = {number: members[selected_in[number]] for number in active}
            groups = _groups(len(part.amount), list(by_rule.values()))
            selected.append(_shares_of_groups(groups, by_rule, len(targets)))
            by_target = {number: members[counted_in[number]] for number in active}
            counted.append(_kg_of_groups(groups, by_target, part, len(targets)))
            selected_kg[active] += [rule.sum_of(part.amount) for rule in by_rule.values()]
    goals = np.array([max(target.goal_kg, 0.0) for target in targets])
    return Problem(csr_array(hstack(selected)), csr_array(hstack(counted)), goals), selected_kg


def _rule_place(target: _Target) -> Place:
    return EVERYWHERE if target.region is None else (target.region,)


def _groups(count: int, rules: Sequence[Members]) -> Array:
    """A number for each fire, which is the same for fires of which every rule selects the same share."""
    groups, unused = np.zeros(count, np.intp), 1
    for rule in rules:
        shares, share_numbers = np.unique(rule.shares, return_inverse=True)
        kinds, kind_numbers = np.unique(groups[rule.positions] * len(shares) + share_numbers, return_inverse=True)
        groups[rule.positions] = unused + kind_numbers
        unused += len(kinds)
    return np.unique(groups, return_inverse=True)[1]


def _shares_of_groups(groups: Array, by_rule: Mapping[int, Members], targets: int) -> coo_array:
    rows = {}
    for number, rule in by_rule.items():
        rows[number] = np.zeros(groups.max() + 1)
        rows[number][groups[rule.positions]] = rule.shares
    return _matrix(rows, targets)


def _kg_of_groups(groups: Array, by_target: Mapping[int, Members], part: Emitted, targets: int) -> coo_array:
    rows = {}
    for number, place in by_target.items():
        rows[number] = np.bincount(
            groups[place.positions], place.shares * part.amount[place.positions], groups.max() + 1
        )
    return _matrix(rows, targets)


def _matrix(rows: Mapping[int, Array], height: int) -> coo_array:
    filled = coo_array(np.array(list(rows.values()), float))
    return coo_array((filled.data, (np.array(list(rows))[filled.row], filled.col)), shape=(height, filled.shape[1]))


def _refuse_unmet(label: str, name: str, targets: Sequence[_Target], problem: Problem, factors: Array) -> None:
    missed = problem.missed(factors)
    if not len(missed):
        return
    before = problem.totals(np.ones(len(targets)))
    for number in missed:
        if not before[number]:
            raise InputError(
                f"{label}: nothing burns in {targets[number]}, so no factor can give "
                f"{targets[number].reference.value:g} Tg. Use larger regions or periods."
            )
    closest = _closest(targets, problem.totals(factors), missed)
    if problem.is_contradictory():
        raise InputError(
            f"{label}: its totals of {name} overlap and contradict each other, given where the outputs have fires. "
            f"{closest} Keep one total for each scope."
        )
    raise InputError(
        f"{label}: no factors can meet its totals of {name}. A factor acts only on a region's share of a cell, and "
        f"these regions hold parts of cells. {closest} Use regions of whole cells, or a finer input."
    )


def _closest(targets: Sequence[_Target], reached_kg: Array, missed: Sequence[int] | Array) -> str:
    texts = (
        f"{reached_kg[number] / _KG_PER_TG:.6g} for {targets[number].goal_kg / _KG_PER_TG:.6g} Tg in {targets[number]}"
        for number in missed
    )
    return f"The closest factors give {listing(texts, 5)}."


def _tell_of_unmet(
    outputs: OutputDirectory, label: str, targets: Sequence[_Target], problem: Problem, factors: Array
) -> None:
    """A posterior nearly always has some mass where the outputs have none, so the other factors are still given."""
    before, reached = problem.totals(np.ones(len(targets))), problem.totals(factors)
    goals = np.array([target.goal_kg for target in targets])
    negligible = _NEGLIGIBLE * np.abs(goals).sum()
    unmet = [number for number in range(len(targets)) if abs(reached[number] - goals[number]) > negligible]
    without_fire = [number for number in unmet if not before[number]]
    if without_fire and not before.any():
        raise InputError(
            f"{label}: nothing burns in {listing(targets[number] for number in without_fire)}, so no factor can give "
            f"{goals.sum() / _KG_PER_TG:g} Tg. Use larger regions or periods."
        )
    by_region_and_reason: dict[tuple[str, str], list[int]] = {}
    for number in unmet:
        if number in without_fire:
            reason = "nothing burns there in the outputs. Use larger regions or periods"
        elif goals[number] < 0:
            reason = "emissions cannot be negative, so the factor is 0"
        else:
            reason = f"the closest factors give {reached[number] / _KG_PER_TG:.4g} Tg. Use regions of whole cells"
        by_region_and_reason.setdefault((targets[number].reference.region, reason), []).append(number)
    for (region, reason), numbers in by_region_and_reason.items():
        period = describe_spans(span for number in numbers for span in targets[number].scope.spans)
        tg = goals[numbers].sum() / _KG_PER_TG
        outputs.warn(f"{label}: its {tg:.4g} Tg in {region} in {period} cannot be met: {reason}.")


def _tell_of_unseen(
    outputs: OutputDirectory, label: str, targets: Sequence[_Target], problem: Problem, selected_kg: Array
) -> None:
    """Of factors that reach well beyond the cells from which they were found."""
    seen_kg = problem.totals(np.ones(len(targets)))
    reaching = (seen_kg > 0) & (seen_kg < (1 - _NOTABLE_UNSEEN) * selected_kg)
    if reaching.any():
        names = dict.fromkeys(targets[number].reference.region for number in np.flatnonzero(reaching).tolist())
        share = 1 - seen_kg[reaching].sum() / selected_kg[reaching].sum()
        outputs.warn(
            f"{label} does not cover {share:.1%} of the emissions in {listing(names)}. "
            "The factor that was found for the rest scales those too."
        )


def _tell_of_extremes(outputs: OutputDirectory, label: str, targets: Sequence[_Target], factors: Array) -> None:
    extremes = [
        f"{factor:.3g} for {target}"
        for target, factor in zip(targets, factors.tolist(), strict=True)
        if factor > LARGEST_LIKELY_SCALE or (factor < 1 / LARGEST_LIKELY_SCALE and target.goal_kg > 0)
    ]
    if extremes:
        outputs.warn(
            f"{label} differs from the outputs by more than {LARGEST_LIKELY_SCALE} times: the factor is "
            f"{listing(extremes, 3)}. Check its units, period and region."
        )

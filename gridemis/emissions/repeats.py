"""Scale rules that apply a factor twice: a rule that is pasted again, or one that the input has had already."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import combinations
from pathlib import PurePath

from gridemis.core.categories import is_among
from gridemis.core.periods import Period
from gridemis.core.species import species
from gridemis.emissions.scaling import ScaleRule
from gridemis.fields.meaning.constants import Constants
from gridemis.fields.meaning.history import History
from gridemis.text.settings import GridFile


def repeated_factors(rules: Sequence[ScaleRule]) -> list[str]:
    """A warning for each factor that two rules apply to the same emissions in the same region."""
    alike = defaultdict(list)
    for rule in rules:
        if rule.factor not in (0, 1):  # these are the same when squared
            factor_and_region = rule.plain("species", "categories", "period", by_identity=True)
            alike[str(factor_and_region)].append(rule)
    warnings = []
    for group in alike.values():
        if any(_overlap(first, second) for first, second in combinations(group, 2)):
            warnings.append(
                f"Two scale rules multiply the same emissions by {group[0].factor}, so it is applied twice. "
                "Remove one, or if both are meant, give their product in one rule."
            )
    return warnings


def applied_before(rules: Sequence[ScaleRule], histories: Sequence[History]) -> list[str]:
    """A warning for each factor that the input was multiplied by, as its files' histories show."""
    if not rules:
        return []
    products = {Constants.of(history.operators).product for history in histories} - {1}
    warnings = []
    for factor in (rule.factor for rule in rules):
        if isinstance(factor, GridFile):
            name = PurePath(factor.path.written).name
            was_applied = not factor.units and any(name in history.multiplied_files for history in histories)
            fix = "Remove the rule, or set the grid's units to confirm it."
        else:
            was_applied = any(math.isclose(factor, product) for product in products)
            fix = "Remove the rule, or use the file from before that."
        if was_applied:
            warnings.append(f"By its history the input was multiplied by {factor} already, as a scale rule does. {fix}")
    return warnings


def scaled_again(rules: Sequence[ScaleRule], saying: str | None) -> list[str]:
    """A warning, if a grid of factors acts on an input that says that it was scaled."""
    grids = [rule.factor for rule in rules if isinstance(rule.factor, GridFile) and not rule.factor.units]
    if not (saying and grids):
        return []
    return [f"{saying}, and a rule scales it by {grids[0]}. If that is not twice, set the grid's units to confirm it."]


def _overlap(first: ScaleRule, second: ScaleRule) -> bool:
    return (
        _share_a_month(first.period or Period(), second.period or Period())
        and _share_a_species(first.species, second.species)
        and _share_a_category(first.categories, second.categories)
    )


def _share_a_month(first: Period, second: Period) -> bool:
    starts = [period.first for period in (first, second) if period.first]
    ends = [period.last for period in (first, second) if period.last]
    return not starts or not ends or max(starts) <= min(ends)


def _share_a_species(first: Collection[str] | None, second: Collection[str] | None) -> bool:
    if not first or not second:
        return True
    return any(species(one).key == species(other).key for one in first for other in second)


def _share_a_category(first: Collection[str] | None, second: Collection[str] | None) -> bool:
    if not first or not second:
        return True
    return any(is_among(name, second) for name in first) or any(is_among(name, first) for name in second)

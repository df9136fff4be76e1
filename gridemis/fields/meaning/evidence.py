"""All that speaks of one field: the recipe, the inventory's layout, the file and the variable."""

from collections.abc import Iterable
from dataclasses import field
from functools import cached_property
from typing import NamedTuple

from gridemis.core.errors import InputError, Key
from gridemis.core.frozen import frozen, frozen_by_identity
from gridemis.fields.files.container import Store, Variable
from gridemis.fields.horizontal import Horizontal, horizontal_of
from gridemis.fields.meaning.constants import Constants
from gridemis.fields.meaning.history import History
from gridemis.fields.meaning.reading import Step
from gridemis.fields.meaning.times import TimeAxis, time_axis_of
from gridemis.text.settings import FieldSettings, key_name


@frozen
class LayoutFacts:
    """What an inventory's publisher documents of a field, and its files need not repeat."""

    name: str = ""
    quantity: str | None = None  # what the mass is of, such as "C" or "NOx as NO"
    units: str = ""  # for a field that has none
    stale_units: tuple[str, ...] = ()  # units that its files are known to carry wrongly, which `units` then replaces
    step: Step | None = None
    end_stamped_axis: str | None = None  # a time axis of this name has its stamps at the end of each step
    may_be_averaged: bool = False  # a single step in a file named for a month is then that month, with a warning
    quantity_evidence: str = ""  # where `quantity` is not from the layout
    basis: str = ""  # the molecule that a lump's mass is counted as, such as "C7H8"
    molar_mass: float | None = None  # g/mol, at which the publisher turned a mass into molecules

    @property
    def is_an_inventory(self) -> bool:
        return bool(self.name) and not self.name.startswith("the ")

    @property
    def evidence(self) -> str:
        return self.name if self.name.startswith("the ") else f"the layout of {self.name}"


NO_FACTS = LayoutFacts()


MAY_BE_ONE_DAY = "may be one day"  # the topic of a doubt that a month's total is a day's, which its size can settle


class Doubt(NamedTuple):
    """A warning about a field. Many files may share one topic, and the user hears of it once."""

    topic: str
    source: str
    text: str


def warnings_of(doubts: Iterable[Doubt]) -> list[str]:
    by_topic: dict[str, list[Doubt]] = {}
    for doubt in doubts:
        by_topic.setdefault(doubt.topic, []).append(doubt)
    lines = []
    for alike in by_topic.values():
        others = len({doubt.source for doubt in alike}) - 1
        lines.append(alike[0].text + (f" The same goes for {others} more file(s)." if others else ""))
    return lines


def also(warnings: Iterable[str]) -> str:
    """For an error about missing dates: the doubt about the stamps, if any, which may be its true cause."""
    return next((f" Note also: {text}" for text in warnings if "time_stamps" in text), "")


@frozen_by_identity
class FieldFile:
    """A file with its axes found, once for any number of its variables."""

    store: Store
    settings: FieldSettings
    horizontal: Horizontal
    _time_axes: dict[tuple[str, ...], TimeAxis] = field(default_factory=dict)  # by the dimensions of the fields

    @classmethod
    def open(cls, store: Store, settings: FieldSettings, like: "FieldFile | None" = None) -> "FieldFile":
        """`like` is another file of a series, whose grid is not worked out again if the coordinates are the same."""
        key = key_name(settings, "axes")
        known = like.horizontal if like else None
        return cls(store, settings, horizontal_of(store, settings.axes, settings.coordinates, key, known))

    @cached_property
    def history(self) -> History:
        return History.of(self.store.text("history"), self.store.text("regrid_method"))

    @cached_property
    def fields(self) -> list[Variable]:
        """The variables that lie on the grid."""
        return [variable for variable in self.store.variables.values() if self.horizontal.holds(variable)]

    def time_axis(self, variable: Variable) -> TimeAxis:
        if variable.dims not in self._time_axes:
            self._time_axes[variable.dims] = time_axis_of(self.store, variable, self.settings)
        return self._time_axes[variable.dims]


@frozen_by_identity
class Evidence:
    file: FieldFile
    variable: Variable
    facts: LayoutFacts = NO_FACTS
    continues_a_series: bool = False  # a preliminary file beside final ones, which may well have shorter steps
    doubts: list[Doubt] = field(default_factory=list)  # gathered while the questions are answered

    @property
    def settings(self) -> FieldSettings:
        return self.file.settings

    @property
    def store(self) -> Store:
        return self.file.store

    @property
    def axis(self) -> TimeAxis:
        return self.file.time_axis(self.variable)

    @cached_property
    def constants(self) -> Constants:
        """What its history multiplied this variable by."""
        others = {variable.short_name for variable in self.store.variables.values()} - {self.variable.short_name}
        return Constants.of(self.file.history.operators, self.variable.short_name, others)

    @property
    def label(self) -> str:
        return f"{self.store.label}: {self.variable.name}"

    def key(self, name: str) -> str:
        """A key as the recipe has it for this field, for a message."""
        return key_name(self.settings, name)

    def doubt(self, topic: str, text: str) -> None:
        self.doubts.append(Doubt(topic, self.store.label, f"{self.label}: {text}"))

    def refusal(self, text: str, key: Key = ()) -> InputError:
        return InputError(f"{self.label}: {text}", key)

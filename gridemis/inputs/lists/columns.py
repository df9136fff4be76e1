"""The columns of a list that are read, and what each holds."""

from dataclasses import dataclass, field

from gridemis.core.species import Species
from gridemis.inputs.lists.headings import Column

FINN = "FINN list of fires"
TABLE = "table of fires"


@dataclass
class Columns:
    """The columns that are read."""

    layout: str
    by_role: dict[str, Column] = field(default_factory=dict)  # the roles are the keys of input.columns
    hemispheres: list[Column] = field(default_factory=list)  # of N, S, E or W
    unread: list[Column] = field(default_factory=list)  # less those that the recipe ignores; none for FINN's lists
    has_stated_places: bool = False  # the recipe gives the units of the latitude or the longitude
    substance: str = "DM"  # what the column dry_matter is a mass of
    species: list[Species] = field(default_factory=list)  # those that the run may use
    by_species: dict[Species, list[Column]] = field(default_factory=dict)  # those that it does; several are added
    unused_species: list[str] = field(default_factory=list)
    area_is_burned: bool = False  # by the recipe's fuel loads
    observer: str = ""  # the heading of a column such as satellite, which is not read
    date_format: str | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def texts(self) -> list[Column]:
        return [column for role, column in self.by_role.items() if role in ("date", "category")] + self.hemispheres

    @property
    def numbers(self) -> list[Column]:
        of_roles = [column for role, column in self.by_role.items() if role not in ("date", "category")]
        return of_roles + [column for columns in self.by_species.values() for column in columns]

    @property
    def has_dry_matter(self) -> bool:
        return self.area_is_burned or "dry_matter" in self.by_role or "fuel" in self.by_role

    @property
    def has_years(self) -> bool:
        return "date" in self.by_role or "year" in self.by_role

    @property
    def has_finn_classes(self) -> bool:
        return "category" in self.by_role and self.by_role["category"].heading.key in ("genveg", "genlc")

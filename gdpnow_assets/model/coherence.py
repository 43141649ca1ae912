"""Reading a total and its parts as of the same date, so that the difference between them holds no revisions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.formula_functions.linking import extend


@dataclass(frozen=True)
class Family:
    """How the series that some formula subtracts from one another were read.

    Attributes:
        revised: The members of which the store has only a revised copy.
        real_time: The members that have true vintages.
        unmatched: The members of `real_time` whose revised copy is missing or too short to be read beside `revised`.
        copies: The revised copies that are read in place of true vintages.
    """

    name: str
    revised: tuple[SeriesKey, ...]
    real_time: tuple[SeriesKey, ...]
    unmatched: tuple[SeriesKey, ...] = ()
    copies: Mapping[SeriesKey, Observed] = field(default_factory=dict)

    @property
    def is_mixed(self) -> bool:
        return bool(self.revised and self.real_time)

    @property
    def note(self) -> str:
        """What was done about a mixed family."""
        if self.unmatched:
            outcome = (
                f"they are set against true vintages of {_ids(self.unmatched)}, which adds their revisions as noise"
            )
        else:
            outcome = f"used the revised copy of {_ids(self.real_time)} too"
        return f"{self.name}: no true vintages of {_ids(self.revised)}; {outcome}"


def read_family(catalog: Catalog, name: str, members: Mapping[SeriesKey, Observed]) -> Family:
    """If some members are revised copies, the rest are read from revised copies too, where the store has them."""
    real_time = {key: member for key, member in members.items() if member.values and member.known_on}
    revised = {key: member for key, member in members.items() if member.values and not member.known_on}
    family = Family(name, tuple(revised), tuple(real_time))
    if not family.is_mixed:
        return family
    revised_stop = max(member.values.stop for member in revised.values())
    copies, unmatched = {}, []
    for key, member in real_time.items():
        if member.revised:
            copies[key] = _revised_copy(member, signed=catalog.series[key].signed)
        if not member.revised or member.revised.stop < min(revised_stop, member.values.stop):
            unmatched.append(key)
    return replace(family, unmatched=tuple(unmatched), copies=copies)


def read_member(key: SeriesKey, observed: Observed, family: Family) -> Observed:
    return family.copies.get(key, observed)


def read_earlier_member(key: SeriesKey, observed: Observed, family: Family) -> Observed:
    """A member as it stood when PCE last came out. A revised copy has no later revisions to pass on to consumption."""
    if key not in family.copies:
        return observed
    return replace(observed, values=family.copies[key].values.before(observed.values.stop), known_on=None)


def _revised_copy(observed: Observed, *, signed: bool) -> Observed:
    """The revised copy, extended by the true vintage's later months."""
    copy, newer = observed.revised, observed.values
    values = copy.followed_by(newer.window(copy.stop, newer.stop)) if signed else extend(copy, newer)
    return Observed(values, observed.due)


def _ids(keys: tuple[SeriesKey, ...]) -> str:
    return listed(key.series_id for key in keys)

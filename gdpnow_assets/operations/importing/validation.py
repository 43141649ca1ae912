"""Keeping what does not fit its id away from the model."""

from dataclasses import replace

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import Delivery, Label, SeriesKey
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.importing.checks import Misfit, doubts_about, misfit_of
from gdpnow_assets.operations.importing.latest_values import delivered_values, stored_values
from gdpnow_assets.operations.importing.normalization import renamed
from gdpnow_assets.store import Store


def vet(delivery: Delivery, store: Store, *, force: bool) -> tuple[Delivery, list[str]]:
    """The delivery with each misfit under another id, and those ids. A file with nothing else is refused."""
    catalog, keys = load_catalog().series, delivery.series
    ours = [key for key in keys if key in catalog]
    stored, misfits, doubts = stored_values(store, ours), {}, []
    for key, values in delivered_values(delivery, ours).items():
        if misfit := misfit_of(catalog[key], delivery.labels.get(key, Label()), values, stored.get(key)):
            misfits[key] = misfit
        else:
            doubts += [
                f"check {key.series_id}: it {one}" for one in doubts_about(catalog[key], values, stored.get(key))
            ]
    if force:
        notes = [f"{_verdict(key, misfit)}. Stored all the same" for key, misfit in misfits.items()]
        return replace(delivery, skipped=(*notes, *doubts, *delivery.skipped)), []
    if misfits and len(misfits) == len(keys):
        verdicts = "; ".join(_verdict(*item) for item in list(misfits.items())[:3])
        raise InputError(
            f"{delivery.origin}: {verdicts}. Nothing was stored. "
            "Give it another id with --as, or insist with `gdpnow import --force`."
        )
    aside = {key: _aside(key, misfit, keys) for key, misfit in misfits.items()}
    notes = [
        f"{_verdict(key, misfits[key])}. Kept aside as {other.series_id}; insist with `gdpnow import --force`"
        for key, other in aside.items()
    ]
    vetted = replace(renamed(delivery, aside), skipped=(*notes, *doubts, *delivery.skipped))
    return vetted, [key.series_id for key in aside.values()]


def _verdict(key: SeriesKey, misfit: Misfit) -> str:
    return f"{key.series_id} ({load_catalog().series[key].title}) does not fit: {misfit.reason}"


def _aside(key: SeriesKey, misfit: Misfit, taken: list[SeriesKey]) -> SeriesKey:
    other = key._replace(series_id=f"{key.series_id}_{misfit.kind}")
    return _aside(other, misfit, taken) if other in taken else other

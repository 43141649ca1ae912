from datetime import date

import pandas as pd

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.evaluation.fingerprints import Fingerprints
from gdpnow_assets.model.nowcast import fingerprint

DAY = date(2024, 7, 18)


def test_a_remembered_fingerprint_is_the_true_one_after_a_delivery_an_undoing_and_a_torn_file(demo_store):
    def remembered():
        history = demo_store.history()
        digest = Fingerprints(demo_store, history, None).of(DAY)
        assert digest == fingerprint(history.as_of(DAY), None)
        return digest

    first, history = remembered(), demo_store.history()
    history.as_of = None
    assert Fingerprints(demo_store, history, None).of(DAY) == first

    row = {"series_id": "PAYEMS", "frequency": "M", "period": pd.Timestamp("2024-06-01"), "value": 150_000.0}
    demo_store.add(Delivery("revision", pd.DataFrame([row | {"known_on": pd.Timestamp(DAY)}])))
    assert remembered() != first
    demo_store.undo(2)
    assert remembered() == first

    [path] = demo_store.path.with_name("cache").iterdir()
    path.write_bytes(path.read_bytes()[:-9] + b"\xff")
    assert remembered() == first

"""The simulated economy departs from the model's formulas about as far as the real one does."""

from datetime import date

import numpy as np
import pytest

from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets_tests.model.workbench import month, raw, run, without

INDUSTRIES = ("durable", "nondurable", "wholesale", "retail")
STEPS = ["indicator/core_retail_to_date", *(f"inventories/valuation/{name}" for name in INDUSTRIES)]


def wedges(vintage):
    """Each one's standard deviation since 2000, in percent a month. The real data have only implied IVAs."""
    values = run(without(vintage, "I30D", "I30N", "I42W", "I44", "I441"), *STEPS)
    control, spending = (
        values[f"indicator/nominal_{name}"].values for name in ("retail_control_goods", "pce_core_retail")
    )
    gaps = {
        "retail control": (control / spending).growth(),
        "food services": (raw(vintage, "RSFSDP") / raw(vintage, "DPMBRC")).growth(),
        "utilities": (raw(vintage, "IPUTIL") / raw(vintage, "DELGRX")).growth(),
        "new vehicles": ((raw(vintage, "LAUTOSA") + raw(vintage, "LTRUCKSA")) / raw(vintage, "DNMVRX")).growth(),
    }
    for name in INDUSTRIES:
        flows = values[f"inventories/published/{name}"]
        gaps[name] = (flows.iva - values[f"inventories/valuation/{name}"].predicted) / flows.book
    return {name: 100 * np.nanstd(gap.since(month("2000-01")).values) for name, gap in gaps.items()}


def test_each_wedge_is_within_a_quarter_of_the_real_one(simulated_history, real_store):
    real = wedges(real_store("nipa-2017").history().as_of(date(2017, 7, 27)))
    assert wedges(simulated_history.as_of(LAST_DAY)) == pytest.approx(real, rel=0.25)


@pytest.mark.parametrize(
    ("stock", "book", "iva"), [("N377", "AMDMTI", "I30D"), ("N378", "AMNMTI", "I30N"), ("N864", "MRTSIM441USS", "I441")]
)
def test_censuss_book_value_plus_the_iva_misses_investment_as_in_the_real_accounts(economy, stock, book, iva):
    """In 2000-2016, BEA's change in book value missed Census's by 0.32 percent of it in a quarter."""
    real, nominal, book, iva = (economy.truth[code, "M"] for code in (f"{stock}RX", f"{stock}RC", book, iva))
    gap = 300 * ((book.change() + iva / 12 - real.change() * nominal / real) / book).quarterly_mean().values
    assert gap.std() == pytest.approx(0.32, rel=0.25)
    assert abs(gap.mean()) < 3 * gap.std() / np.sqrt(gap.size)

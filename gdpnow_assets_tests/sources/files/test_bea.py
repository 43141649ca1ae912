import json

import pytest

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import scale_of

ITABLE = """Table 1.1.{measure}. Gross Domestic Product
{units}
Line,,2023,2024
Line,,Q4,Q1
1,"   Gross domestic product",100.5,101.5
17,{label},10.5,---
Legend / Footnotes:
"""


def itable(measure=5, units="[Billions of dollars]", label="Goods"):
    return ITABLE.format(measure=measure, units=units, label=label)


def test_itable_lines_get_their_codes(read, figures):
    assert figures(read(itable())) == {
        "A191RC Q 2023-10-01": 100.5,
        "A191RC Q 2024-01-01": 101.5,
        "A253RC Q 2023-10-01": 10.5,
    }
    assert "B253RA Q 2023-10-01" in figures(read(itable(3, "[Index numbers]")))


def test_itable_without_units_says_what_it_assumed(read):
    delivery = read(itable(units=""))
    assert scale_of(delivery.units["A191RC", "Q"]) == 1e9
    assert "states no units" in delivery.skipped[0]


def test_a_residual_moves_the_later_lines(read, figures):
    text = "Table 4.2.6. Real Trade\nLine,,2024Q1\n25,Residual,-1.5\n27,Imports of goods,7.5\n"
    assert figures(read(text)) == {"A255RX Q 2024-01-01": 7.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (itable(label="Services"), "line 6: line 17 of table 1.1.5 is 'Services'"),
        (itable(measure=2), "table 1.1.2, whose lines' codes are not known"),
        (itable().replace(",101.5", ""), "line 5: .* one value for each period"),
    ],
)
def test_itable_is_refused_rather_than_guessed(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_section_workbooks_old_and_new(read, figures, workbook):
    new = [
        ["Table 2.6. Income"],
        ["[Millions of dollars]"],
        ["Line", None, None, "2024M01"],
        ["1", "Personal income", "A065RC", 900],
        [None, "Per capita:"],
        ["2", "Current dollars", "A229RC", 60],
        ["1. A footnote."],
    ]
    old = [
        ["Table 1.1.5. Output"],
        ["[Billions of dollars]"],
        ["Line", None, None, 2016, 2017],
        [None, None, None, 4, 1],
        [1, "Gross domestic product", "A191RC1", 18.5, "....."],
    ]
    delivery = read(workbook(Contents=[["Code", "Title"]], New=new, Old=old), "Section.xlsx")
    assert figures(delivery) == {"A065RC M 2024-01-01": 900, "A229RC M 2024-01-01": 60, "A191RC Q 2016-10-01": 18.5}
    assert {key.series_id: scale_of(text) for key, text in delivery.units.items()} == {"A065RC": 1e6, "A191RC": 1e9}


def test_api_replies_carry_their_scale_or_their_error(read, figures):
    record = {"SeriesCode": "DPCERC", "TimePeriod": "2024M02", "DataValue": "19,001", "UNIT_MULT": "6"}
    record |= {"METRIC_NAME": "Current Dollars", "CL_UNIT": "Level"}
    delivery = read(json.dumps({"BEAAPI": {"Results": {"Data": [record]}}}))
    assert figures(delivery) == {"DPCERC M 2024-02-01": 19001}
    assert scale_of(delivery.units["DPCERC", "M"]) == 1e6
    with pytest.raises(InputError, match="No such table"):
        read(json.dumps({"BEAAPI": {"Results": {"Error": {"APIErrorDescription": "No such table"}}}}))


def test_end_use_zip_holds_exports_and_imports(read, figures, workbook, zipped):
    def book(title, code):
        header = ["Enduse Code", "Year", "Jan", "Feb", "EU Description"]
        return workbook(S=[[f"Monthly {title}, in Millions of Dollars"], header, [code, 2025, 7.5, "  ", "Gold"]])

    members = {
        "Exports.xlsx": book("Exports of Goods, Census-based, SA", "X21300 "),
        "Imports.xlsx": book("Imports of Goods, BP-based, NSA", "MNMGLD "),
    }
    assert figures(read(zipped(members), "IDS0182.zip")) == {
        "IDS0182_X21300_CENSUS_SA M 2025-01-01": 7.5,
        "IDS0182_MNMGLD_BOP_NSA M 2025-01-01": 7.5,
    }


def test_trade_time_series_take_freds_ids(read, workbook):
    totals = [
        ["Table 1. U.S. International Trade in Goods and Services"],
        ["Exports, Imports, and Balances"],
        ["Period", None, "Balance", None, None, "Exports", None, None, "Imports"],
        [None, *["Total", "Goods 1", "Services"] * 3],
        ["Monthly"],
        ["2025 Feb (R)", *range(1, 10)],
    ]
    services = [
        ["Table 3. U.S. International Trade in Services by Major Category"],
        ["Imports"],
        ["Period", "Total", "Transport", "Travel 1"],
        ["2025 Feb", 9, 10, 11],
    ]
    values = read(workbook(T1=totals, T3=services), "trade.xlsx").observations.set_index("series_id")["value"]
    assert values[["BOPGEXP", "BOPSIMP", "ITMTRAM133S", "ITMTAEM133S"]].tolist() == [5, 9, 10, 11]

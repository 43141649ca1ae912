import pytest

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import UnrecognizedFile, scale_of
from gdpnow_assets.sources.files.publishers.census_ids import census_id

CATEGORIES = [
    "Foods, Feeds, & Beverages",
    "Industrial Supplies (2)",
    "Capital Goods",
    "Automotive Vehicles, etc.",
    "Consumer Goods",
    "Other Goods",
]
BULK = """CATEGORIES
cat_idx,cat_code,cat_desc,cat_indent
1,ASTARTS,"Starts, annual rate",0

DATA TYPES
dt_idx,dt_code,dt_desc,dt_unit
1,TOTAL,All units,K

ERROR TYPES
et_idx,err_code,err_desc,err_unit
1,E_TOTAL,Error,PCT

GEO LEVELS
geo_idx,geo_code,geo_desc
1,US,United States
2,SO,South

TIME PERIODS
per_idx,per_name
1,Jan-2024
2,Feb-2024

NOTES
"Made up, for a test"

DATA
per_idx,cat_idx,dt_idx,et_idx,geo_idx,is_adj,val
1,1,1,0,1,1,1400
2,1,1,0,1,1,(S)
1,1,0,1,1,1,5
1,1,1,0,2,1,700
1,1,1,0,1,0,90
"""


def test_bulk_rows_are_joined_to_their_codes(read, figures, zipped):
    delivery = read(zipped({"RESCONST-mf.csv": BULK, "README": "Words"}), "download")
    assert figures(delivery) == {
        "HOUST M 2024-01-01": 1400,
        "HOUSTS M 2024-01-01": 700,
        "RESCONST_ASTARTS_TOTAL_NSA M 2024-01-01": 90,
    }
    assert scale_of(delivery.units["HOUST", "M"]) == 1e3


@pytest.mark.parametrize(
    ("text", "message"), [(BULK[:200], "no DATA section"), (BULK + "3,1,1,0,1,1,2\n", "line 33: the index '3'")]
)
def test_a_damaged_bulk_file_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "RESCONST-mf.csv")


@pytest.mark.parametrize(
    ("codes", "series_id"),
    [
        ("M3 NXA VS", "ANXAVS"),
        ("M3 MDM NO", "DGORDER"),
        ("M3ADV NXA VS", "M3ADV_NXA_VS_SA"),
        ("MRTS 441 IM", "MRTSIM441USS"),
        ("MWTS 423 IM", "MWTS_423_IM"),
    ],
)
def test_bulk_series_take_the_id_in_common_use(codes, series_id):
    assert census_id(*codes.split(), "US", True) == series_id


def spending(adjustment):
    return [
        [f"Value of Private Construction Put in Place - {adjustment}"],
        ["(Millions of dollars. Details may not add.)"],
        ["Date", "Total\n\rPrivate Construction1", "New single family"],
        ["Feb-24p", 30, 10],
        ["p Preliminary"],
    ]


def test_construction_spending(read, figures, workbook):
    delivery = read(workbook(S=spending("Seasonally Adjusted Annual Rate")), "privsatime.xlsx")
    assert figures(delivery) == {"TLPRVCONS M 2024-02-01": 30, "VIP_PRIV_NEW_SINGLE_FAMILY M 2024-02-01": 10}
    assert set(delivery.units.values()) == {"Millions of dollars"}


def test_unadjusted_spending_does_not_pass_for_adjusted(read, workbook):
    with pytest.raises(UnrecognizedFile, match="privsatime"):
        read(workbook(S=spending("Not Seasonally Adjusted")), "privtime.xlsx")


def test_end_use_history_leaves_out_the_years_totals(read, figures, workbook):
    rows = [
        ["Part B: Not Seasonally Adjusted"],
        ["Imports of Goods by Principal End-Use Category"],
        ["Period", "Total Census Basis (1)", "End-Use Commodity Category"],
        [None, None, *CATEGORIES],
        [2025, *[99] * 7],
        ["January ", 21, 1, 2, 3, 4, 5, 6],
        ["February"],
    ]
    found = figures(read(workbook(S=rows), "NSAIMP.xlsx"))
    assert (len(found), found["FT900_IMP_CAPITAL_NSA M 2025-01-01"]) == (7, 3)


def advance_report(total=2100):
    def flow(name, scale):
        yield [name, None, total * scale, 4200 * scale, 6300 * scale, 1.5]
        for number, category in enumerate(CATEGORIES, 1):
            yield [None, category, *(100 * number * month * scale for month in (1, 2, 3)), 1.5]

    return [
        ["Table 1. Trade in goods"],
        [None, None, "January", "December", "November", "Percent change"],
        [None, None, 2025, "2024 (r)", 2024],
        ["Seasonally Adjusted"],
        ["Balance", None, -2100, -4200, -6300],
        *flow("Exports", 1),
        *flow("Imports", 2),
        ["Not Seasonally Adjusted"],
        *flow("Exports", 5),
    ]


def test_advance_report_gives_three_adjusted_months(read, figures, workbook):
    delivery = read(workbook(S=advance_report()), "tab1adv.xlsx")
    found = figures(delivery)
    assert len(found) == 2 * 7 * 3
    assert (found["ADV_EXP_TOTAL_SA M 2025-01-01"], found["ADV_IMP_INDSUP_SA M 2024-11-01"]) == (2100, 1200)
    assert scale_of(delivery.units["ADV_EXP_AUTO_SA", "M"]) == 1e6


def test_an_advance_report_that_does_not_add_up_is_refused(read, workbook):
    with pytest.raises(InputError, match=r"line 6: the total for 2025-01 is 2,500, but .* 2,100"):
        read(workbook(S=advance_report(2500)), "tab1adv.xlsx")

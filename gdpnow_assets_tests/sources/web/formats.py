"""Observations written out as the agencies publish them.

Each function takes an edition: rows of `series_id`, `frequency`, `period` and `value`, one for each period.
"""

import calendar
import io
import zipfile
from datetime import datetime

import pandas as pd
import xlsxwriter

_MONTHS = list(calendar.month_abbr)[1:]
_END_USES = {
    "FOODS": "Foods, Feeds, & Beverages",
    "INDSUP": "Industrial Supplies (2)",
    "CAPITAL": "Capital Goods",
    "AUTO": "Automotive Vehicles, etc.",
    "CONSUMER": "Consumer Goods",
    "OTHER": "Other Goods",
}


def workbook(sheets):
    buffer = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "mmm-yy"}
    with xlsxwriter.Workbook(buffer, options) as book:
        book.set_properties({"created": datetime(2020, 1, 1)})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, [None if pd.isna(cell) else cell for cell in row])
    return buffer.getvalue()


def _wide(edition, ids=None):
    rows = edition if ids is None else edition[edition["series_id"].isin(ids)]
    return rows.pivot(index="period", columns="series_id", values="value").reindex(columns=ids)


def fred_csv(columns):
    """A chart's download. `columns` has an edition for each heading."""
    table = pd.concat({name: rows.set_index("period")["value"] for name, rows in columns.items()}, axis=1, sort=True)
    return table.to_csv(index_label="observation_date", lineterminator="\n").encode()


def packed(members, stamp=(1980, 1, 1, 0, 0, 0)):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name, stamp), content)
    return buffer.getvalue()


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def bea_flat_file(edition, frequency):
    rows = edition[edition["frequency"] == frequency]
    stamp = "%YQ%q" if frequency == "Q" else "%YM%m"
    periods = rows["period"].dt.to_period(frequency).dt.strftime(stamp)
    lines = [
        f'{code},{period},"{value:,}"\r\n'
        for code, period, value in zip(rows["series_id"], periods, rows["value"], strict=True)
    ]
    # The real files hold thousands of series besides ours.
    stranger = pd.Period("2020-01", frequency).strftime(stamp)
    return f'%SeriesCode,Period,Value\r\nZZ99RC,{stranger},"1,234"\r\n{"".join(lines)}'.encode()


def ids0182(edition, part):
    """A zip of two workbooks, with a sheet for each basis and a row for each code and year."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for flow, letter in (("Exports", "X"), ("Imports", "M")):
            sheets = {}
            for basis, suffix in (("Census-based", "CENSUS"), ("BP-based", "BOP")):
                rows = edition[edition["series_id"].str.fullmatch(rf"IDS0182_{letter}\w+_{suffix}_SA")]
                years = {}
                for series_id, period, value in rows[["series_id", "period", "value"]].itertuples(index=False):
                    code = series_id.split("_")[1]
                    years.setdefault((f"{code} ", period.year), [None] * 12)[period.month - 1] = value
                sheets[f"{basis}, SA"] = [
                    [f"Monthly {flow} of Goods, {basis}, SA, in Millions of Dollars"],
                    ["Enduse Code", "Year", *_MONTHS, "EU Description"],
                    *([*key, *values, "Goods"] for key, values in years.items()),
                ]
            archive.writestr(zipfile.ZipInfo(f"IDS0182_{flow}_{part}.xlsx"), workbook(sheets))
    return buffer.getvalue()


def construction(edition, sector):
    headings = {
        "Private": {
            "VIP_PRIV_NEW_SINGLE_FAMILY": "New single family",
            "VIP_PRIV_NEW_MULTIFAMILY": "New multifamily",
            "VIP_PRIV_DATA_CENTER": "Data center",
        },
        "Public": {
            "VIP_PUB_TOTAL_STATE_AND_LOCAL_CONSTRUCTION": "Total\n\rState and Local Construction1",
            "VIP_PUB_TOTAL_FEDERAL_CONSTRUCTION": "Total\n\rFederal Construction1",
        },
    }[sector]
    table = _wide(edition, list(headings))[::-1]
    rows = [[f"{period:%b-%y}", *values] for period, *values in table.itertuples()]
    if rows:
        rows[0][0] += "p"
    title = f"Value of {sector} Construction Put in Place - Seasonally Adjusted Annual Rate"
    units = "(Millions of dollars. Details may not add to totals due to rounding.)"
    return workbook({f"{sector} SA": [[title], [units], [], ["Date", *headings.values()], *rows]})


def census_bulk(edition, program):
    """A zip of one CSV: tables of codes, then rows that refer to them by number."""
    categories = {
        "MRTS": {"MRTSIM4400AUSS": "4400A", "MRTSIM441USS": "441"},
        "MRTSADV": {"MRTSADV_4400A_IM_SA": "4400A"},
        "MWTSADV": {"MWTSADV_42_IM_SA": "42"},
    }[program]
    table = _wide(edition, list(categories))
    lines = ["CATEGORIES", "cat_idx,cat_code,cat_desc,cat_indent"]
    lines += [f"{number},{code},Trade,0" for number, code in enumerate(categories.values(), 1)]
    lines += ["", "DATA TYPES", "dt_idx,dt_code,dt_desc,dt_unit", "1,IM,Inventories - Monthly,MLN$"]
    lines += ["", "GEO LEVELS", "geo_idx,geo_code,geo_desc", "1,US,U.S. Total"]
    lines += ["", "TIME PERIODS", "per_idx,per_name", *(f"{n},{day:%b-%Y}" for n, day in enumerate(table.index, 1))]
    lines += ["", "DATA", "per_idx,cat_idx,dt_idx,et_idx,geo_idx,is_adj,val"]
    for period, values in enumerate(table.to_numpy().tolist(), 1):
        lines += [f"{period},{category},1,0,1,1,{value!r}" for category, value in enumerate(values, 1)]
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo(f"{program}-mf.csv"), "\n".join(lines) + "\n")
    return buffer.getvalue()


def house_prices(edition):
    fisher = _wide(edition, ["CENSUS_PRICE_UC_FISHER"])
    rows = [[period.to_pydatetime(), value + 1, value] for period, value in fisher.itertuples()]
    return workbook({"Vertical": [["Month", "Laspeyres\n (Fixed)", "Fisher\n (Deflator)"], *rows]})


def exports_by_end_use(edition):
    """Newest year first, each followed by its months. The other categories are made equal to capital goods."""
    capital = _wide(edition, ["FT900_EXP_CAPITAL_NSA"]).iloc[:, 0]
    rows = [
        ["Part B: Not Seasonally Adjusted"],
        ["Exports of Goods by Principal End-Use Category"],
        [" In millions of dollars."],
        ["Period", "Total Census Basis (1)", "End-Use Commodity Category "],
        [None, None, *_END_USES.values()],
    ]
    for year, months in reversed(list(capital.groupby(lambda period: period.year))):
        rows.append([year, 6 * months.sum(), *[months.sum()] * 6])
        rows += [[f"{period:%B}", 6 * value, *[value] * 6] for period, value in months.items()]
    return workbook({"Exhibit 12": rows})


def advance_trade(edition):
    """The three latest months only."""
    ids = [f"ADV_{flow}_{use}_SA" for flow in ("EXP", "IMP") for use in _END_USES]
    table = _wide(edition, ids)[::-1][:3]
    rows = [
        ["Table 1. U.S. International Trade in Goods by Principal End-Use Category"],
        ["In millions of dollars."],
        [None, *(f"{period:%B}" for period in table.index)],
        [None, *(period.year for period in table.index)],
        ["Seasonally Adjusted"],
    ]
    for flow, code in (("Exports", "EXP"), ("Imports", "IMP")):
        rows.append([flow, *table.filter(like=code).sum(axis=1)])
        rows += [[label, *table[f"ADV_{code}_{use}_SA"]] for use, label in _END_USES.items()]
    return workbook({"Table 1": [*rows, ["Not Seasonally Adjusted"]]})


def successive_estimates(edition):
    rows = [[f"{day.year}:Q{day.quarter}", *[value] * 4] for day, value in edition[["period", "value"]].to_numpy()]
    return workbook(
        {"DATA": [["Real GNP/GDP (ROUTPUT)"], [], ["Date", "First", "Second", "Third", "Most_Recent"], *rows]}
    )


def survey(*columns, level=100.0):
    return workbook({"Mean_Level": [["YEAR", "QUARTER", *columns], [2020, 1, *[level] * len(columns)]]})


GDPNOW_CONTRIBUTIONS = {
    "PCE": 1.5,
    "Equipment": 0.25,
    "Intellectual Property Products": 0.25,
    "Structures": -0.25,
    "Residential": 0.5,
    "Government": 0.5,
    "Change in net exports": -1.0,
    "Change in inventory investment": 0.75,
}


def gdpnow_workbook(contributions=GDPNOW_CONTRIBUTIONS, advance=3.3):
    """The Atlanta Fed's archives, with one nowcast of 2.5 percent for 2023Q4."""
    common = {"Forecast Date": "2024-01-19", "Quarter being forecasted": "2023-12-31", "GDP Nowcast": 2.5}
    outcome = {"Advance Estimate From BEA": advance, "Publication Date of Advance Estimate": "2024-01-25"}
    sheets = {"TrackingArchives": common | {"PCE": 2.25} | outcome, "ContribArchives": common | contributions}
    return workbook({name: [list(record), list(record.values())] for name, record in sheets.items()})

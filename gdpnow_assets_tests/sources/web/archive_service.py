"""BEA's archive of past releases: its listings, and section workbooks in the layouts of before and after 2017."""

import functools
import json
from datetime import date
from urllib.parse import unquote

import pandas as pd

from gdpnow_assets_tests.sources.web.formats import members_of, packed, workbook

_SITE = "/Inetpub/wwwroot/website/website"
_RELEASES = f"{_SITE}/HistData/Files/Releases/GDP_and_PI"


def table(edition, published, units="Millions of dollars", *, old=False, as_text=False):
    """A sheet of series of one frequency. The old layout has the years above the periods, and a digit on each code."""
    wide = edition.pivot(index="series_id", columns="period", values="value")
    frequency, periods = edition["frequency"].iloc[0], wide.columns
    years, parts = periods.year.tolist(), (periods.month if frequency == "M" else periods.quarter).tolist()
    if old:
        header = [["Line", None, None, *years], [None, None, None, *parts]]
    else:
        header = [
            ["Line", None, None, *periods.to_period(frequency).strftime("%YM%m" if frequency == "M" else "%YQ%q")]
        ]
    codes = wide.index.str.replace(r"^(\w{5}[A-Z])$", r"\g<1>1", regex=True) if old else wide.index
    figures = wide.astype(object).fillna(".....").to_numpy().tolist()
    if as_text:
        figures = [[f"{value:,.0f}" if isinstance(value, float) else value for value in row] for row in figures]
    return [
        ["Table 9.9.9. Lines of the accounts"],
        [f"[{units}]"],
        [f"{'Monthly' if frequency == 'M' else 'Quarterly'} data from {years[0]} To {years[-1]}"],
        ["Bureau of Economic Analysis"],
        [f"Data published {published:%B %d, %Y}   "],
        ["File created 1/1/2030 9:46:22 AM"],
        [],
        *header,
        *([line + 1, "A line", code, *figures[line]] for line, code in enumerate(codes)),
    ]


def section(rows):
    """A workbook of its contents and one table. The cells are written here, ten times as fast as by xlsxwriter."""

    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        return "<c/>" if value is None else f"<c><v>{value!r}</v></c>"

    lines = "".join(f'<row r="{line}">{"".join(map(cell, row))}</row>' for line, row in enumerate(rows, 1))
    return packed(_blank() | {"xl/worksheets/sheet2.xml": f"<worksheet><sheetData>{lines}</sheetData></worksheet>"})


@functools.cache
def _blank():
    return members_of(workbook({"Contents": [["Code", "Title"]], "T90909": []}))


class Archive:
    """
    Attributes:
        lists_detail: Whether a folder's listing has the files of its underlying detail, as the oldest ones do.
    """

    def __init__(self):
        self._folders, self.files, self.lists_detail = {}, {}, True

    def add(self, quarter, estimate, uploaded, files):
        """`files` are by their path in the folder. One that is None is listed, and answered with a web page."""
        quarter = pd.Period(quarter, "Q")
        name = f"{estimate}_{uploaded:%B}-{uploaded.day}-{uploaded.year}"
        folder = f"{_RELEASES}\\{quarter.year}\\Q{quarter.quarter}\\{name}"
        self.add_folder(folder, uploaded, files)

    def add_stray(self, path, files):
        self.add_folder(f"{_RELEASES}\\{path}", date.min, files)

    def add_folder(self, folder, uploaded, files):
        self._folders[folder] = uploaded
        self.files |= {f"{folder}\\{name}": content for name, content in files.items()}

    def answer(self, path, params, today):
        if path != "histdata/core/data/Fea_DisplayChildrenC/":
            by_address = {name.replace("\\", "/"): content for name, content in self.files.items()}
            return by_address.get(f"{_SITE}/{unquote(path)}")
        if params["HistMainId"] != "7":
            return None
        if params["getFiles"] == "true":
            inside = [name for name in self.files if name.startswith(f"{params['thePath']}\\")]
            shown = [name for name in inside if self.lists_detail or name.rpartition("\\")[0] == params["thePath"]]
            return json.dumps({"MainName": "National Accounts (NIPA)", "Filearray3": shown[::-1]}).encode()
        releases = [folder for folder, uploaded in self._folders.items() if uploaded <= today]
        above = {folder.rsplit("\\", depth)[0] for folder in releases for depth in (1, 2)}
        return json.dumps({"FileArray": [*sorted(above), *releases, *(f"{one}\\UND" for one in releases)]}).encode()

import json
from datetime import date

import pandas as pd
import pytest

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import scale_of

HISTORY = [("2024-01-01", "2024-02-02", "1.5"), ("2024-01-01", "2024-03-08", "."), ("2024-02-01", "2024-03-08", "2")]
REVISIONS = {"X M 2024-01-01 2024-02-02": 1.5, "X M 2024-01-01 2024-03-08": None, "X M 2024-02-01 2024-03-08": 2}


def reply(rows=HISTORY, start="1776-07-04", end="9999-12-31", **fields):
    records = [{"date": period, "realtime_start": day, "value": value} for period, day, value in rows]
    return json.dumps({"realtime_start": start, "realtime_end": end, "observations": records} | fields).encode()


def test_a_saved_reply_takes_its_id_from_its_name_and_says_so(read, figures):
    delivery = read(reply(), "X.json")
    assert figures(delivery) == REVISIONS
    assert "X, is taken as the id" in delivery.skipped[0]


def test_rows_clipped_by_a_window_are_flagged(read):
    assert "no vintages before 2024-02-02" in read(reply(start="2024-02-02"), "X.json").skipped[1]


def test_a_window_of_one_day_is_a_revised_copy(read, figures):
    content = reply(HISTORY[1:], "2024-03-08", "2024-03-08")
    assert figures(read(content, "X.json")) == {"X M 2024-02-01": 2}


def test_a_page_and_a_transformation_are_not_taken_for_the_series(read):
    delivery = read(reply(count=9, units="pch"), "X.json")
    assert set(delivery.observations["series_id"]) == {"X_PCH"}
    assert "3 of 9 rows" in delivery.skipped[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"error_code": 429, "error_message": "Slow down."}', '429.*"Slow down."'),
        (reply()[:-9], "cut off"),
        (reply([("2024-01-01", "2024-02-02", "x")]), "line 1: 'x'"),
        (reply([]), "no records"),
    ],
)
def test_bad_replies_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, "X.json")


def test_release_dates_take_the_calendars_names(read):
    records = [{"release_id": 50, "date": "2024-02-02"}, {"release_id": 999, "date": "2024-02-03"}]
    delivery = read(json.dumps({"release_dates": records}), "dates.json")
    assert delivery.release_dates.to_numpy().tolist() == [["employment", pd.Timestamp("2024-02-02"), pd.NaT]]
    assert "999" in delivery.skipped[0]


def test_vintage_columns_in_any_order_become_changes(read, figures):
    text = "DATE,X_20240308,X_20240202\n2023-12-01,1,1\n2024-01-01,.,1.5\n2024-02-01,2,.\n"
    assert figures(read(text)) == REVISIONS | {"X M 2023-12-01 2024-02-02": 1}


def test_a_blank_among_new_and_revised_values_withdraws_nothing(read, figures):
    expected = {key: value for key, value in REVISIONS.items() if value}
    assert figures(read("observation_date\tX_20240202\tX_20240308\n2024-01-01\t1.5\t\n2024-02-01\t\t2\n")) == expected
    records = [{"date": "2024-01-01", "X_20240202": "1.5"}, {"date": "2024-02-01", "X_20240308": "2"}]
    assert figures(read(reply(output_type=3, observations=records), "any.json")) == expected


def test_alfred_by_real_time_period(read, figures, zipped):
    rows = "".join(f"{period},{value},{day},9999-12-31\n" for period, day, value in HISTORY)
    members = {"obs.csv": "period_start_date,X,realtime_start_date,realtime_end_date\n" + rows}
    assert figures(read(zipped(members | {"README.txt": "Series ID: X"}), "X_1.zip")) == REVISIONS


def test_freds_workbooks_state_units_apart_from_the_data(read, figures, workbook):
    key = [["FRED Graph Observations"], ["GDP", "Gross Domestic Product, Billions of Dollars, Quarterly"]]
    data = [["observation_date", "GDP"], [date(2024, 1, 1), 1], [date(2024, 4, 1), 2]]
    for content in (workbook(README=key, Quarterly=data), workbook(Graph=[*key, ["Frequency: Quarterly"], *data])):
        delivery = read(content, "GDP.xlsx")
        assert figures(delivery) == {"GDP Q 2024-01-01": 1, "GDP Q 2024-04-01": 2}
        assert scale_of(delivery.units["GDP", "Q"]) == 1e9


def test_fred_md_transformation_codes_are_not_data(read, figures):
    text = "sasdate,RETAILx\nTransform:,5\n1/1/1959,10.5\n2/1/1959,11.5\n,\n"
    assert figures(read(text)) == {"RETAILx M 1959-01-01": 10.5, "RETAILx M 1959-02-01": 11.5}

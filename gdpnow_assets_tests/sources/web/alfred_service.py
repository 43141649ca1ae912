"""FRED's API in XML, with its limits: 100,000 rows a page, 2,000 vintages a window, and clipped dates."""

import numpy as np
import pandas as pd

KEY = "5ec2e7" * 5 + "ab"
_MOST_ROWS, _MOST_VINTAGES = 100_000, 2_000
_FOREVER = "9999-12-31"


class ApiError(Exception):
    pass


def answer(path, params, rows, today, units, has_vintages):
    """The status and the body. `rows` are the series' observations with `known_on`, or None if there is none."""
    try:
        if params.get("api_key") != KEY:
            raise ApiError(f"The value for variable api_key ({params.get('api_key')}) is not registered.")
        if rows is None:
            raise ApiError("The series does not exist.")
        if path == "series":
            body = _description(params["series_id"], rows, units)
        elif not has_vintages and (path == "series/vintagedates" or "realtime_start" in params):
            raise ApiError("The series does not exist in ALFRED but may exist in FRED.")
        elif path == "series/vintagedates":
            days = [f"<vintage_date>{day}</vintage_date>" for day in np.unique(_days(rows["known_on"]))]
            body = _page("vintage_dates", days, params, 10_000)
        else:
            body = _page("observations", _observations(rows, params, str(today)), params, _MOST_ROWS)
        status = 200
    except ApiError as error:
        status, body = 400, f'<error code="400" message="Bad Request.  {error}"/>'
    return status, f'<?xml version="1.0" encoding="utf-8" ?>\n{body}\n'.encode()


def _days(column):
    return column.to_numpy("datetime64[D]")


def _description(series_id, rows, units):
    # Any change to the values moves the time of the last update, as a correction on the same day would.
    seconds = int(pd.util.hash_array(rows["value"].to_numpy()).sum() % 86_400)
    updated = rows["known_on"].max() + pd.Timedelta(seconds=seconds)
    return (
        f'<seriess><series id="{series_id}" observation_end="{rows["period"].max():%Y-%m-%d}" '
        f'frequency_short="{rows["frequency"].iloc[0]}" units="{units}" last_updated="{updated}-05"/></seriess>'
    )


def _observations(rows, params, today):
    first, last = params.get("realtime_start", today), params.get("realtime_end", today)
    if first > today or today < last < _FOREVER:
        raise ApiError(f"Variable realtime_end can not be after today's date ({today}).")
    periods, starts = _days(rows["period"]), _days(rows["known_on"])
    opens, closes = np.datetime64(first), np.datetime64(last)
    if (count := np.unique(np.maximum(starts[starts <= closes], opens)).size) > _MOST_VINTAGES:
        raise ApiError(f"There are {count} vintage dates in the specified real-time period.")
    is_revised = np.append(periods[1:] == periods[:-1], False)
    ends = np.where(is_revised, np.roll(starts, -1) - 1, np.datetime64(_FOREVER))
    values = rows["value"].to_numpy()
    # FRED shows some withdrawals as `.` and others only as the end of a value. Here it goes by the month.
    is_silent = np.isnan(values) & (rows["period"].dt.month.to_numpy() % 2 == 0)
    shown = (starts <= closes) & (ends >= opens) & ~is_silent
    columns = (np.maximum(starts, opens), np.minimum(ends, closes), periods)
    return [
        f'<observation realtime_start="{start}" realtime_end="{end}" date="{period}" '
        f'value="{"." if np.isnan(value) else repr(value)}"/>'
        for start, end, period, value in zip(
            *(column[shown].astype(str) for column in columns), values[shown].tolist(), strict=True
        )
    ]


def _page(tag, elements, params, limit):
    offset = int(params.get("offset", 0))
    page = "\n".join(elements[offset : offset + limit])
    return f'<{tag} count="{len(elements)}" offset="{offset}" limit="{limit}">\n{page}\n</{tag}>'

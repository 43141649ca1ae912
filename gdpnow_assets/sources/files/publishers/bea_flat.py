"""BEA's flat files, such as NipaDataQ.txt: over a million lines, read a column at a time."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.tables.deliveries import DATE_DTYPE, build_delivery
from gdpnow_assets.sources.files.tables.periods import parse_period

_COLUMNS = ("%SeriesCode", "Period", "Value")
_NUMBER = r"-?(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?"


def read_bea_flat_file(name: str, text: str) -> Delivery | None:
    """Return None unless the file is just as BEA writes it. The general reader then takes it."""
    if not text.startswith(",".join(_COLUMNS) + "\n"):
        return None
    as_text = pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(_COLUMNS, pa.string()))
    try:
        table = pyarrow.csv.read_csv(io.BytesIO(text.encode()), convert_options=as_text)
    except pa.ArrowInvalid:
        return None
    codes, periods, values = (table[column].to_pandas() for column in _COLUMNS)
    positions, spellings = pd.factorize(periods)
    stamps = [stamp for stamp in map(parse_period, spellings) if stamp and stamp.frequency]
    if not stamps or len(stamps) < len(spellings):
        return None
    if not (codes.str.fullmatch("[A-Z0-9]+").all() and values.str.fullmatch(_NUMBER).all()):
        return None
    frame = pd.DataFrame(
        {
            "series_id": codes,
            "frequency": pd.array([stamp.frequency for stamp in stamps], dtype="str").take(positions),
            "period": np.array([stamp.day for stamp in stamps], dtype=DATE_DTYPE)[positions],
            "known_on": pd.NaT,
            "value": values.str.replace(",", "").astype("float64"),
            "line": np.arange(len(table)) + 2,
        }
    )
    return None if np.isinf(frame["value"]).any() else build_delivery(name, frame)

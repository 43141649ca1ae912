"""A quarter's nowcasts as a small PNG. Dagster's own plots leave out all but the most recent days' partitions."""

import io
from collections.abc import Mapping
from datetime import date

from PIL import Image, ImageDraw, ImageFont

_WIDTH, _HEIGHT, _MARGIN = 560, 200, 50  # pixels
_INK, _RULE, _LINE = "#1b2733", "#dfe3e8", "#14568c"
_LEAST_RANGE = 0.2  # points, so that a flat path looks flat
_COLORS = 16


def line_chart(title: str, path: Mapping[date, float]) -> bytes:
    """`path` is in order of date."""
    image = Image.new("RGB", (_WIDTH, _HEIGHT), "white")
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(13)
    first, last, low, high = min(path), max(path), min(path.values()), max(path.values())
    middle, span = (low + high) / 2, max(high - low, _LEAST_RANGE)

    def x(day: date) -> float:
        return _WIDTH - _MARGIN - (last - day).days / ((last - first).days or 1) * (_WIDTH - 2.2 * _MARGIN)

    def y(value: float) -> float:
        return _HEIGHT / 2 - (value - middle) / span * (_HEIGHT - 1.6 * _MARGIN)

    pen.text((8, 14), title, _INK, font, "lm")
    for level in (middle - span / 2, middle, middle + span / 2):
        pen.line((_MARGIN, y(level), x(last), y(level)), _RULE)
        pen.text((_MARGIN - 4, y(level)), f"{level:z.2f}", _INK, font, "rm")
    for day in {first, last}:
        pen.text((x(day), _HEIGHT - 18), day.isoformat(), _INK, font, "mm")
    points = [(x(day), y(value)) for day, value in path.items()]
    pen.line(points, _LINE, 2)
    for across, down in points:
        pen.ellipse((across - 3, down - 3, across + 3, down + 3), _LINE)
    pen.text((x(last) + 7, y(path[last])), f"{path[last]:z.2f}", _LINE, font, "lm")
    content = io.BytesIO()
    image.quantize(_COLORS, Image.Quantize.FASTOCTREE).save(content, "PNG", optimize=True)
    return content.getvalue()

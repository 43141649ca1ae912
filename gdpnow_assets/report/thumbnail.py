"""The contributions as a PNG of a few kilobytes, for Dagster to keep with every vintage.

It is drawn with Pillow, since loading matplotlib would take longer than the nowcast does.
"""

import io
from collections.abc import Mapping

from PIL import Image, ImageDraw, ImageFont

_WIDTH, _ROW, _LABELS, _VALUES = 560, 20, 190, 50  # pixels
_INK, _UP, _DOWN = "#1b2733", "#14568c", "#c8641b"
_COLORS = 16


def bar_chart(title: str, points: Mapping[str, float]) -> bytes:
    image = Image.new("RGB", (_WIDTH, _ROW * (len(points) + 2)), "white")
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(13)
    low, high = min(0, *points.values()), max(0, *points.values())
    scale = (_WIDTH - _LABELS - _VALUES - _ROW) / (high - low or 1)
    zero = _LABELS + _VALUES + _ROW / 2 - low * scale
    pen.text((8, _ROW * 0.7), title, _INK, font, "lm")
    for row, (label, value) in enumerate(points.items(), start=2):
        middle, (left, right) = row * _ROW, sorted((zero, zero + value * scale))
        pen.text((8, middle), label, _INK, font, "lm")
        pen.text((_LABELS + _VALUES, middle), f"{value:+z.2f}", _INK, font, "rm")
        pen.rectangle((left, middle - 6, right, middle + 6), _UP if value >= 0 else _DOWN)
    pen.line((zero, 1.5 * _ROW, zero, image.height - _ROW / 2), _INK)
    content = io.BytesIO()
    image.quantize(_COLORS, Image.Quantize.FASTOCTREE).save(content, "PNG", optimize=True)
    return content.getvalue()

"""The contributions as a small PNG for Dagster. Pillow draws it, since matplotlib takes too long to load."""

import io
from collections.abc import Mapping

from PIL import Image, ImageColor, ImageDraw, ImageFont

WIDTH, _ROW, _LABELS, _VALUES = 560, 20, 190, 50  # pixels
INK, GREY, BLUE, _ORANGE = "#1b2733", "#c4cad1", "#14568c", "#c8641b"


def bar_chart(title: str, points: Mapping[str, float]) -> bytes:
    image, pen = canvas(title, _ROW * (len(points) + 2))
    low, high = min(0, *points.values()), max(0, *points.values())
    scale = (WIDTH - _LABELS - _VALUES - _ROW) / (high - low or 1)
    zero = _LABELS + _VALUES + _ROW / 2 - low * scale
    for row, (label, value) in enumerate(points.items(), start=2):
        middle, (left, right) = row * _ROW, sorted((zero, zero + value * scale))
        pen.text((8, middle), label, INK, anchor="lm")
        pen.text((_LABELS + _VALUES, middle), f"{value:+z.2f}", INK, anchor="rm")
        pen.rectangle((left, middle - 6, right, middle + 6), BLUE if value >= 0 else _ORANGE)
    pen.line((zero, 1.5 * _ROW, zero, image.height - _ROW / 2), INK)
    return to_png(image)


def canvas(title: str, height: int) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    image = Image.new("RGB", (WIDTH, height), "white")
    pen = ImageDraw.Draw(image)
    pen.font = ImageFont.load_default(13)
    pen.text((8, 14), title, INK, anchor="lm")
    return image, pen


def to_png(image: Image.Image) -> bytes:
    content, palette = io.BytesIO(), Image.new("P", (1, 1))
    colors = ("white", INK, "#707880", GREY, BLUE, _ORANGE)  # few enough to keep the file small
    palette.putpalette([part for color in colors for part in ImageColor.getrgb(color)])
    image.quantize(palette=palette, dither=Image.Dither.NONE).save(content, "PNG", optimize=True)
    return content.getvalue()

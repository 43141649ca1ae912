"""A quarter's nowcasts as a small PNG. Dagster's own plots show only the most recent days' partitions."""

import math
from collections.abc import Mapping
from datetime import date, timedelta

from gdpnow_assets.report.thumbnail import BLUE, GREY, INK, WIDTH, canvas, to_png

_HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 230, 50, WIDTH - 50, 40, 185  # pixels
_MOST_DATES = 7


def line_chart(title: str, path: Mapping[date, float]) -> bytes:
    """Draw the nowcasts of one or more days against their dates."""
    image, pen = canvas(title, _HEIGHT)
    first, last, levels = min(path), max(path), _round_levels(min(path.values()), max(path.values()))
    days = (last - first).days

    def x(day: date) -> float:
        return _RIGHT - (last - day).days / (days or 1) * (_RIGHT - _LEFT - 10)

    def y(value: float) -> float:
        return _BOTTOM - (value - levels[0]) / (levels[-1] - levels[0]) * (_BOTTOM - _TOP)

    for level in levels:
        pen.line((_LEFT, y(level), _RIGHT, y(level)), GREY)
        pen.text((_LEFT - 6, y(level)), f"{level:z.1f}", INK, anchor="rm")
    interval = max(1, math.ceil(days / (_MOST_DATES - 1)))
    for day in (last - timedelta(back) for back in range(0, days + 1, interval)):
        pen.line((x(day), _BOTTOM, x(day), _BOTTOM + 5), INK)
        pen.text((x(day), _BOTTOM + 8), f"{day:%b} {day.day}\n{day.year}", INK, anchor="ma", align="center")
    points = [(x(day), y(path[day])) for day in sorted(path)]
    pen.line(points, BLUE, 2)
    for across, down in points:
        pen.ellipse((across - 2, down - 2, across + 2, down + 2), BLUE)
    pen.text((_RIGHT + 7, y(path[last])), f"{path[last]:z.2f}", BLUE, anchor="lm")
    return to_png(image)


def _round_levels(low: float, high: float) -> list[float]:
    """Two to six evenly spaced round numbers that enclose a range, at least a tenth of a point apart."""
    steps = (digit * 10.0**power for power in range(-1, 309) for digit in (1, 2, 5))
    step = next(step for step in steps if high - low <= 4 * step)
    return [step * count for count in range(math.floor(low / step), math.floor(high / step) + 2)]

"""A review in the terminal: the finding first, then the tables, then what it rests on."""

from collections.abc import Mapping
from typing import Any

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.cli.terminal import print_table, say
from gdpnow_assets.datatypes.rounding import shown_change
from gdpnow_assets.evaluation.forecaster import POOLED
from gdpnow_assets.evaluation.settings import ADVANCE
from gdpnow_assets.operations.comparison import IMPLIED
from gdpnow_assets.review.wording import (
    CONTRIBUTION_HEADINGS,
    UNUSUAL,
    contribution_rows,
    figure_cells,
    largest_misses,
    marked_chance,
    message,
    p_text,
    shown_components,
    shown_miss,
    signed,
    view_lines,
)

Review = Mapping[str, Any]
_SAME = 0.015  # points: a smaller difference can come from rounding
_HABIT_HEADINGS = ["Mean", "Too high", "p", "RMSE"]


def print_review(review: Review) -> None:
    say(review["paragraph"], style="bold")
    _print_forecasts(review)
    _print_contributions(review)
    _print_growth(review)
    _print_outlook(review)
    for name, other in review["others"].items():
        if name != POOLED:  # whose components are ours, each moved a little
            _print_beside(review, other)
    for note in review["notes"]:
        say(note)


def print_brief_review(review: Review) -> None:
    say(f"\nGDP is out. {message(review)}\n")
    _print_contributions(review)


def _print_forecasts(review: Review) -> None:
    forecasts = [{**review, "title": "Our nowcast"}, *review["others"].values()]
    say("\nReal GDP growth, percent at an annual rate. A miss is the forecast less BEA's figure.")
    headings = ["Forecast", "As of", "Growth", "BEA", "Miss"]
    rows = [[forecast["title"], forecast["vintage"], *figure_cells(forecast["gdp"])] for forecast in forecasts]
    if review["against"] != ADVANCE and (advance := review["advance_gdp"]) is not None:
        headings.append("Miss of\nadvance")
        for row, forecast in zip(rows, forecasts, strict=True):
            row.append(signed(shown_change(advance, forecast["gdp"]["nowcast"])))
    print_table(headings, rows, text_columns=2)
    if lines := list(view_lines(review)):
        say("\n".join([*lines, ""]))


def _print_contributions(review: Review) -> None:
    say("Contributions to GDP growth, percentage points")
    print_table(CONTRIBUTION_HEADINGS, contribution_rows(review))
    say("Typical: the root mean square miss expected on the eve. Chance: that of a miss at least as large.")
    say(f"* Under {UNUSUAL:.0%}, which one or two of the 13 components will be in an ordinary quarter.\n")


def _print_growth(review: Review) -> None:
    titles = load_catalog().titles
    growth = {name: part["growth"] for name, part in review["components"].items()}
    say("Growth of each component, percent at an annual rate. Inventories have none.")
    print_table(
        ["Component", "Ours", "BEA", "Miss"],
        ([titles[name], *figure_cells(figure)] for name, figure in growth.items() if figure["nowcast"] is not None),
    )


def _print_outlook(review: Review) -> None:
    rows = [
        [figure["title"], figure["vintage"], *figure_cells(figure), marked_chance(figure["chance"])]
        for figure in review["outlook"].values()
    ]
    say("Our other figures against their first prints, percent. A quarter's are at an annual rate.")
    print_table(["Figure", "As of", "Ours", "BEA", "Miss", "Chance"], rows, text_columns=2)


def _print_beside(review: Review, other: Review) -> None:
    """Another forecast's misses, for the components and sums in which it differed from ours."""
    ours, titles = shown_components(review) | review["aggregates"], load_catalog().titles
    if [part["miss"] is not None for part in other["components"].values()].count(True) == len(review["components"]):
        theirs = shown_components(other)
    else:
        theirs = other["components"] | other["aggregates"]
    rows = []
    for name, part in theirs.items():
        pairs = [(part["growth"], ours[name]["growth"]), (part, ours[name])]
        if any(figure["miss"] is not None and abs(figure["miss"] - own["miss"]) > _SAME for figure, own in pairs):
            cells = (
                signed(shown_miss(figure)) if pair[0]["miss"] is not None else "" for pair in pairs for figure in pair
            )
            rows.append([titles[name], *cells])
    if rows:
        say(f"{other['title']}: its misses beside ours where the two differ, percentage points")
        print_table(["Component", "Miss in\ngrowth", "Ours", "Miss in\ncontribution", "Ours"], rows)
        if other.get("implied"):
            say(f"{IMPLIED}\n")


def print_range(result: Review) -> None:
    say(result["paragraph"], style="bold")
    _print_quarters(result)
    _print_habits(result)
    _print_others(result)
    for note in result["notes"]:
        say(note)


def _print_quarters(result: Review) -> None:
    rows = [
        [
            review["quarter"],
            *figure_cells(review["gdp"]),
            marked_chance(review["gdp"]["chance"]),
            *largest_misses(review)[:1],
        ]
        for review in result["quarters"]
    ]
    say("\nReal GDP growth, percent at an annual rate. A miss is our last nowcast less BEA's figure.")
    print_table(["Quarter", "Ours", "BEA", "Miss", "Chance", "Largest miss, points"], rows)
    say(f"Chance: that of a miss at least as large, as judged on the eve. * Under {UNUSUAL:.0%}.\n")


def _print_habits(result: Review) -> None:
    titles = load_catalog().titles
    rows = [
        [titles[name], *_habit_cells(part), "" if part["share"] is None else f"{part['share']:z.0%}"]
        for name, part in result["components"].items()
        if part["quarters"]
    ]
    if rows:
        say("Misses in contributions to GDP growth, percentage points")
        print_table(["Component", *_HABIT_HEADINGS, "Share"], rows)
        say("Share: of GDP's squared misses. It is negative where a component's misses offset the others'.\n")
    outlook = [[figure["title"], *_habit_cells(figure)] for figure in result["outlook"].values() if figure["quarters"]]
    if outlook:
        say("Misses of the first print in our other figures, percentage points")
        print_table(["Figure", *_HABIT_HEADINGS], outlook)
    if rows or outlook:
        say("p: the chance of so large a mean by luck, allowing for the number of rows. * A habitual miss.\n")


def _habit_cells(habit: Review) -> list[object]:
    p_value = f"{'* ' * habit['habitual']}{p_text(habit['corrected_p_value'])}"
    return [signed(habit["mean_miss"]), f"{habit['too_high']} of {habit['quarters']}", p_value, habit["rmse"]]


def _print_others(result: Review) -> None:
    rows = [
        [
            other["title"],
            other["rmse"],
            other["our_rmse"],
            f"{other['closer']} of {other['quarters']}",
            p_text(other["p_value"]),
        ]
        for other in result["others"].values()
        if other["quarters"]
    ]
    if rows:
        say(f"Misses of BEA's {result['others_against']} estimate of GDP growth, on each one's own quarters, points")
        print_table(["Forecast", "RMSE", "Our RMSE", "Was closer", "p"], rows)
        say("p: the chance of so large a difference in squared misses by luck.\n")

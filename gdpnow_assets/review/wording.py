"""A review in sentences, for the terminal, notices and Dagster alike."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.rounding import round_to_total, shown_change
from gdpnow_assets.evaluation.outcomes import LATEST
from gdpnow_assets.evaluation.published import caveat
from gdpnow_assets.evaluation.settings import ADVANCE, settings
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.review.others import HOUSE

Review = Mapping[str, Any]
UNUSUAL = 0.1  # a miss with a lower chance is outside the 90% band
SIGNIFICANCE = 0.05
_LARGEST = 3
_LARGE_REMAINDER = 0.1  # points
CONTRIBUTION_HEADINGS = ["Component", "Ours", "BEA", "Miss", "Typical", "Chance"]


def chance_text(chance: float | None) -> str:
    return "" if chance is None else "<1%" if chance < 0.01 else f"{chance:.0%}"


def marked_chance(chance: float | None) -> str:
    return f"{'* ' * (chance is not None and chance < UNUSUAL)}{chance_text(chance)}"


def p_text(p_value: float | None) -> str:
    return "" if p_value is None else "<0.01" if p_value < 0.01 else f"{p_value:.2f}"


def signed(value: float | None) -> str:
    return "" if value is None else f"{value:+z.2f}"


def shown_miss(figure: Review) -> float | None:
    """The difference between the two figures as they are printed."""
    return None if figure["miss"] is None else shown_change(figure["actual"], figure["nowcast"])


def figure_cells(figure: Review) -> list[str]:
    levels = ["" if figure[key] is None else f"{figure[key]:z.2f}" for key in ("nowcast", "actual")]
    return [*levels, signed(shown_miss(figure))]


def shown_components(review: Review) -> dict[str, Any]:
    """The components, with their contributions rounded so that each column adds up to GDP's."""
    parts = review["components"]
    if any(part["miss"] is None for part in parts.values()):
        return parts
    ours, theirs = (
        round_to_total({name: part[key] for name, part in parts.items()}, review["gdp"][key])
        for key in ("nowcast", "actual")
    )
    return {name: part | {"nowcast": ours[name], "actual": theirs[name]} for name, part in parts.items()}


def contribution_rows(review: Review) -> list[list[str]]:
    titles = load_catalog().titles
    parts = {titles[name]: part for name, part in shown_components(review).items()} | {"Real GDP": review["gdp"]}
    return [
        [title, *figure_cells(part), f"{part['typical_miss']:.2f}", marked_chance(part["chance"])]
        for title, part in parts.items()
    ]


def largest_misses(review: Review) -> list[str]:
    """Each component's title and miss, the largest first; none unless the store has all 13."""
    parts, titles = {} if review["remainder"] is None else shown_components(review), load_catalog().titles
    ranked = sorted(parts, key=lambda name: -abs(parts[name]["miss"]))
    return [f"{titles[name]} {signed(shown_miss(parts[name]))}" for name in ranked]


def estimate_title(review: Review) -> str:
    if review["against"] == LATEST:
        return "BEA's latest estimate in the store"
    day = review.get("published_on")
    return f"BEA's {review['against']} estimate" + (f" of {day}" if day else "")


def quarter_paragraph(review: Review) -> str:
    gdp, grade = review["gdp"], review["health"]["grade"]
    data = f"{review['data']} data" + f", graded {grade}" * (grade != "good")
    sentences = [
        f"{estimate_title(review)} has real GDP growing {gdp['actual']:z.2f}% in {review['quarter']}, at an annual "
        f"rate. Our last nowcast, as of {review['vintage']} ({data}), was {gdp['nowcast']:z.2f}%: "
        f"{_direction_of(gdp)}.",
        f"That is {'an unusual' if gdp['chance'] < UNUSUAL else 'an ordinary'} miss: the chance of one at least as "
        f"large was {chance_text(gdp['chance'])}.",
        *review["caveats"],
        *_component_sentences(review),
        *_judgment_in_quarter(review),
    ]
    return " ".join(sentences)


def message(review: Review) -> str:
    """The paragraph with the views and the other figures, for where there are no tables."""
    misses = [
        f"{other['title']} {other['gdp']['nowcast']:z.2f}% ({signed(shown_miss(other['gdp']))})"
        for other in review["others"].values()
    ]
    others = [f"Other forecasts, with their misses: {'; '.join(misses)}."] if misses else []
    figures = [
        f"{figure['title']} {figure['actual']:z.2f}% ({signed(shown_miss(figure))})"
        for figure in review["outlook"].values()
        if figure["miss"] is not None
    ]
    outlook = [f"BEA's other figures, with our misses: {'; '.join(figures)}."] if figures else []
    more = f"`gdpnow review {review['quarter']}` has every component."
    return " ".join([review["paragraph"], *view_lines(review), *others, *outlook, more])


def view_lines(review: Review) -> Iterator[str]:
    """What each view of the eve did. Its name and reason are the user's text."""
    house = review["others"].get(HOUSE)
    for view in house["views"] if house else ():
        effect = " ".join(view["notes"])
        if view["status"] == "applied":
            without = shown_change(house["gdp"]["actual"], house["gdp"]["nowcast"] - view["impact"])
            effect = f"Without it the house view would have been {_direction(without)}."
            hindsight = f" It was entered in hindsight, on {view['added_on']}." * view["in_hindsight"]
            effect = f"It {'helped' if view['gain'] > 0 else 'did not help'}. {effect}{hindsight}"
        yield f"View {view['name']} ({view['why']}): {effect}"


def quarter_notes(review: Review) -> list[str]:
    notes = []
    if review["remainder"] is None:
        notes.append(
            f"The store lacks some contributions in the {review['against']} estimate, so their misses are blank. "
            "`gdpnow fetch --history` gets past releases of the accounts, and `--against latest` needs none."
        )
    else:
        notes.append(
            "BEA's growth less the sum of its 13 contributions is "
            f"{review['remainder']:+z.2f} points. That is counted in inventories, so the misses add up to GDP's."
            + " The miss in inventories is uncertain by as much."
            * (abs(review["remainder"]) >= _LARGE_REMAINDER)
        )
    if review["against"] != ADVANCE:
        note = "The forecasts and their chances are for the advance estimate, so these misses include BEA's revisions."
        if (advance := review["advance_gdp"]) is not None:
            miss = _direction(shown_change(advance, review["gdp"]["nowcast"]))
            note += f" Against the advance estimate, {advance:z.2f}% (`--against advance`), we were {miss}."
        notes.append(note)
    if unscored := [figure["title"] for figure in review["outlook"].values() if figure["actual"] is None]:
        notes.append(f"The store has no first print to score these against: {'; '.join(unscored)}.")
    if review["data"] == "pseudo-real-time":
        notes.append(
            f"The store has {1 - review['real_time_share']:.0%} of the nowcast's series only as revised since, and not "
            "as published on its day, so a live nowcast would have differed."
        )
    if (health := review["health"])["grade"] != "good":
        notes.append(f"The nowcast's grade was {health['grade']}: {health['reason']}.")
    scales = (
        f"A component's typical miss rests on its misses in {_count(review['past_quarters'], 'earlier quarter')} and "
        f"on its equations' fit. GDP's is that of the nowcast's bands. {review['bands_note']}"
    )
    return [*notes, scales]


def range_paragraph(result: Review) -> str:
    gdp, titles = result["gdp"], load_catalog().titles
    lean = "is more than luck" if gdp["p_value"] < SIGNIFICANCE else "could be luck"
    sentences = [
        f"In {_count(gdp['quarters'], 'quarter')} from {result['from']} to {result['to']}, our last nowcast of real "
        f"GDP growth ({result['data']} data) missed {estimate_title(result)} by {gdp['rmse']:.2f} points "
        "(root mean square).",
        f"It was too high in {gdp['too_high']}, and its mean miss of {signed(gdp['mean_miss'])} points {lean} "
        f"(p-value {p_text(gdp['p_value'])}).",
        *result["caveats"],
    ]
    parts = result["components"]
    if shares := {name: part["share"] for name, part in parts.items() if part["share"] is not None}:
        largest = sorted(shares, key=lambda name: -shares[name])[:_LARGEST]
        listing = "; ".join(f"{titles[name]} {shares[name]:.0%}" for name in largest)
        whole = sum(review["remainder"] is not None for review in result["quarters"])
        sample = f" in the {_count(whole, 'quarter')} with all 13 components" * (whole < gdp["quarters"])
        sentences.append(f"The largest shares of the squared misses{sample}: {listing}.")
    habits = [f"{titles[name]}, {_direction(part['mean_miss'])}" for name, part in parts.items() if part["habitual"]]
    # With n quarters no p-value is under 2 / 2^n, and the correction multiplies the least by the number of tests.
    needed = math.floor(math.log2(2 * len(parts) / SIGNIFICANCE)) + 1
    habits += [
        f"{figure['title']}, {_direction(figure['mean_miss'])}"
        for figure in result["outlook"].values()
        if figure["habitual"]
    ]
    if habits:
        sentences.append(f"Habitually missed one way, on average: {'; '.join(habits)}.")
    elif max(part["quarters"] for part in parts.values()) < needed:
        sentences.append(f"It takes at least {needed} quarters with components to tell a habitual miss from luck.")
    else:
        sentences.append("No component is missed one way by more than luck could explain.")
    return " ".join([*sentences, _judgment_in_range(result)])


def range_notes(result: Review) -> list[str]:
    reviews, notes = result["quarters"], []
    if lacking := result["without_estimate"]:
        notes.append(f"Left out, as the store lacks that estimate of them: {listed(lacking)}.")
    notes += [f"Left out {quarter}, whose nowcast failed: {cause}" for quarter, cause in result["failed"].items()]
    if partial := [review["quarter"] for review in reviews if review["remainder"] is None]:
        notes.append(f"The store lacks some of BEA's contributions for {listed(partial)}. The shares leave those out.")
    if remainders := [abs(review["remainder"]) for review in reviews if review["remainder"] is not None]:
        notes.append(
            f"BEA's growth and the sum of its 13 contributions differ by up to {max(remainders):.2f} points, which "
            "are counted in inventories."
        )
    if result["against"] != ADVANCE:
        notes.append(
            "The forecasts are of the advance estimate, so these misses include BEA's revisions. "
            "`--against advance` uses what the store has of it."
        )
    if faulty := [review["quarter"] for review in reviews if review["health"]["grade"] != "good"]:
        notes.append(f"The nowcast's data were graded degraded or unfit for {listed(faulty)}.")
    theirs = [name for name in result["others"] if name in settings().forecasters]
    if result["data"] == "pseudo-real-time" and theirs:
        notes.append("Our nowcasts read revised data that the other forecasters did not have, so the race is uneven.")
    reconstructed = [name for name in theirs if result["from"] < (settings().forecasters[name].live_since or "")]
    return notes + [caveat(name, result["from"], result["data"]) for name in reconstructed]


def _component_sentences(review: Review) -> Iterator[str]:
    if largest := largest_misses(review)[:_LARGEST]:
        yield f"The largest misses, in points of GDP growth: {'; '.join(largest)}."
    titles, chances = load_catalog().titles, {name: part["chance"] for name, part in review["components"].items()}
    if unusual := [titles[name] for name, chance in chances.items() if chance is not None and chance < UNUSUAL]:
        yield f"Unusually large for their component: {'; '.join(unusual)}."


def _judgment_in_quarter(review: Review) -> Iterator[str]:
    house = review["others"].get(HOUSE)
    if applied := [view for view in (house or {}).get("views", ()) if view["status"] == "applied"]:
        verdict = "helped" if abs(house["gdp"]["miss"]) < abs(review["gdp"]["miss"]) else "did not help"
        hindsight = ", though it was entered in hindsight" * any(view["in_hindsight"] for view in applied)
        figure = f"{house['gdp']['nowcast']:z.2f}%, {_direction_of(house['gdp'])}"
        yield f"Judgment {verdict}{hindsight}: the house view was {figure}."


def _judgment_in_range(result: Review) -> str:
    house = result["others"].get(HOUSE)
    if not house or not house["quarters"]:
        return "No house view applied on any of those eves."
    record = (
        f"The house view came closer than the model to the {result['others_against']} estimate in {house['closer']} of "
        f"{_count(house['quarters'], 'quarter')} with a view, and missed it by {house['rmse']:.2f} points against the "
        f"model's {house['our_rmse']:.2f}."
    )
    if house["in_hindsight"]:
        return f"{record} That is no evidence, as views in {house['in_hindsight']} of them were entered in hindsight."
    if house["p_value"] >= SIGNIFICANCE:
        return f"{record} The difference could be luck (p-value {p_text(house['p_value'])})."
    verdict = "helped" if house["rmse"] < house["our_rmse"] else "hurt"
    return f"{record} So judgment {verdict} (p-value {p_text(house['p_value'])})."


def _direction_of(figure: Review) -> str:
    return _direction(shown_change(figure["actual"], figure["nowcast"]))


def _direction(miss: float) -> str:
    return f"{abs(miss):.2f} points too {'high' if miss > 0 else 'low'}" if round(miss, 2) else "on the mark"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"

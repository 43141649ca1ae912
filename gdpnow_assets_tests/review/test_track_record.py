"""The statistics of a range, on invented misses."""

import numpy as np
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.cli.review_tables import print_range
from gdpnow_assets.review.misses import compare
from gdpnow_assets.review.record import sign_flip_p_value, track_record
from gdpnow_assets.review.wording import range_paragraph

NAMES = list(load_catalog().components)


def noise(quarters):
    return np.random.default_rng(0).normal(0, 0.2, (quarters, len(NAMES)))


def reviews_of(misses, house=None, in_hindsight=False):
    """BEA's figures are zero. The house view misses by `house` times the model's miss."""
    reviews = []
    for number, row in enumerate(misses):
        view = {"status": "applied", "in_hindsight": in_hindsight}
        judged = {"title": "House view", "gdp": compare((house or 0) * row.sum(), 0.0), "views": [view]}
        reviews.append(
            {
                "quarter": f"{2001 + number // 4}Q{number % 4 + 1}",
                "against": "advance",
                "data": "simulated",
                "gdp": compare(row.sum(), 0.0) | {"chance": 0.5},
                "components": {name: compare(miss, 0.0) for name, miss in zip(NAMES, row, strict=True)},
                "remainder": 0.0,
                "caveats": [],
                "outlook": {"nominal_gdp": {"title": "Nominal GDP", **compare(1.0, None)}},
                "others": {"house": judged} if house else {},
            }
        )
    return reviews


def test_the_p_value_counts_the_patterns_of_signs():
    assert sign_flip_p_value(np.array([1.0, 2, 3, 4, 5])) == 2 / 2**5
    assert sign_flip_p_value(np.array([-1.0, 2, 3, 4, 5])) == 4 / 2**5
    assert sign_flip_p_value(np.array([3.0])) == 1


def test_a_planted_bias_is_found_and_noise_and_one_wild_quarter_are_not(capsys):
    misses = noise(12)
    misses[:, NAMES.index("equipment")] += 0.8
    misses[3, NAMES.index("federal")] = 9
    record = track_record(reviews_of(misses))
    assert [name for name, part in record["components"].items() if part["habitual"]] == ["equipment"]
    assert sum(part["share"] for part in record["components"].values()) == pytest.approx(1)
    print_range(record | {"paragraph": range_paragraph(record), "notes": []})
    assert "Habitually missed one way, on average: Equipment" in capsys.readouterr().out


@pytest.mark.parametrize(("quarters", "found"), [(9, False), (10, True)])
def test_no_bias_can_be_shown_in_fewer_than_ten_quarters_and_it_says_so(quarters, found):
    misses = noise(quarters)
    misses[:, 0] += 5
    record = track_record(reviews_of(misses))
    assert record["components"][NAMES[0]]["habitual"] == found
    assert ("at least 10 quarters" in range_paragraph(record)) != found


@pytest.mark.parametrize(
    ("quarters", "house", "in_hindsight", "verdict"),
    [
        (8, 0.5, False, "judgment helped"),
        (8, 2.0, False, "judgment hurt"),
        (3, 0.5, False, "could be luck (p-value 0.25)"),
        (8, 0.5, True, "no evidence"),
        (3, None, False, "No house view applied"),
    ],
)
def test_judgment_is_credited_only_on_enough_quarters_and_never_for_hindsight(quarters, house, in_hindsight, verdict):
    assert verdict in range_paragraph(track_record(reviews_of(noise(quarters), house, in_hindsight)))


def test_others_are_raced_against_the_advance_estimate_when_the_components_are_revised_ones():
    reviews = [review | {"against": "latest", "advance_gdp": 3.0} for review in reviews_of(noise(2))]
    for review in reviews:
        review["others"] = {"consensus": {"title": "Consensus", "gdp": compare(3.5, 0.0)}}
    record = track_record(reviews, others_on_advance=True)
    assert (record["others_against"], record["others"]["consensus"]["rmse"]) == ("advance", 0.5)

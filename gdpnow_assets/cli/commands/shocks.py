"""`gdpnow shocks`: how much of a change in the outlook forecasters take to be permanent."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gdpnow_assets.cli.terminal import Json, print_json, print_table, progress, say
from gdpnow_assets.errors import InputError
from gdpnow_assets.runtime.home import Home

if TYPE_CHECKING:
    import pandas as pd

    from gdpnow_assets.shocks import ShockStudy

_STAGES = {"rivals_with_cfnai": "Models with the CFNAI", "cfnai": "Figure 4b"}


def command(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE...",
            help="The SPF's or Livingston's workbooks, or your own table; and the CFNAI, if you have it. "
            "Default: the SPF's that `fetch` downloaded.",
        ),
    ] = None,
    first: Annotated[int | None, typer.Option("--from", metavar="YEAR", help="The first surveys used.")] = None,
    last: Annotated[int | None, typer.Option("--to", metavar="YEAR", help="The last surveys used.")] = None,
    exclude: Annotated[
        str | None, typer.Option(metavar="YEAR,...", help="Years to leave out, or `none`. Default: 2020.")
    ] = None,
    horizon: Annotated[
        int | None,
        typer.Option(help="Half-years until a transitory shock is gone. Default: the most possible, up to 9."),
    ] = None,
    replications: Annotated[int, typer.Option(help="Bootstrap samples.")] = 500,
    seed: Annotated[int, typer.Option(help="Seeds the bootstrap and the search.")] = 0,
    figures: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Save the paper's figures there.")] = None,
    json: Json = False,
) -> None:
    """Split forecasters' revisions to GDP into permanent and transitory shocks (Krane 2006)."""
    from gdpnow_assets.operations.shock_studies import run_study
    from gdpnow_assets.shocks import Options

    excluded = Options.excluded_years if exclude is None else _parse_years(exclude)
    options = Options(first, last, excluded, horizon, replications, seed)
    if not json:
        progress(f"Estimating, with {replications} bootstrap samples...")
    study = run_study(Home.locate(), files or [], options)
    saved = []
    if figures is not None:
        from gdpnow_assets.report.shock_charts import save_charts  # loads matplotlib

        saved = save_charts(study.to_dict(), figures.expanduser())
    if json:
        print_json(study.to_dict() | ({"figures": list(map(str, saved))} if saved else {}))
        return
    _print_estimate(study)
    _print_robustness(study)
    _print_serial_correlation(study)
    _print_regressions(study)
    _print_comparison(study)
    _print_notes(study)
    if saved:
        say(f"\nSaved in {figures}: {', '.join(path.name for path in saved)}")


def _parse_years(text: str) -> tuple[int, ...]:
    if text.strip().lower() == "none":
        return ()
    years = [part.strip() for part in text.split(",")]
    if not all(len(year) == 4 and year.isdecimal() for year in years):
        raise InputError(f"--exclude takes years such as 2020,2021, or none, not {text!r}")
    return tuple(map(int, years))


def _print_estimate(study: "ShockStudy") -> None:
    from gdpnow_assets.shocks.panel import half_year_label

    estimate, dates = study.estimate, study.revisions.dates
    first, last = half_year_label(dates[0]), half_year_label(dates[-1])
    skipped = [str(year) for year in study.options.excluded_years if dates[0].year <= year <= dates[-1].year]
    without = f", leaving out {', '.join(skipped)}" if skipped else ""
    say(f"{study.panel.source}: {len(dates)} half-yearly revisions, {first} to {last}{without}")
    say()
    say(f"Permanent share: {estimate.permanent_share:.2f} (standard error {estimate.standard_error:.2f})")
    say("95 percent likelihood interval: {:.2f} to {:.2f}".format(*estimate.likelihood_interval))
    say("By horizon assumed: " + ", ".join(f"{k}: {share:.2f}" for k, share in study.sensitivity.items()))
    for warning in study.warnings:
        say(f"Warning: {warning}")

    say("\nRevision to the level of GDP k half-years on, percent, after a typical shock")
    paths = [estimate.responses.loc[f"scaled_{kind}"] for kind in ("transitory", "permanent")]
    rows = []
    for k, row in estimate.decomposition.iterrows():
        responses = [_with_brackets(path.loc[k], "estimate", "standard_error") for path in paths]
        permanent = row["permanent"] + row["trend"] + row["covariance"]
        rows.append([k, *responses, row["variance"], row["transitory"], permanent, row["measurement"]])
    shares = [f"Share:\n{name}" for name in ("transit.", "perm.", "noise")]
    print_table(["k", "Transitory\n(s.e.)", "Permanent\n(s.e.)", "Variance", *shares], rows)


def _print_robustness(study: "ShockStudy") -> None:
    say("Under other treatments of the data")
    rows = []
    for row in study.robustness.to_dict("records"):
        figures = [row["horizon"], row["permanent_share"], row["transitory_variance"], row["permanent_variance"]]
        rows.append([row["title"] + (": too few revisions" if row["horizon"] is None else ""), *figures])
    print_table(["Treatment", "Horizon", "Permanent\nshare", "Variance:\ntransitory", "Variance:\npermanent"], rows)


def _print_serial_correlation(study: "ShockStudy") -> None:
    from gdpnow_assets.shocks.specification import SERIAL_TITLES

    tests = study.serial_correlation
    is_own_lag = tests.index.isin(list(SERIAL_TITLES), level="outcome")
    say("Serial correlation: regressions on the value of the half-year before")
    rows = [
        [
            SERIAL_TITLES[outcome].capitalize(),
            _with_brackets(row, "slope", "slope_se"),
            row["p_value"],
            row["adjusted_r_squared"],
        ]
        for (outcome, _), row in tests[is_own_lag].iterrows()
    ]
    print_table(["", "Slope (s.e.)", "p", "Adjusted R2"], rows)
    later = tests.loc[~is_own_lag, "p_value"]
    say(f"Of {len(later)} regressions of later horizons on lagged revisions, {(later < 0.05).sum()} have p < 0.05.\n")


def _print_regressions(study: "ShockStudy") -> None:
    if study.rationality is not None and study.actual is not None:
        published, count = study.actual["as_published"].sum(), len(study.actual)
        say(f"Rationality: outcome = a + b forecast ({published} of {count} outcomes as then published)")
        rows = []
        for k, row in study.rationality.iterrows():
            mean, a, b = (_with_brackets(row, term, f"{term}_se") for term in ("mean_error", "intercept", "slope"))
            rows.append([k, mean, row["rmse"], a, b, row["p_value"]])
        print_table(["k", "Mean error", "RMSE", "a (s.e.)", "b (s.e.)", "p: a=0, b=1"], rows)
    if study.regressions is not None and study.forecast_errors is not None:
        published, count = study.forecast_errors["real_time"].sum(), len(study.forecast_errors)
        say(
            "What moves the current revision "
            f"(p-values in brackets; {published} of {count} last errors by GDP as it stood on the survey's day)"
        )
        terms = ("lagged_error", "cfnai", "weak")
        rows = [
            [outcome, *(_with_brackets(row, term, f"{term}_p") for term in terms), row["r_squared"]]
            for (outcome, _), row in study.regressions.iterrows()
        ]
        print_table(["Revision", "Last error", "CFNAI", "Weak CFNAI", "R2"], rows)
    if study.averaging is not None:
        say("What averaging hides: standard deviation of the current revision, percent of GDP")
        columns = ["consensus_deviation", "individual_deviation_bound", "individual_deviation_measured"]
        headers = ["Consensus", "Individuals, from top and bottom 10", "Individuals, measured"]
        print_table(headers, study.averaging.summary()[columns].to_numpy().tolist(), text_columns=0)


def _print_comparison(study: "ShockStudy") -> None:
    from gdpnow_assets.shocks.specification import MODEL_TITLES

    if not study.rivals.models:
        return
    say("Beside statistical models: standard deviation of the current revision, percent of GDP")
    columns = ["total", "transitory", "permanent", "correlation"]
    rows = [
        [MODEL_TITLES[model] + (" + CFNAI" if with_cfnai else ""), *row[columns]]
        for (model, with_cfnai), row in study.comparison.deviations.iterrows()
    ]
    print_table(["Model", "Total", "Transitory", "Permanent", "Corr."], rows)


def _print_notes(study: "ShockStudy") -> None:
    from gdpnow_assets.shocks.specification import MODEL_TITLES

    say("Assumptions")
    for assumption in study.assumptions:
        say(f"  {assumption}")
    if study.left_out:
        say("\nLeft out")
        for stage, reason in study.left_out.items():
            say(f"  {(MODEL_TITLES | _STAGES).get(stage, stage.replace('_', ' ').capitalize())}: {reason}")
        if set(study.left_out) != {"averaging"}:
            say("  Series come from the store: `gdpnow fetch` or `gdpnow import` adds them.")


def _with_brackets(row: "pd.Series", value: str, note: str) -> str:
    return f"{row[value]:z.2f} ({row[note]:.2f})" if row.notna()[value] else ""

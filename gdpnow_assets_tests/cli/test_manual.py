"""The commands of the README and of the worked morning, run as they are written, in order and on one home."""

import re
import shlex
from datetime import date
from pathlib import Path

from gdpnow_assets.operations.demo import economy_version, publish_next_day
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets.store import SIMULATED
from gdpnow_assets_tests.conftest import CHECKOUT

NOT_RUN = {
    "make demo": "installs from the network, and then runs `gdpnow demo`, which the worked morning begins with",
    "make test": "installs from the network, and then runs these tests",
    "source .venv/bin/activate": "is the shell's own",
    "gdpnow fetch --check": "needs the network; sources/web/test_fetch_command.py runs it on servers of its own",
    "gdpnow update": "needs the network; sources/web/test_update.py runs it on servers of its own",
    "gdpnow ui": "never ends",
    "gdpnow ui --demo": "never ends",
}


def blocks_of(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", (CHECKOUT / page).read_text(encoding="utf-8"), re.M | re.S)


def wording(text):
    """The text without its figures, which change with the model."""
    return " ".join(re.sub(r"[+-]?\d+(\.\d+|(,\d{3})+)|\d+%|(?<=with )\d+", "#", text).split())


def test_the_commands_run_and_print_what_the_manual_shows(demo_store, simulated_history, gdpnow, tmp_path, monkeypatch):
    # To save time, the demo finds its economy simulated already, backtests one day and replays only the last.
    demo_store.set_note(SIMULATED, economy_version())
    monkeypatch.setattr("gdpnow_assets.cli.commands.demo._BACKTEST_QUARTERS", ("2026Q2", "2026Q2"))
    monkeypatch.setattr("gdpnow_assets.cli.commands.demo._BACKTEST_DAYS", (1,))
    monkeypatch.setattr("gdpnow_assets.report.replay.opening_day", lambda calendar, quarter, day: day)
    monkeypatch.chdir(tmp_path)
    Path("downloads").mkdir()
    Path("downloads/PAYEMS.csv").write_text("observation_date,PAYEMS\n2017-05-01,146182\n2017-06-01,146404\n")

    passed_over, printed = set(), ""
    for language, block in [*blocks_of("docs/morning.md"), *blocks_of("README.md")]:
        if language == "python":
            exec(block, {})
        elif language == "text":
            for line in block.splitlines():
                assert line == "..." or wording(line) in wording(printed), printed
        else:
            for program, *arguments in (shlex.split(line, comments=True) for line in block.splitlines()):
                if (command := shlex.join([program, *arguments])) in NOT_RUN:
                    passed_over.add(command)
                    continue
                code, out, error = gdpnow(*arguments)
                assert (program, code) == ("gdpnow", 0) and "warning" not in error, f"{command}: {error}"
                printed = error + out

    assert passed_over == NOT_RUN.keys()
    assert "Appropriations lapsed" in Path("note.html").read_text(encoding="utf-8") and any(Path("charts").iterdir())
    assert demo_store.history().as_of(LAST_DAY).data_digest == simulated_history.as_of(LAST_DAY).data_digest


def test_the_demo_does_not_move_past_today_or_mix_two_versions_of_its_economy(demo_store, gdpnow, monkeypatch):
    code, _, error = gdpnow("update", "--demo")
    assert code == 1 and "run `gdpnow demo` first" in error
    demo_store.set_note(SIMULATED, economy_version())
    monkeypatch.setattr("gdpnow_assets.operations.demo.today", lambda: date(2026, 10, 29))
    assert publish_next_day(demo_store) == (LAST_DAY, 0)

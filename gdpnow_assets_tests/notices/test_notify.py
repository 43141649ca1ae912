import logging
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from dagster import DagsterInstance, Failure, job, op

from gdpnow_assets.errors import StoreError
from gdpnow_assets.notices.notify import notify
from gdpnow_assets.notices.outcome import RunOutcome
from gdpnow_assets.notices.sending import send
from gdpnow_assets.notices.settings import from_environment
from gdpnow_assets.operations.nowcasting import compute, save
from gdpnow_assets.orchestration.notice_sensor import notices
from gdpnow_assets_tests.notices.mailbox import TOKEN
from gdpnow_assets_tests.orchestration.sensing import tick
from gdpnow_assets_tests.stores import copy_store

DAY, FAILED = date(2026, 8, 7), [RunOutcome("fetch", "no network")]


def test_two_that_look_at_once_send_one_message(mailbox, home):
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda _: notify(home, DAY, FAILED, pytest.fail), range(2))) == [True, True]
    [message] = mailbox.take()
    assert (message["title"], message["message"]) == ("gdpnow: fetch failed", "A run of fetch failed: no network")


def test_a_refused_message_warns_without_its_address_and_goes_the_next_time(mailbox, home, caplog, capfd):
    caplog.set_level(logging.DEBUG)
    mailbox.status, warnings = 403, []
    assert not notify(home, DAY, FAILED, warnings.append)
    mailbox.status = 200
    assert notify(home, DAY, FAILED, warnings.append) and len(mailbox.take()) == 1
    assert warnings == ["no notice was sent: an address refused it or did not answer"]
    seen = "".join([caplog.text, *capfd.readouterr(), (home.root / "notices.json").read_text()])
    assert TOKEN not in seen and mailbox.place not in seen


def test_an_address_that_hangs_or_is_wrong_keeps_no_other_from_its_message(mailbox, monkeypatch):
    monkeypatch.setenv("GDPNOW_NOTIFY", f"json://{mailbox.place}/hang?rto=600 nothing://{TOKEN} {mailbox.address}")
    warnings = []
    send("Title", "Body", 10, warnings.append)
    assert len(mailbox.take()) == 1
    assert "did not finish in 10 seconds" in warnings[0] and "cannot read" in warnings[0] and TOKEN not in warnings[0]


def test_a_missing_extra_is_named(mailbox, home, monkeypatch):
    monkeypatch.setitem(sys.modules, "apprise", None)
    warnings = []
    assert not notify(home, DAY, [], warnings.append)
    assert "extra `notify`" in warnings[0]


def test_a_damaged_store_can_still_be_told_of(mailbox, home):
    home.root.mkdir()
    home.database.write_bytes(b"not a store" * 1000)
    warnings = []
    assert notify(home, DAY, FAILED, warnings.append) and len(mailbox.take()) == 1
    assert "cannot read the store" in warnings[0]


def test_a_store_error_while_a_notice_is_composed_leaves_it_for_the_next_call(
    mailbox, home, unmarked_store, monkeypatch
):
    def fail(*arguments):
        raise StoreError("the store is locked")

    store, warnings = copy_store(unmarked_store.path, home), []
    save(store, compute(store, DAY))
    with monkeypatch.context() as patch:
        patch.setattr("gdpnow_assets.notices.notify.stored_summary", fail)
        notify(home, DAY, [], warnings.append)
    assert "the store is locked" in warnings[0] and mailbox.take() == []
    assert notify(home, DAY, [], pytest.fail)
    [message] = mailbox.take()
    assert message["title"].startswith("gdpnow: 2026Q3 at")


@pytest.mark.parametrize(("text", "threshold"), [("0.25", 0.25), ("0,25", 0), ("-1", 0), ("nan", 0)])
def test_a_wrong_threshold_is_warned_of_and_silences_nothing(monkeypatch, text, threshold):
    monkeypatch.setenv("GDPNOW_NOTIFY_THRESHOLD", text)
    warnings = []
    assert (from_environment(warnings.append).threshold, len(warnings)) == (threshold, int(not threshold))


def test_the_sensor_tells_of_a_failed_run_once_and_not_of_past_days_or_of_an_errors_own_text(mailbox, home, tmp_path):
    def fail(name, error, **tags):
        @op
        def step():
            raise error

        @job(name=name)
        def failing():
            step()

        failing.execute_in_process(instance=instance, tags=tags, raise_on_error=False)

    with DagsterInstance.local_temp(str(tmp_path), overrides={"telemetry": {"enabled": False}}) as instance:
        cursor = tick(notices, instance, home).cursor
        fail("fetch", Failure("bea: no answer"))
        fail("shocks", ValueError(TOKEN))
        fail("nowcast", Failure("stale data"), **{"dagster/partition": "2017-07-27"})
        tick(notices, instance, home, tick(notices, instance, home, cursor).cursor)
    [message] = mailbox.take()
    assert message["title"] == "gdpnow: fetch failed; shocks failed"
    assert "bea: no answer" in message["message"] and TOKEN not in message["message"]


def test_the_commands_load_nothing_of_the_notices_but_their_switch():
    code = "import sys, gdpnow_assets.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "gdpnow_assets.notices.runs" in loaded
    assert not {"apprise", "gdpnow_assets.notices.notify", "gdpnow_assets.explaining"} & set(loaded)

import datetime as dt
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from app.base.jobs import leases, queue
from app.base.jobs.runner import Runner
from tests.support.jobs import DYING, GATED, HOURLY, KINDS, NOTE, REFUSING, wait_until


@pytest.fixture
def site(open_site, database_url):
    return open_site(database_url, example=False)


@pytest.fixture
def runner(site):
    with closing(Runner(site.context, KINDS)) as runner:
        yield runner


def ask(site, kind, *subjects):
    with site.context.database.write() as session:
        for subject in subjects:
            queue.ask(site.context, session, kind, str(subject))


def ran(site):
    entries = site.operator.get("/api/v1/audit").json()
    return sorted(entry["summary"] for entry in entries if entry["action"] == "test.ran")


def row_of(site, kind, subject="a"):
    with site.context.database.read() as session:
        return queue.find_job(session, kind, str(subject))


def begun(folder, count=1):
    wait_until(lambda: len(list(folder.glob("begun-*"))) >= count)
    return [int(path.name.partition("-")[2]) for path in folder.glob("begun-*")]


def test_two_workers_run_each_job_once(site, open_site, database_url):
    subjects = [f"job {number:02}" for number in range(30)]
    ask(site, NOTE, *subjects, *subjects)
    runners = [
        Runner(each.context, KINDS) for each in (site, open_site(database_url, example=False))
    ]
    with ThreadPoolExecutor() as pool:
        list(pool.map(Runner.run_due, runners))
    assert ran(site) == subjects
    assert row_of(site, NOTE, subjects[0]) is None


def test_a_job_that_is_killed_midway_is_finished_once(site, runner, tmp_path):
    ask(site, GATED, tmp_path)
    runner.look()
    os.kill(*begun(tmp_path), signal.SIGKILL)
    begun(tmp_path, 2)
    (tmp_path / "go").touch()
    runner.run_due()
    assert ran(site) == [str(tmp_path)]


def test_a_worker_that_was_given_up_on_commits_nothing(site, runner, tmp_path):
    ask(site, GATED, tmp_path)
    runner.look()
    begun(tmp_path)
    with site.context.database.write() as session:
        session.merge(row := row_of(site, GATED, tmp_path)).leased_until -= dt.timedelta(hours=1)
    runner.look()
    begun(tmp_path, 2)
    assert row_of(site, GATED, tmp_path).lease != row.lease
    (tmp_path / "go").touch()
    runner.run_due()
    assert ran(site) == [str(tmp_path)]


def test_a_server_that_stops_leaves_its_job_to_the_next(site, runner, tmp_path):
    ask(site, GATED, tmp_path)
    runner.look()
    begun(tmp_path)
    runner.close()
    (tmp_path / "go").touch()
    assert ran(site) == []
    Runner(site.context, KINDS).run_due()
    assert ran(site) == [str(tmp_path)]


def test_a_quick_job_does_not_wait_behind_slow_ones(site, runner, tmp_path):
    folders = [tmp_path / name for name in "abc"]
    for folder in folders:
        folder.mkdir()
    ask(site, GATED, *folders)
    ask(site, NOTE, "quick")
    runner.look()
    assert wait_until(lambda: ran(site)) == ["quick"]


def test_a_repeating_job_waits_for_its_time(site, runner):
    ask(site, HOURLY, "a")
    for minutes, runs in [(0, 1), (59, 1), (3, 2)]:
        site.clock.advance(minutes=minutes)
        runner.run_due()
        assert len(ran(site)) == runs


def test_a_failing_job_is_tried_ever_more_rarely(site, runner):
    ask(site, REFUSING, "a")
    pauses_min = []
    for _ in range(8):
        runner.run_due()
        row = row_of(site, REFUSING)
        pauses_min.append((row.due_at - site.clock.now) / dt.timedelta(minutes=1))
        site.clock.now = row.due_at
    assert pauses_min == [1, 2, 4, 8, 16, 32, 60, 60]
    assert (queue.state_of(row), row.failures) == ("failed", 8)


def test_a_job_that_keeps_killing_its_process_is_given_up(sqlite_site):
    ask(sqlite_site, DYING, "a")
    Runner(sqlite_site.context, KINDS).run_due()
    assert "interrupted" in row_of(sqlite_site, DYING).error["message"]["template"]


def test_a_job_does_not_begin_before_its_files_are_whole(site, monkeypatch):
    data, store_file = bytes(range(256)) * 20_000, queue.store_file

    def store_and_look(*arguments):
        assert leases.claim(site.context, KINDS) is None
        store_file(*arguments)

    monkeypatch.setattr(queue, "store_file", store_and_look)
    job_id = queue.ask_with_files(site.context, NOTE, "a", {}, {"big": data})
    assert leases.claim(site.context, KINDS).id == job_id
    assert queue.file_of(site.context, job_id, "big") == data

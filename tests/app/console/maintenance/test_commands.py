import lzma
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import text

from app.console.maintenance.backups import back_up
from tests.support.commands import call_command
from tests.support.databases import contents
from tests.support.feeds import (
    BODY,
    concerns_about_feeds,
    feed_server,
    fetch_from,
    run_after,
    with_set,
)
from tests.support.postgres import temporary_schema
from tests.support.site import SATURDAY, SUNDAY, TOMEI, inputs_of


def db(url, *arguments):
    return call_command("db", *arguments, database_url=url)


def use(site):
    site.respond("名無し", chosen=f"{SUNDAY}T09:00")
    site.driver().plan()
    site.operator.post(f"{TOMEI}/exclusions", json={"source": "web"})
    site.operator.put(
        f"{TOMEI}/actuals/2027-08-01", json={"entry": "gotemba", "minutes": [50] * 24}
    )
    return site.context.settings.database_url


def test_a_backup_restores_everything(site, tmp_path):
    url, file = use(site), tmp_path / "backup.db"
    before, forecast = contents(url), site.forecast()
    assert db(url, "backup", file).returncode == 0
    assert file.stat().st_mode & 0o077 == 0
    assert "exists already" in db(url, "backup", file).stderr

    site.respond("later")
    assert "already holds data" in db(url, "restore", file).stderr
    assert db(url, "restore", file, "--replace").returncode == 0
    assert (contents(url), site.forecast()) == (before, forecast)


def test_moving_to_postgresql_and_back_loses_nothing(
    sqlite_site, open_site, postgres_url, tmp_path
):
    url, back = use(sqlite_site), f"sqlite:///{tmp_path}/back.db"
    with temporary_schema(postgres_url) as moved:
        assert db(url, "copy", moved).returncode == db(moved, "copy", back).returncode == 0
        assert contents(url) == contents(moved) == contents(back)
        site = open_site(moved)
        assert site.respond("new").json()["respondents"] == 2
        site.context.database.close()


@pytest.mark.parametrize(
    "damage", [lambda data: b"text", lambda data: b"", lambda data: data[:20_000]]
)
def test_a_damaged_backup_changes_nothing(sqlite_site, tmp_path, damage):
    url, file = use(sqlite_site), tmp_path / "backup.db"
    before = contents(url)
    db(url, "backup", file)
    file.write_bytes(damage(file.read_bytes()))
    result = db(url, "restore", file, "--replace")
    assert (result.returncode, "Traceback" in result.stderr) == (1, False)
    assert contents(url) == before


def test_a_missing_database_is_not_backed_up_as_an_empty_one(tmp_path):
    assert "holds no Peakshift data" in call_command("db", "backup", "b.db", cwd=tmp_path).stderr
    assert list(tmp_path.iterdir()) == []


def test_wrong_counts_are_found_and_rebuilt(site):
    url = use(site)
    before = [site.forecast(date) for date in (SATURDAY, SUNDAY)]
    assert db(url, "verify").returncode == 0
    with site.context.database.write() as session:
        session.execute(text("UPDATE response_counts SET responses = responses + 5"))
        session.execute(text("DELETE FROM response_totals"))
    assert db(url, "verify").returncode == 1
    assert db(url, "rebuild").returncode == db(url, "verify").returncode == 0
    assert [site.forecast(date) for date in (SATURDAY, SUNDAY)] == before


def test_a_backup_goes_into_any_folder_and_is_flushed_as_windows_needs(
    sqlite_site, tmp_path, monkeypatch
):
    url, flushed = use(sqlite_site), []
    (folder := tmp_path / "which? 100% #1").mkdir()
    # Writing nothing fails on a file that is open only for reading, as Windows's flush does.
    monkeypatch.setattr(os, "fsync", lambda file: flushed.append(os.write(file, b"")))
    back_up(sqlite_site.context.database, folder / "backup.db")
    restored = f"sqlite:///{tmp_path}/restored.db"
    assert db(restored, "restore", folder / "backup.db").returncode == 0
    assert (contents(restored), flushed) == (contents(url), [0])


def test_a_backup_holds_no_secret_of_a_feed_and_a_restore_says_so(site, open_site, tmp_path):
    url, file = with_set(site).context.settings.database_url, tmp_path / "backup.db"
    with feed_server() as server:
        server.answer = 200, {}, BODY
        address = server.url.replace("//", "//hush1:hush2@") + "/hush3-0123456789ab/a?key=hush4"
        form = {"url": address, "header_name": "X-Key", "header_value": "hush5"}
        fetch_from(site, sites_url=f"{server.url}/sites?hush6", **form)
        site.operator.put("/api/v1/detectors/open", json={"timezone": "UTC"})
        site.operator.put("/api/v1/detectors/open/fetching", json={"url": f"{server.url}/open"})
        before = contents(url)
        db(url, "backup", file)
        assert b"hush" not in file.read_bytes()

        # The database that is replaced still has them.
        assert "again" not in db(url, "restore", file, "--replace").stdout
        assert contents(url) == before

        said = db(new := f"sqlite:///{tmp_path}/new.db", "restore", file).stdout
        assert ("road: url, sites_url, header_value" in said, "open:" in said) == (True, False)
        restored = open_site(new)
        server.requests.clear()
        assert "restored from a backup" in run_after(restored, 200)["reason"]
        assert [path for path, _ in server.requests] == ["/open"]
        assert "failing_feed" in concerns_about_feeds(restored)

        console, page = restored.console(), "/operator/detectors/road/feed"
        as_it_stands = inputs_of(shown := console.get(page))
        assert "restored from a backup" in shown.text
        assert "Enter it again" in console.post(f"{page}/fetching", data=as_it_stands).text
        console.post(f"{page}/fetching", data=as_it_stands | form).raise_for_status()
        assert run_after(restored, 0)["status"] == "live"


def test_a_released_databases_secrets_stay_in_use_and_out_of_backups(open_site, tmp_path):
    sample = Path(__file__).parents[3] / "releases" / "0.2.0" / "sample.db.xz"
    (old := tmp_path / "old.db").write_bytes(lzma.decompress(sample.read_bytes()))
    with feed_server() as server:
        with closing(sqlite3.connect(old)) as connection, connection:
            change = "UPDATE feed_sources SET source = json_set(source, '$.url', ?)"
            connection.execute(change, [f"{server.url}/?hush"])
        assert db(f"sqlite:///{old}", "backup", tmp_path / "b.db").returncode == 0
        assert b"hush" not in (tmp_path / "b.db").read_bytes()
        site = open_site(f"sqlite:///{old}", example=False)
        site.clock.advance(days=30)
        site.app.state.jobs.run_due()
        assert server.requests[0][0] == "/?hush"


_UNFINISHED = """
import sys
from pathlib import Path
from app.console.maintenance.scratch import scratch_file
with scratch_file(Path(sys.argv[1]), Path()) as file:
    file.write_text("half")
    print(flush=True)
    input()
"""


def test_the_next_backup_clears_what_a_killed_one_left(sqlite_site, tmp_path):
    url, folder = sqlite_site.context.settings.database_url, tmp_path / "backups"
    for name in (".peakshift-abcd1234/backup.db", ".peakshift-notes/mine.txt"):
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_text("text")
    command, pipe = [sys.executable, "-c", _UNFINISHED, folder], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as running:
        running.stdout.readline()
        db(url, "backup", folder / "1.db")
        assert [file.read_text() for file in folder.glob("*/backup.db")] == ["half"]
        running.kill()
    db(url, "backup", folder / "2.db")
    assert sorted(path.name for path in folder.iterdir()) == [".peakshift-notes", "1.db", "2.db"]

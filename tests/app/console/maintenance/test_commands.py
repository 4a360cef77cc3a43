import os

import pytest
from sqlalchemy import text

from app.console.maintenance.backups import back_up
from tests.support.commands import call_command
from tests.support.databases import contents
from tests.support.postgres import temporary_schema
from tests.support.site import SATURDAY, SUNDAY, TOMEI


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

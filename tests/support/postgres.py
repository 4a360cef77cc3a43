"""PostgreSQL for tests: a private server, or a schema of its own on a server that is named."""

import atexit
import os
import secrets
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import psycopg
from sqlalchemy import make_url


def find_programs():
    on_path = shutil.which("initdb")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return found[-1].parent if found else None


class PrivateServer:
    """Listens only on a socket in its own temporary folder.

    Without `fsync` it is quicker, and still survives anything but a crash of the machine.
    """

    def __init__(self, programs, *, fsync=True):
        self._programs, self._fsync = programs, fsync
        self._folder = Path(tempfile.mkdtemp(prefix="peakshift-pg-"))
        # PostgreSQL refuses to run as root.
        self._user = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self._folder, self._user)
        self.url = f"postgresql://peakshift@/postgres?host={self._folder}"

    def __enter__(self):
        copy = ["cp", "-Rp", _empty_cluster(self._programs), self._folder / "data"]
        subprocess.run(copy, check=True)
        self.start()
        return self

    def __exit__(self, *_):
        if (self._folder / "data" / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self._folder)

    def start(self):
        options = f"-c listen_addresses='' -c fsync={self._fsync} -k {self._folder}"
        options += "" if self._fsync else " -c full_page_writes=off -c autovacuum=off"
        self._run("pg_ctl", "start", "--wait", "-l", self._folder / "log", "-o", options)

    def stop(self):
        self._run("pg_ctl", "stop", "--wait", "-m", "immediate")

    @contextmanager
    def stalled(self):
        """Its processes stand still, but its socket stays open, as when a disk hangs."""
        with psycopg.connect(self.url) as connection:
            others = "SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()"
            children = [pid for (pid,) in connection.execute(others)]
        parent = int((self._folder / "data" / "postmaster.pid").read_text().split()[0])
        _signal_all([parent, *children], signal.SIGSTOP)
        try:
            yield
        finally:
            _signal_all([parent, *children], signal.SIGCONT)

    @contextmanager
    def behind_pgbouncer(self, program):
        """The URL of a pooler in transaction mode, with fewer server connections than clients."""
        (settings := self._folder / "pgbouncer.ini").write_text(
            f"[databases]\npostgres = host={self._folder} user=peakshift\n"
            f"[pgbouncer]\nunix_socket_dir = {self._folder}\nlisten_port = 6432\n"
            "auth_type = any\npool_mode = transaction\ndefault_pool_size = 3\n"
            "server_round_robin = 1\n"
        )
        with subprocess.Popen([program, "--quiet", settings], user=self._user) as pooler:
            try:
                while not (self._folder / ".s.PGSQL.6432").exists():
                    assert pooler.poll() is None, "PgBouncer did not start"
                    time.sleep(0.05)
                yield f"{self.url}&port=6432"
            finally:
                pooler.terminate()

    def _run(self, program, *arguments):
        command = [self._programs / program, "-D", self._folder / "data", *arguments]
        subprocess.run(command, check=True, capture_output=True, user=self._user, cwd=self._folder)


@cache
def _empty_cluster(programs):
    """Copying one is much quicker than making another."""
    first = PrivateServer(programs)
    atexit.register(shutil.rmtree, first._folder)
    first._run("initdb", "--no-sync", "-A", "trust", "-U", "peakshift", "-E", "UTF8", "--no-locale")
    return first._folder / "data"


def _signal_all(process_ids, number):
    for process_id in process_ids:
        with suppress(ProcessLookupError):
            os.kill(process_id, number)


@contextmanager
def temporary_schema(server_url, *, drop=True):
    """A URL under which the server looks empty. A server that is thrown away needs no `drop`."""
    name = f"peakshift_test_{secrets.token_hex(6)}"
    with psycopg.connect(server_url, autocommit=True) as connection:
        connection.execute(f"CREATE SCHEMA {name}")
    url = make_url(server_url).update_query_dict({"options": f"-c search_path={name}"})
    try:
        yield url.render_as_string(hide_password=False)
    finally:
        if drop:
            with psycopg.connect(server_url, autocommit=True) as connection:
                connection.execute(f"DROP SCHEMA {name} CASCADE")

"""The real `peakshift` command, in processes of its own."""

import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import httpx2
import uvicorn

PEAKSHIFT = str(Path(sys.executable).with_name("peakshift"))
# Straight to loopback, without first loading the certificates that HTTPS would need.
_PLAIN = {"trust_env": False, "verify": False}


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    log: Path

    def client(self, **options):
        """It opens a connection for each request, so that they spread over the workers."""
        limits = httpx2.Limits(max_keepalive_connections=0)
        return httpx2.Client(base_url=self.url, limits=limits, timeout=60, **_PLAIN, **options)


def environment(**settings):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("PEAKSHIFT_")}
    return inherited | {f"PEAKSHIFT_{name.upper()}": str(value) for name, value in settings.items()}


def run_command(*arguments, cwd=None, **settings):
    command = [PEAKSHIFT, *map(str, arguments)]
    return subprocess.run(
        command, env=environment(**settings), cwd=cwd, capture_output=True, text=True, timeout=300
    )


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def as_typed(command, env, cwd, log):
    with log.open("w") as output:
        return subprocess.Popen(
            command, env=env, cwd=cwd, stdout=output, stderr=output, start_new_session=True
        )


@contextmanager
def serving(folder, *arguments, start=as_typed, **settings):
    port = free_port()
    log = folder / f"server-{port}.log"
    command = [PEAKSHIFT, "serve", "--port", str(port), *arguments]
    # A zone far from any corridor's shows up code that uses the server's own.
    env = environment(**settings) | {"TZ": "Pacific/Honolulu"}
    log.touch()
    process = start(command, env, folder, log)
    server = Server(f"http://127.0.0.1:{port}", process, log)
    try:
        wait_until_up(server)
        yield server
    finally:
        process.terminate()
        process.wait(timeout=60)


def wait_until_up(server):
    deadline = time.monotonic() + 120
    while server.process.poll() is None and time.monotonic() < deadline:
        with suppress(httpx2.TransportError):
            if httpx2.get(f"{server.url}/healthz", **_PLAIN).is_success:
                return
        time.sleep(0.05)
    raise AssertionError(f"The server did not start:\n{server.log.read_text()}")


@contextmanager
def serving_in_thread(app):
    """For a test that must move the application's clock. Its processes stay for the next test."""
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        patch("app.main.JobProcess"),
        patch.object(app.state.compute_pool, "close"),
    ):
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="none"))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield SimpleNamespace(url=f"http://127.0.0.1:{listener.getsockname()[1]}")
        finally:
            server.should_exit = True
            thread.join()

"""Processes forked from one that has the application loaded, which saves each two seconds."""

import multiprocessing
import os
import sys
import time
from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace
from unittest.mock import patch

from loky import ProcessPoolExecutor
from prometheus_client import values as metric_values

from app.cli import main

_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload(["tests.support.loaded"])


class ForkedCommand:
    """The `peakshift` command in a process group of its own, with what tests use of `Popen`."""

    def __init__(self, command, env, cwd, log):
        self._process = _forks.Process(target=_run_command, args=(command, env, cwd, log))
        self._process.start()
        self.pid, self.terminate = self._process.pid, self._process.terminate

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout):
        self._process.join(timeout)
        assert self.poll() is not None, "The command did not end."


def _run_command(command, env, cwd, log):
    os.setsid()
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    time.tzset()
    with log.open("w") as output:
        os.dup2(output.fileno(), 1)
        os.dup2(output.fileno(), 2)
    sys.argv = command
    if "--workers" in command:
        # It chooses on import whether workers share their metrics.
        metric_values.ValueClass = metric_values.MultiProcessValue()
    with patch("uvicorn._subprocess.spawn", multiprocessing.get_context("fork")):
        main()


@contextmanager
def forked_jobs_and_computations():
    """For the applications in this process. A server's own start as they do for users."""

    def process(env, **options):
        return _forks.Process(**options)

    context = SimpleNamespace(Pipe=_forks.Pipe, Process=process)
    pool = partial(ProcessPoolExecutor, context=_forks)
    with (
        patch("app.base.jobs.processes.get_context", return_value=context),
        patch("app.base.web.heavy.ProcessPoolExecutor", pool),
    ):
        yield

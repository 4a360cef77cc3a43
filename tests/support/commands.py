"""The `peakshift` command in this process, which spares it a second or two of imports."""

import os
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import BytesIO, TextIOWrapper
from subprocess import CompletedProcess
from unittest.mock import patch

from app.cli import main
from tests.support.servers import environment


def call_command(*arguments, cwd=".", **settings):
    """Like `run_command`, but an error that would print a traceback is raised."""
    words, status = ["peakshift", *map(str, arguments)], 0
    out, err = (TextIOWrapper(BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with (
        chdir(cwd),
        patch.dict(os.environ, environment(**settings)),
        patch.object(sys, "argv", words),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as end:
            status = end.code
    if isinstance(status, str):
        print(status, file=err)
        status = 1
    return CompletedProcess(words, status, *(s.buffer.getvalue().decode() for s in (out, err)))

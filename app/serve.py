"""The `serve` command."""

import os
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer
import uvicorn

from app.base.access.token import generate_token_if_absent
from app.base.context import Context, command_context
from app.base.settings import Settings
from app.base.web.logs import log_config
from app.base.web.metrics import SHARED_FOLDER_VARIABLE
from app.console.example.service import EXAMPLES, publish_direction
from app.console.example.simulated import start_simulated_road
from models.errors import InputError


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8000,
    workers: Annotated[int, typer.Option(min=1, help="How many processes serve.")] = 1,
    example: Annotated[
        bool, typer.Option("--example", help="Add the Tomei example, and a simulated road.")
    ] = False,
) -> None:
    """Bring the database up to date, then serve the pages and the API."""
    settings = Settings()
    _check_port_is_free(host, port)
    with command_context() as context:
        if example:
            _publish_example(context)
            start_simulated_road(context)
        if token := generate_token_if_absent(context):
            typer.echo(f"Operator token (shown only this once): {token}")
    shown_host = f"[{host}]" if ":" in host else host
    typer.echo(f"Peakshift is at http://{shown_host}:{port}")
    with _shared_metrics(workers):
        uvicorn.run(
            "app.main:create_app",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            http="app.base.web.protocol:LimitedProtocol",
            ws="none",
            # The application reads them itself, so that any server gives the same.
            proxy_headers=False,
            # It would hold addresses and the links to personal plans.
            access_log=False,
            log_config=log_config(settings.log_level),
            server_header=False,
            timeout_graceful_shutdown=20,
        )


@contextmanager
def _shared_metrics(workers: int) -> Iterator[None]:
    """Several workers add up their metrics in a folder, which they learn of by a variable."""
    if workers == 1:
        yield
        return
    with tempfile.TemporaryDirectory(prefix="peakshift-metrics-") as folder:
        os.environ[SHARED_FOLDER_VARIABLE] = folder
        yield


def _publish_example(context: Context) -> None:
    for name, example in EXAMPLES.items():
        try:
            publish_direction(context, example)
        except InputError as error:
            typer.echo(
                f"The example {name} was left as it is, since its corridor has changed: {error}",
                err=True,
            )


def _check_port_is_free(host: str, port: int) -> None:
    """Before the address is printed, which might otherwise lead to another program."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise InputError(
            "Cannot listen on %(host)s, port %(port)s: %(reason)s. Try another --port or --host.",
            host=host,
            port=port,
            reason=error.strerror,
        ) from None

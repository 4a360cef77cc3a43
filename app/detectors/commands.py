"""The `detectors` commands."""

import typer

commands = typer.Typer(help="Detector files: check, calibrate and backtest.", no_args_is_help=True)

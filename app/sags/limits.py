"""The most that one request may ask for. docs/sags.md lists them."""

from models.errors import InputError, Message

SMALL_BODY_BYTES = 4_000_000
FILE_BYTES = 25_000_000
MATRIX_BODY_BYTES = 50_000_000

PVIS = 5_000
LEVELS = 200_000
PROFILES = 200
EQUATIONS = 500
SAGS = 2_000
FEATURES = 12
FEATURE_SETS = 16
EVENTS = 200

VEHICLES = 1_000
COLUMNS = 100_000
CELLS = 2_500_000
STEPS = 100_000
SIMULATED_CELLS = 10_000_000


def check_count(count: int, most: int, what: Message) -> None:
    if count > most:
        raise InputError("There are more than %(most)s %(what)s.", most=f"{most:,}", what=what)


def check_cells(rows: int, columns: int, field: str, most: int = CELLS) -> None:
    if rows * columns > most:
        raise InputError(
            "%(rows)s by %(columns)s values are too many. The limit is %(most)s in all.",
            field=field,
            rows=rows,
            columns=columns,
            most=f"{most:,}",
        )

"""Seeded damage to a good file."""

import random
import re

_JUNK = (
    "", " ", "0", "-1", "1e308", "1e-320", "9" * 30, "nan", "x", "２５：００", "\n", ",", ";", '"',
    "<", "</a>", "&", "null", "[]", "{}", "true", "0001-01-01", "9999-12-31",
)  # fmt: skip


def damaged(data, count):
    """Copies in which a few words are replaced by junk or by each other, and some are cut short."""
    rng, words = random.Random(1), re.split(r"([\w.]+)", data.decode())
    for _ in range(count):
        copy = words.copy()
        for _ in range(rng.randint(1, 3)):
            copy[rng.randrange(len(copy))] = rng.choice(rng.choice([_JUNK, words]))
        yield "".join(copy[: rng.randrange(len(copy)) if rng.random() < 0.1 else None]).encode()

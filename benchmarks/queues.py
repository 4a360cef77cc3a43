"""Forecast queue lengths against the readings of four real roads. See docs/history.md."""

import numpy as np

from tests.support.needs import PUBLIC_DATA
from tests.support.queue_lengths import REAL_ROADS, queue_days, real_survey

_LONG_KM = 1


def report(name: str) -> None:
    days = list(queue_days(real_survey(name), REAL_ROADS[name][1]))
    both = np.concatenate([[day.listed_km, day.read_km] for day in days], axis=1)
    listed_km, read_km = both[:, np.isfinite(both[1])]
    is_listed, is_read = listed_km >= _LONG_KM, read_km >= _LONG_KM
    print(f"{name}: {len(days)} dates, {len(read_km)} slots")
    print(f"  mean error {np.abs(listed_km - read_km).mean():.2f} km", end=", ")
    print(f"and of never listing a queue {read_km.mean():.2f} km")
    print(f"  longest: listed {listed_km.max():.1f} km, read {read_km.max():.1f} km")
    if is_listed.any():
        print(f"  {is_listed.sum()} slots list {_LONG_KM} km or more", end=": ")
        print(
            f"listed {listed_km[is_listed].mean():.1f} km, read {read_km[is_listed].mean():.1f} km"
        )
        print(f"  of these, the readings have that much in {is_read[is_listed].mean():.0%}")
    print(f"  of {is_read.sum()} slots that have it, {is_listed[is_read].mean():.0%} list it")


if __name__ == "__main__":
    if PUBLIC_DATA.exists():
        for road in REAL_ROADS:
            report(road)
    else:
        print("Skipped: the public detector data are not here.")

"""`make bench`, or `make bench ARGS="engine serving"` for some of them."""

import os
import platform
import subprocess
import sys

_ALL = (
    "engine",
    "serving",
    "million",
    "workers",
    "journey",
    "overview",
    "influence",
    "trust",
    "detectors",
    "hindcast",
    "growth",
    "queues",
    "feeds",
    "live",
    "sags",
    "levels",
    "behaviour",
)

if unknown := set(sys.argv[1:]) - set(_ALL):
    sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from: {', '.join(_ALL)}")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
failures = 0
for name in sys.argv[1:] or _ALL:
    print(f"\n== {name}", flush=True)
    # A process each, so that none inherits another's memory or caches.
    command = [sys.executable, "-m", f"benchmarks.{name}"]
    failures += subprocess.run(command, check=False).returncode != 0  # noqa: S603
sys.exit(failures)

"""The guide's commands are run as written, and print what the guide says."""

import datetime as dt
import os
import re
import shutil
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

from app.base.context import system_clock
from tests.support import messages
from tests.support.needs import unavailable
from tests.support.servers import PEAKSHIFT, environment, free_port

GUIDE = (Path(__file__).parents[1] / "docs" / "guide.md").read_text("utf-8")
# Each block of commands, with the block of output that follows it directly, if one does.
STEPS = re.findall(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", GUIDE, re.DOTALL)
END_OF_STEP = "-- end of step --"


def run_in_one_shell(blocks, folder):
    """What each block prints. The server gets a free port in place of the guide's."""
    script = "".join(f"{block}echo; echo {END_OF_STEP}\n" for block in blocks) + "wait\n"
    path = f"{Path(PEAKSHIFT).parent}{os.pathsep}{os.environ['PATH']}"
    with subprocess.Popen(
        ["bash", "-e", "-o", "pipefail", "-c", script.replace("8000", str(free_port()))],
        cwd=folder,
        env=environment() | {"PATH": path, "COLUMNS": "120", "no_proxy": "127.0.0.1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        start_new_session=True,
    ) as shell:
        try:
            printed, _ = shell.communicate(timeout=600)
        finally:
            # A step that fails would leave the server running.
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
    assert shell.returncode == 0, printed
    return printed.split(END_OF_STEP)[:-1]


def lines_not_printed(stated, printed):
    """Stated lines must come in their order. Spacing is free, and an ellipsis is any text."""
    lines = iter(" ".join(line.split()) for line in printed.splitlines())
    for line in stated.splitlines():
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("…"))
        if not any(re.fullmatch(pattern, each) for each in lines):
            yield line


def test_the_guide_does_what_it_says(tmp_path, open_site):
    if not (shutil.which("bash") and shutil.which("curl")):
        unavailable("bash or curl is not installed")
    blocks, outputs = zip(*STEPS, strict=True)
    assert (len(blocks), sum(map(bool, outputs))) == (GUIDE.count("```sh"), GUIDE.count("```text"))
    for stated, printed in zip(outputs, run_in_one_shell(blocks, tmp_path), strict=True):
        assert list(lines_not_printed(stated, printed)) == [], printed
    site = open_site(f"sqlite:///{tmp_path}/peakshift.db", example=False)
    site.clock.now = system_clock()
    dates = site.anyone.get("/api/v1/corridors/hill-east/forecasts").json()
    assert len(dates) >= 6  # Seven, unless midnight has passed meanwhile.
    assert all(each["example"] for each in dates)
    baseline = site.operator.get(f"/api/v1/corridors/hill-east/baselines/{dates[1]['date']}").json()
    assert dt.date.fromisoformat(
        baseline["history"]["days"][0]
    ) > site.clock().date() - dt.timedelta(17)


def test_output_that_differs_is_noticed():
    stated = "Saved  a: 3,597 veh/h …\nDone.\n"
    assert list(lines_not_printed(stated, "Saved a: 3,597 veh/h at 12 km\nNote\nDone.")) == []
    assert list(lines_not_printed(stated, "Saved a: 3,597 veh/h\nNot Done.")) == ["Done."]
    assert "Saved  a: 3,597 veh/h …" in lines_not_printed(stated, "Saved a: 714 veh/h\nDone.")


def test_the_console_keeps_to_the_glossarys_words():
    other_words = re.compile(
        r"\b(drops? (in|begins|ends|that)|a drop|answers|(the|this|no|a) route)\b", re.IGNORECASE
    )
    found = {
        str(text)[:24]
        for text, path in messages.in_source().items()
        if "drivers" not in path.parts and other_words.search(str(text))
    }
    on_drivers_pages = {"Before answers", "Before any answers", "('%(num)s answer has gon"}
    # The others name a file's column, an outside service, and a route of the API.
    others = {"Only this route", "A partner, such as a rou", "There is no query parame"}
    assert found - on_drivers_pages == others

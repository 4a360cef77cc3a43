"""One worker's rates with 16 connections or with one, against bare FastAPI routes."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.bare import bare_server
from benchmarks.load import in_turns, request
from benchmarks.measured_road import publish_measured_road
from benchmarks.measuring import Figure, show
from benchmarks.weekend import empty_database, engines, weekend


def figures() -> Iterator[Figure]:
    for engine in engines():
        yield from _on(engine)


def _on(engine: str) -> Iterator[Figure]:
    with weekend(engine, 296) as ours, ours.server.client() as http:
        forecast, page = (http.get(path).content for path in (ours.forecast_path, ours.page_path))
        on_measured_road = publish_measured_road(ours)
        bare_submit = partial(ours.submit, "/responses")
        with (
            TemporaryDirectory() as folder,
            empty_database(engine) as url,
            bare_server(Path(folder), url, forecast, page) as bare,
        ):
            for name, goal, connections, our_request, bare_request in (
                ("Reading a forecast", 0.5, 16, ours.read, lambda: request("/forecast")),
                ("The forecast page", 0.25, 16, ours.view, lambda: request("/page")),
                ("One submission at a time", 0.35, 1, ours.submit, bare_submit),
                ("The same on a measured road", None, 1, on_measured_road, bare_submit),
                ("A submission", 0.25, 16, ours.submit, bare_submit),
            ):
                pair = in_turns(
                    (ours.server.url, our_request), (bare, bare_request), connections=connections
                )
                detail = "{:,.0f} against {:,.0f} a second".format(*(each.rate for each in pair))
                yield Figure(
                    f"{name}, {engine}", pair[0].rate / pair[1].rate, detail, at_least=goal
                )


if __name__ == "__main__":
    show(figures())

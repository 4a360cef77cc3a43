"""What a driver's whole visit costs the server, against one submission over the API."""

import statistics
from collections.abc import Iterator

from benchmarks.load import in_turns
from benchmarks.measuring import Figure, show
from benchmarks.weekend import Weekend, engines, weekend

_DRIVERS = 60


def figures() -> Iterator[Figure]:
    engine = engines()[-1]
    with weekend(engine, 296) as ours:
        visits = [_visit_ms(ours, 12 + number % 10) for number in range(_DRIVERS)]
        (submissions,) = in_turns((ours.server.url, ours.submit), connections=1, rounds=2)
    whole_ms, posts_ms = (statistics.median(times) for times in zip(*visits, strict=True))
    detail = f"{whole_ms:.0f} ms, of which its two posts take {posts_ms:.0f} ms, "
    detail += f"against {submissions.median_ms:.1f} ms"
    yield Figure(f"A driver's visit, {engine}", whole_ms / submissions.median_ms, detail)


def _visit_ms(ours: Weekend, hour: int) -> tuple[float, float]:
    """Home, forecast, plan, compare and result: all requests, and the posts alone."""
    form = {"date": str(ours.sunday), "slot": f"{hour}:00", "entry": "gotemba", "exit": "tokyo"}
    with ours.server.client() as http:
        pages = [http.get(path) for path in ("/", ours.page_path, "/routes/tomei-inbound/plan")]
        posts = [http.post("/routes/tomei-inbound/plan", data=form)]
        pages.append(http.get(compare := posts[0].headers["location"]))
        posts.append(http.post(compare, data=form | {"slot": "10:00"}))
        pages.append(http.get(posts[1].headers["location"]))
    pages_ms = sum(1000 * page.raise_for_status().elapsed.total_seconds() for page in pages)
    posts_ms = sum(1000 * post.elapsed.total_seconds() for post in posts)
    return pages_ms + posts_ms, posts_ms


if __name__ == "__main__":
    show(figures())

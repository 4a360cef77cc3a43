"""A small HTTP load, on loopback only and bounded in time.

A full client library would be slower than the servers that it is to measure.
"""

import json
import re
import selectors
import socket
import statistics
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from urllib.parse import urlsplit

Requests = Callable[[], bytes]
Target = tuple[str, Requests]
_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)


@dataclass
class Result:
    seconds: float = 0
    latencies_s: list[float] = field(default_factory=list)

    @property
    def rate(self) -> float:
        return len(self.latencies_s) / self.seconds

    @property
    def median_ms(self) -> float:
        return 1000 * statistics.median(self.latencies_s)

    @property
    def p99_ms(self) -> float:
        return 1000 * statistics.quantiles(self.latencies_s, n=100)[-1]


def request(path: str, body: object = None, headers: Mapping[str, str] | None = None) -> bytes:
    content = b"" if body is None else json.dumps(body).encode()
    fields = {"Host": "localhost", **(headers or {})}
    if content:
        fields |= {"Content-Type": "application/json", "Content-Length": str(len(content))}
    lines = [f"{'POST' if content else 'GET'} {path} HTTP/1.1", *map(": ".join, fields.items())]
    return "\r\n".join([*lines, "", ""]).encode() + content


def in_turns(*targets: Target, connections: int, rounds: int = 6) -> list[Result]:
    """Short turns, so that whatever else the machine does falls on all alike."""
    results = [Result() for _ in targets]
    for url, requests in targets:
        _run(url, requests, connections, Result())
    for _ in range(rounds):
        for (url, requests), result in zip(targets, results, strict=True):
            _run(url, requests, connections, result)
    return results


def once(url: str, message: bytes) -> float:
    """The seconds that one request takes."""
    result = Result()
    with socket.create_connection(("127.0.0.1", urlsplit(url).port), 30) as connection:
        for _ in _talk(connection, lambda: message, 0, result):
            pass
    return result.latencies_s[0]


def _run(url: str, requests: Requests, connections: int, result: Result) -> None:
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        started = time.perf_counter()
        for _ in range(connections):
            address = ("127.0.0.1", urlsplit(url).port)
            connection = stack.enter_context(socket.create_connection(address, 30))
            talk = _talk(connection, requests, started + 1, result)
            next(talk)
            selector.register(connection, selectors.EVENT_READ, talk)
        while selector.get_map():
            if not (ready := selector.select(30)):
                raise TimeoutError("The server stopped answering.")
            for key, _ in ready:
                if not next(key.data, False):
                    selector.unregister(key.fileobj)
        result.seconds += time.perf_counter() - started


def _talk(
    connection: socket.socket, requests: Requests, until: float, result: Result
) -> Iterator[bool]:
    """Yields whenever it has to wait for the server."""
    while not result.latencies_s or time.perf_counter() < until:
        message, reply, size = requests(), b"", None
        sent = time.perf_counter()
        connection.sendall(message)
        while size is None or len(reply) < size:
            yield True
            if not (piece := connection.recv(1 << 16)):
                raise ConnectionError("The server closed the connection.")
            reply += piece
            if size is None and (end := reply.find(b"\r\n\r\n")) > 0:
                length = _LENGTH.search(reply, 0, end)
                size = end + 4 + (int(length[1]) if length else 0)
        if not reply.startswith(b"HTTP/1.1 200"):
            raise RuntimeError(f"The server answered: {reply[:600]!r}")
        result.latencies_s.append(time.perf_counter() - sent)

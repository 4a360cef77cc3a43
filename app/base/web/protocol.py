"""HTTP with a limit on a request's line and headers, which uvicorn's parser takes at any size."""

import json

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from app.base.web.errors import PROBLEM_TYPE

_MOST_HEAD_BYTES = 64_000
_LINGER_S = 5
_TITLE = "Request Header Fields Too Large"
_BODY = json.dumps(
    {
        "type": "about:blank",
        "title": _TITLE,
        "status": 431,
        "detail": f"The address and the headers may be {_MOST_HEAD_BYTES // 1000} kB together.",
        "errors": [],
    }
)
_REFUSAL = (
    f"HTTP/1.1 431 {_TITLE}\r\ncontent-type: {PROBLEM_TYPE}\r\n"
    f"content-length: {len(_BODY)}\r\nconnection: close\r\n\r\n{_BODY}"
).encode()


class LimitedProtocol(HttpToolsProtocol):
    """It counts the bytes since the parser last passed something on, so trailers count too."""

    _room = _MOST_HEAD_BYTES

    def data_received(self, data: bytes) -> None:
        while data and self._room and not self.transport.is_closing():
            piece, data = data[: self._room], data[self._room :]
            self._room -= len(piece)
            super().data_received(piece)
            if not self._room:
                self._refuse()

    def on_headers_complete(self) -> None:
        self._room = _MOST_HEAD_BYTES
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._room = _MOST_HEAD_BYTES
        super().on_body(body)

    def _refuse(self) -> None:
        self.logger.warning("A request's headers were too large.")
        if self.transport.is_closing() or (self.cycle and not self.cycle.response_complete):
            # The refusal would land in the middle of another reply.
            self.transport.close()
            return
        self.transport.write(_REFUSAL)
        if self.transport.can_write_eof():
            self.transport.write_eof()
        # Closing on a client that is still sending would reset it before it reads the reply.
        self.loop.call_later(_LINGER_S, self.transport.close)

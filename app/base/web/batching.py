"""Let requests that arrive together share one piece of work, such as a commit."""

import asyncio
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_MOST_THREADS = 40


class Batcher(Generic[Key, Item, Outcome]):
    """Nobody waits for a batch to fill: the next one is whoever came while the last one ran.

    `work` runs in a thread, and returns an outcome or an error for each item.
    """

    def __init__(
        self, work: Callable[[Key, list[Item]], Sequence[Outcome | Exception]], most_items: int
    ) -> None:
        self._work, self._most_items = work, most_items
        self._lines: dict[object, list[tuple[Item, asyncio.Future[Outcome]]]] = {}
        # Quicker to reach than the routes' pool, and not held up by what fills that.
        self._threads = ThreadPoolExecutor(_MOST_THREADS, thread_name_prefix="batches")
        self._serving: set[asyncio.Task[None]] = set()

    async def __call__(self, key: Key, item: Item) -> Outcome:
        loop = asyncio.get_running_loop()
        if (loop, key) not in self._lines:
            self._lines[loop, key] = []
            task = loop.create_task(self._serve(loop, key))
            # The loop alone would not keep it alive.
            self._serving.add(task)
            task.add_done_callback(self._serving.discard)
        outcome: asyncio.Future[Outcome] = loop.create_future()
        self._lines[loop, key].append((item, outcome))
        return await outcome

    async def _serve(self, loop: asyncio.AbstractEventLoop, key: Key) -> None:
        line = self._lines[loop, key]
        try:
            while batch := line[: self._most_items]:
                items = [item for item, _ in batch]
                try:
                    outcomes = await loop.run_in_executor(self._threads, self._work, key, items)
                except Exception as error:
                    # Those behind would only wait as long again for the same failure.
                    batch, outcomes = line.copy(), [error] * len(line)
                del line[: len(batch)]
                for (_, waiting), outcome in zip(batch, outcomes, strict=True):
                    _settle(waiting, outcome)
        finally:
            del self._lines[loop, key]


def _settle(waiting: "asyncio.Future[Outcome]", outcome: Outcome | Exception) -> None:
    if waiting.done():
        return
    if isinstance(outcome, Exception):
        waiting.set_exception(outcome)
    else:
        waiting.set_result(outcome)

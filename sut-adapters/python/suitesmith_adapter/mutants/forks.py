"""Runs work in a forked process, which sends its results back as frames."""

from __future__ import annotations

import os
import select
import signal
from contextlib import suppress
from typing import Callable

# Children that have been killed. Waiting for each at once would add its exit to every reply's delay.
_dying: list[int] = []


class Fork:
    def __init__(self, work: Callable[[int, int], None]) -> None:
        """`work` gets the descriptors to read from and to write to."""
        while _dying:
            _wait(_dying.pop())
        self._pipe, end = os.pipe()
        start, self._orders = os.pipe()
        self._process = os.fork()
        if self._process == 0:
            try:
                os.close(self._orders)
                work(start, end)
            finally:
                os._exit(0)
        os.close(start)
        os.close(end)

    def send(self, data: bytes) -> None:
        with suppress(BrokenPipeError):
            write(self._orders, data)

    def is_silent_for(self, seconds: float) -> bool:
        poll = select.poll()
        poll.register(self._pipe, select.POLLIN)
        return not poll.poll(seconds * 1000)

    def receive(self) -> bytes:
        return read_frame(self._pipe)

    def discard(self) -> None:
        os.close(self._pipe)
        os.close(self._orders)
        with suppress(ProcessLookupError):
            os.kill(self._process, signal.SIGKILL)
        _dying.append(self._process)

    def exit_code(self) -> int:
        """Ends the process, if it still runs. The code is negative for a signal."""
        self.discard()
        return _wait(_dying.pop())


def read_frame(descriptor: int) -> bytes:
    """Empty at the end. It reads no further than the frame, since processes share the descriptor."""
    return _read(descriptor, int.from_bytes(_read(descriptor, 4), "little"))


def write(descriptor: int, data: bytes) -> None:
    while data:
        data = data[os.write(descriptor, data) :]


def _read(descriptor: int, size: int) -> bytes:
    parts = []
    while size:
        parts.append(os.read(descriptor, size))
        if not parts[-1]:
            return b""
        size -= len(parts[-1])
    return b"".join(parts)


def _wait(process: int) -> int:
    try:
        return os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
    except ChildProcessError:
        # The subject ignores SIGCHLD.
        return 0

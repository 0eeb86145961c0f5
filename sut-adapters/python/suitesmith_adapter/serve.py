"""Speaks the binary form of docs/protocol.md."""

from __future__ import annotations

import gc
import json
import os
import struct
import sys
from contextlib import suppress
from typing import Any, BinaryIO, NoReturn

from . import distance, probes
from .execute import MEMORY, TIMEOUT, Executor, Outcome, subject_frames
from .goals import Goals, spell
from .loader import ConfigError, load_entry

PROTOCOL = 1
RUN, RETIRE = 1, 2
FULL, OPERANDS = 1, 2
TWICE = 1 << 31
U32 = struct.Struct("<I").pack
NEAR = struct.Struct("<Id").pack
HEAD = struct.Struct("<BBQ").pack


def serve() -> NoReturn:
    requests, replies = _take_descriptors()
    goals = Goals()
    executor = _handshake(json.loads(requests.readline()), replies, goals)
    # The collector need not walk what the imports built, again and again.
    gc.freeze()
    while len(header := requests.read(4)) == 4:
        frame = requests.read(int.from_bytes(header, "little"))
        if frame[0] == RETIRE:
            numbers = struct.iter_unpack("<I", frame[1:])
            probes.retire(goals.own_numbers[number] for (number,) in numbers)
        elif frame[0] == RUN:
            probes.begin(full=bool(frame[1] & FULL))
            start = probes.step()
            outcome = executor.run(frame[2:])
            steps = probes.step() - start
            # A write costs little beside an execution in Python, so no reply is held back.
            replies.write(_reply(outcome, steps, bool(frame[1] & OPERANDS), goals.wire_numbers))
            replies.flush()
            if outcome[0] == MEMORY:
                break
    _exit()


def _take_descriptors() -> tuple[BinaryIO, BinaryIO]:
    private = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    os.close(nowhere)
    return private


def _handshake(hello: dict[str, Any], replies: BinaryIO, goals: Goals) -> Executor:
    def answer(**message: Any) -> None:
        replies.write(json.dumps(message).encode() + b"\n")
        replies.flush()

    config = hello["config"]
    sys.dont_write_bytecode = True
    try:
        entry = load_entry(config, hello["directory"], goals)
    except ConfigError as error:
        message = str(error)
    except BaseException as error:  # noqa: BLE001 - importing runs any code, even `sys.exit`
        frames = "".join(f"\n  {path}:{line}" for path, line in subject_frames(error.__traceback__))
        message = (
            f"`{config.get('entry')}` does not import with {sys.executable}:"
            f"{frames}\n{type(error).__name__}: {error}"
        )
    else:
        answer(type="ready", protocol=PROTOCOL, form="binary", **goals.publish())
        return Executor(entry, hello)
    answer(type="error", cause="config", message=message)
    _exit()


def _reply(outcome: Outcome, steps: int, with_operands: bool, numbers: list[int]) -> bytes:
    covered, near, operands = [], [], []
    # How far an interrupted execution came is chance.
    if outcome[0] in (TIMEOUT, MEMORY):
        steps = 0
    else:
        covered = sorted([numbers[goal] for goal in probes.covered - probes.ignored])
        missed = [(numbers[g], probes.near[g]) for g in probes.near.keys() - probes.covered]
        for goal, (times, (gap, left, right)) in sorted(missed):
            near.append(NEAR(goal | TWICE if times > 1 else goal, distance.finite(gap)))
            if with_operands:
                left, right = spell(left), spell(right)
                if left is not None and right is not None:
                    operands.append(U32(goal) + _sized(left) + _sized(right))
    parts = [
        HEAD(outcome[0], outcome[0] == MEMORY, steps),
        struct.pack(f"<{len(covered) + 1}I", len(covered), *covered),
        U32(len(near)),
        *near,
        U32(len(operands)),
        *operands,
        *map(_sized, outcome[1:]),
    ]
    return _sized(b"".join(parts))


def _sized(data: bytes) -> bytes:
    return U32(len(data)) + data


def _exit() -> NoReturn:
    """Ends without waiting for threads that the subject left."""
    with suppress(Exception):
        sys.stderr.flush()
    os._exit(0)

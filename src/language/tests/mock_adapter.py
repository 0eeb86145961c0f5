"""An adapter that echoes its inputs, and misbehaves as they and its options say."""

import json
import os
import sys
import time
from pathlib import Path

hello = json.loads(input())
quirk = hello["config"].get("options", {}).get("quirk")
with (Path(hello["directory"]) / "starts").open("a") as starts:
    first, second = starts.tell() == 0, starts.tell() == 1
    starts.write("x")
if quirk == "stalls at start" and second:
    time.sleep(60)
functions = [{"name": "f", "file": 0}]
ready = {"type": "ready", "protocol": 1, "files": ["f"], "functions": functions}
if quirk == "drops muted":
    ready |= {"mutes": True, "branches": [{"function": 0}]}
print(json.dumps(ready), flush=True)

retired = muted = False
for count, line in enumerate(sys.stdin, 1):
    request = json.loads(line)
    if request["type"] == "retire":
        retired = True
        continue
    if request["type"] == "mute":
        muted = True
        continue
    text = request["input"] if quirk == "knows no hex" else request.get("input", "")
    if text == "die" or (count == 100 and quirk in ("stalls at start", "stalls at first input")):
        os._exit(7)
    if text == "hang" or (quirk == "stalls at first input" and second):
        time.sleep(60)
    if text == "garbage" or (text == "garbage once" and first):
        print("Hello!", flush=True)
    if text == "half":
        print('{"outcome":', end="", flush=True)
        os._exit(0)
    if text == "hoard":
        hoard = [b"x" * 1_000_000 + bytes(size) for size in range(100)]
        time.sleep(60)
    if text.startswith("sleep"):
        time.sleep(float(text.split()[1]))
    covered = [] if retired and quirk == "ignores full" else [0]
    if quirk == "drops muted" and (request["full"] or not muted):
        covered.append(1)
    reply = json.dumps({"outcome": "returned", "text": text, "covered": covered})
    # As a buffer would, this loses the reply to "lost" when the next input is fatal.
    lazy = not request["flush"] and (text == "lost" or quirk == "never flushes")
    print(f"{reply}\n" * (2 if text == "twice" else 1), end="", flush=not lazy)
if quirk == "lingers":
    time.sleep(60)

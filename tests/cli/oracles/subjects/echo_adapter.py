"""An adapter whose subject returns its input, read as a value in the encoding of the protocol."""

import json
import sys

READY = {"type": "ready", "protocol": 1, "form": "json", "files": [], "functions": [], "branches": []}

for line in sys.stdin:
    request = json.loads(line)
    if request["type"] == "hello":
        print(json.dumps(READY), flush=True)
    elif request["type"] == "run":
        print(f'{{"outcome":"returned","value":{request["input"]}}}', flush=True)

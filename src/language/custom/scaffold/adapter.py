"""A whole adapter, in the JSON form of suitesmith's protocol. Its subject measures how deep brackets go."""

import json
import os
import sys

CONDITIONS = ["character == '['", "character == ']'"]


def run(data: bytes) -> dict[str, object]:
    """Runs one input. Goal 0 is this function; then come the true and the false branch of each condition."""
    covered = {0}
    distances: dict[int, int] = {}

    def equal(condition: int, left: int, right: int) -> bool:
        true, false = 1 + 2 * condition, 2 + 2 * condition
        taken, missed = (true, false) if left == right else (false, true)
        distance = abs(left - right) or 1
        covered.add(taken)
        distances[missed] = min(distance, distances.get(missed, distance))
        return left == right

    depth = deepest = 0
    for character in data:
        if equal(0, character, ord("[")):
            depth += 1
            deepest = max(deepest, depth)
        elif equal(1, character, ord("]")):
            depth -= 1
    near = [[goal, distances[goal], len(data) > 1] for goal in sorted(distances.keys() - covered)]
    return {"outcome": "returned", "value": deepest, "covered": sorted(covered), "near": near}


def main() -> None:
    # The protocol moves to descriptors of its own, so that the subject's reading and printing cannot disturb it.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    for line in requests:
        request = json.loads(line)
        if request["type"] == "hello":
            labels = [f"{condition} is {truth}" for condition in CONDITIONS for truth in ("true", "false")]
            reply: dict[str, object] = {
                "type": "ready",
                "protocol": 1,
                "form": "json",
                "files": [os.path.abspath(sys.argv[0])],
                "functions": [{"name": "run", "file": 0, "line": run.__code__.co_firstlineno}],
                "branches": [{"function": 0, "label": label} for label in labels],
            }
        elif request["type"] == "run":
            text = request.get("input")
            reply = run(bytes.fromhex(request["input_hex"]) if text is None else text.encode())
        else:
            continue
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    main()

"""The subject of the export tests: `=` gives a record, `!` is rejected, `?` crashes, and all else is echoed."""

import json
import sys


def run(data: bytes) -> object:
    if data == b"=":
        return {"third": 0.1 + 0.2, "list": [1, None, "é\n"], "big": 2**62 + 1}
    if data == b"!":
        raise ValueError(data)
    if data == b"?":
        raise KeyError(data)
    return "hex " + data.hex()


if __name__ == "__main__":
    try:
        result = run(sys.stdin.buffer.read())
    except ValueError:
        sys.exit(3)
    print(result if isinstance(result, str) else json.dumps(result))

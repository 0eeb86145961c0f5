"""Starts the Python adapter. This file alone must parse on every Python, to refuse old ones."""

import os
import sys

if __name__ == "__main__":
    if sys.hexversion < 0x03090000:
        sys.stdout.write(
            '{"type":"error","cause":"environment","message":"the python adapter needs '
            'CPython 3.9 or later; put a newer python3 first on PATH"}\n'
        )
        sys.exit(1)

    # Isolated mode leaves the script's folder out.
    if os.path.dirname(os.path.abspath(__file__)) not in sys.path:
        sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))

    from suitesmith_adapter.serve import serve

    serve()

# shellcheck shell=bash
# The real programs that the shipped semantics are compared with, and the browser of the parking example.

apt_install lua5.4 chromium chromium-driver
"$TOOLS/venv/bin/python" -c 'import coverage, selenium' 2>/dev/null ||
    "$TOOLS/venv/bin/pip" install --quiet coverage==7.6.10 selenium==4.27.1

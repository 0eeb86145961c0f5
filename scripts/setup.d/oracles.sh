# shellcheck shell=bash
# The real programs that the shipped semantics are compared with, the browser of the parking example, and pytest.

apt_install lua5.4 chromium chromium-driver
"$TOOLS/venv/bin/python" -c 'import coverage, selenium, random_order' 2>/dev/null ||
    "$TOOLS/venv/bin/pip" install --quiet coverage==7.6.10 selenium==4.27.1 pytest==8.3.4 pytest-random-order==1.1.1

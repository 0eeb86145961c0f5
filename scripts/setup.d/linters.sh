# shellcheck shell=bash
# The linters and the type checker for Python and the shell.

apt_install shellcheck
if [ ! -x "$TOOLS/venv/bin/ruff" ] || [ ! -x "$TOOLS/venv/bin/mypy" ]; then
    pip install --quiet ruff==0.17.8 mypy==2.5.0
fi

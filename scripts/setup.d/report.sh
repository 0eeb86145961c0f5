#!/usr/bin/env bash
# The tests open report.html in Chromium and give lcov.info to genhtml.
set -euo pipefail

command -v chromium >/dev/null || apt_install chromium
command -v genhtml >/dev/null || apt_install lcov

# shellcheck shell=bash

{ git ls-files '*.sh'; git grep -lE '^#!.*[/ ](ba)?sh$' -- scripts configs .ci; } | sort -u | xargs shellcheck --external-sources

# shellcheck shell=bash
# The C that `solve` reads or writes. Its support code is whole only in the order in which a program joins it.

solve=src/solve
clang-format-19 --style=file:sut-adapters/native/.clang-format --dry-run --Werror samples/*.c "$solve"/models.h "$solve"/program/*.h
clang-19 -Wall -Wextra -Werror -fsyntax-only samples/*.c
clang-19 -xc -std=c89 -pedantic -Wall -Wextra -Werror -Wno-unused-function -fsyntax-only "$solve/models.h"
for half in check record; do
  cat "$solve"/program/{support,"$half",macros}.h | clang-19 -xc -std=gnu89 -Wall -Wextra -Werror -fsyntax-only -
done

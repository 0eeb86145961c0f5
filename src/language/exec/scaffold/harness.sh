#!/bin/sh
# Stands in for your program. It prints how deep the brackets go in the file $1; exit status 1 says "not valid".
LC_ALL=C exec awk '
  {
    for (i = 1; i <= length($0); i++) {
      c = substr($0, i, 1)
      if (c == "[" && ++depth > deepest) deepest = depth
      if (c == "]" && --depth < 0) exit 1
    }
  }
  END { if (depth >= 0) print deepest + 0 }
' <"$1"

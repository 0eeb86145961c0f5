# shellcheck shell=bash
# The support code of exported suites is whole only together with the adapters' encoders, as an export joins them.

python=src/language/python/export java=src/language/jvm/export c=src/language/c/export
rust=src/language/rust/export/support
whole=$(mktemp -d)
trap 'rm -rf "$whole"' EXIT

cp "$python"/*.py "$whole"
cp sut-adapters/python/suitesmith_adapter/values.py "$whole/suitesmith_values.py"
mypy "$whole"

java -XX:TieredStopAtLevel=1 -jar "$TOOLS"/java/google-java-format-*.jar --dry-run --set-exit-if-changed "$java"/*.java
sed 's/Distance\.isWhole/Json.isWhole/' sut-adapters/jvm/src/suitesmith/Values.java >"$whole/Values.java"
javac -J-XX:TieredStopAtLevel=1 --release 11 -Xlint:all -Werror -d "$whole" "$java"/*.java "$whole/Values.java"

clang-format-19 --dry-run --Werror "$c"/*.h configs/{lua,lua-core,sql-expressions}/harness.c configs/lua/repeatable.h
clang-19 -xc -std=c11 -Wall -Wextra -Werror -fsyntax-only -DTOLERANCE=-1.0 -DSECONDS=1 "$c/runner.h"

cp "$rust/json.rs" sut-adapters/rust/answer.rs "$whole"
cp "$rust/subject.rs" "$whole/lib.rs"
rustfmt --check --edition 2021 --config-path rustfmt.toml "$whole/lib.rs"
rustc --edition 2021 --crate-type lib --emit metadata --out-dir "$whole" -D warnings "$whole/lib.rs"

# shellcheck shell=bash

clang-format-19 --dry-run --Werror sut-adapters/native/*.[ch]
clang-tidy-19 --quiet sut-adapters/native/*.c -- -Wall -Wextra
# cargo fmt does not reach these, since they are compiled into the user's subject.
rustfmt --check --edition 2024 sut-adapters/rust/harness.rs

# shellcheck shell=bash

cargo fmt --check
cargo clippy --locked --quiet --all-targets --all-features -- -D warnings
(cd scripts/measure/peers/nautilus && cargo fmt --check && cargo clippy --locked --quiet --target-dir "$TOOLS/peers/nautilus" -- -D warnings)

# shellcheck shell=bash

cargo fmt --check
cargo clippy --locked --quiet --all-targets --all-features -- -D warnings

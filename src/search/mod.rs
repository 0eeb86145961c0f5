//! Evolves suites. It proposes inputs and is told their results, and does no I/O.

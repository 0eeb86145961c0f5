//! Writes a stored suite as tests for other runners.

//! The Python, Node and JVM adapters.

//! The protocol, the pool and the native adapters.

//! Static analysis of source code.

#[allow(dead_code, unused_imports)]
pub(crate) mod c;
pub(crate) mod observe;
pub(crate) mod solve;

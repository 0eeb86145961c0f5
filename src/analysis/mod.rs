//! Static analysis of source code.

pub(crate) mod c;
pub(crate) mod observe;
pub(crate) mod solve;

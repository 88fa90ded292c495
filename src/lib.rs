//! Learn mean field games online, and check the result against a simulated crowd.

mod error;

pub use error::{Error, ErrorKind, Result};

//! The three smaller logics. None imports another.

pub mod intervals;
pub mod spatial;
pub mod uncal;

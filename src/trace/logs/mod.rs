//! The formats of other tools, and how they map to graphs. `docs/formats.md` states each mapping.

pub mod cases;
pub mod dynamic;
pub mod mapping;
pub mod monpoly;
pub mod mxml;
pub mod ocel;
pub mod xes;

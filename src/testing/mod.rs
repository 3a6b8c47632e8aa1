//! Seeded generators of traces and properties, for property-based tests.

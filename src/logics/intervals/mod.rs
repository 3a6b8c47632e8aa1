//! Interval constraints on temporal metagraphs.

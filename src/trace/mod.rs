//! Reads traces in every format, folds them into graphs with history, and writes them.

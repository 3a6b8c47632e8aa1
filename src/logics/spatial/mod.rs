//! A spatial logic for checking and querying graphs.

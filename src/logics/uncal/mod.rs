//! Validation of UnCAL transformations against schemas.

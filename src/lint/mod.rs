//! Warnings about properties that likely mean something else than their author thinks.

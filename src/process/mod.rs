//! Child processes under a deadline and a memory cap.

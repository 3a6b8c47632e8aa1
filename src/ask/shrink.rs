//! `shrink`: a small part of a trace that still shows a violation.

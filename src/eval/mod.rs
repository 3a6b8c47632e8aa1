//! The meaning of MTGL, computed directly. It replays witnesses and is the oracle of the tests.

//! Matrices for tests.

//! Tests of the built program. They share one binary, to spare the linker.
#![cfg(test)]

mod cohorts;
mod commands;
#[cfg(unix)]
mod explorer;
mod files;
#[cfg(unix)]
mod pty;
mod safety;
mod support;

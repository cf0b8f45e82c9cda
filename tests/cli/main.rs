//! Tests of the built program. They share one binary, to spare the linker.
#![cfg(test)]

mod cohorts;
mod commands;
mod files;
mod safety;
mod support;

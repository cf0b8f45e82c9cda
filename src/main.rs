use std::{env, process::ExitCode};

fn main() -> ExitCode {
    quasiscope::run_command(env::args_os().skip(1))
}

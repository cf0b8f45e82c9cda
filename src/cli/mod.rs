//! From arguments to calls. `docs/commands.md` describes the commands.

mod compare;
mod evaluate;
mod explore;
mod manual;
mod monitor;
mod report;
mod run;
mod signals;
mod simulate;
mod tuning;

use std::{
    ffi::OsString,
    io::{self, BufWriter, Write},
    process::ExitCode,
};

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use thiserror::Error;

use crate::{input, tui};

const NAME: &str = "quasiscope";
const BAD_INPUT: u8 = 1;
const BAD_USAGE: u8 = 2;
/// As in a shell, the status after a signal is this plus its number.
const SIGNALLED: u8 = 128;

/// Find the strains in a viral sample, and explore them in the terminal. INPUT may also be a folder written earlier
#[derive(Debug, Parser)]
#[command(name = NAME, version, max_term_width = 110, arg_required_else_help = true, after_help = manual::EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    input: input::Options,
    #[command(flatten)]
    explore: explore::Explore,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Open the explorer on a built-in sample with a 1% strain to find
    Demo(explore::Explore),
    /// Find the strains with no screen, and write them to a folder
    #[command(after_help = manual::RUN_EXAMPLES)]
    Run(Box<run::Run>),
    /// Make a mixture with known truth, by default as in the LCMC paper
    #[command(after_help = manual::SIMULATE_EXAMPLES)]
    Simulate(simulate::Simulate),
    /// Score a result against the true strains, or against each row's label
    #[command(after_help = manual::EVALUATE_EXAMPLES)]
    Evaluate(evaluate::Evaluate),
    /// Print one table of the strains that recur across results
    #[command(after_help = manual::COMPARE_EXAMPLES)]
    Compare(compare::Compare),
    /// Print the completion script for a shell
    #[command(after_help = manual::COMPLETIONS_EXAMPLES)]
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    #[command(after_help = manual::MAN_EXAMPLES)]
    Man,
}

/// Options that do not go together, in a way that clap cannot check.
#[derive(Debug, Error)]
#[error("{0}")]
struct Usage(String);

/// Does what the `quasiscope` program does with these arguments, which leave out the program's name.
///
/// It prints to standard output and standard error, and may be called more than once. The status is 0 for success,
/// 1 for bad input and 2 for bad usage. Commands that write a folder install handlers for SIGINT and SIGTERM,
/// which let the writing finish and then end the process.
///
/// ```
/// use std::process::ExitCode;
///
/// assert_eq!(quasiscope::run_command(["run", "--no-such-option"]), ExitCode::from(2));
/// ```
pub fn run_command(args: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    let words = [OsString::from(NAME)].into_iter().chain(args.into_iter().map(Into::into));
    let arguments = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments,
        Err(error) => {
            let _ = error.print();
            return if error.use_stderr() { BAD_USAGE.into() } else { ExitCode::SUCCESS };
        }
    };
    let mut out = BufWriter::new(io::stdout());
    execute(arguments, &mut out)
        .and_then(|()| Ok(out.flush()?))
        .map_or_else(|error| fail(&error), |()| ExitCode::SUCCESS)
}

/// Says what went wrong, if there is anything to say, and gives the status.
fn fail(error: &anyhow::Error) -> ExitCode {
    if let Some(&tui::Error::Signal(number)) = error.downcast_ref() {
        return SIGNALLED.saturating_add(number as u8).into();
    }
    // Every other failure comes wrapped, with the name of its file.
    match error.downcast_ref::<io::Error>() {
        Some(cause) if cause.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
        Some(cause) => report::tell("error", format!("cannot write to standard output: {cause}")),
        None => report::tell("error", error),
    }
    if error.is::<Usage>() || matches!(error.downcast_ref(), Some(tui::Error::NoTerminal)) {
        BAD_USAGE.into()
    } else {
        BAD_INPUT.into()
    }
}

fn execute(arguments: Arguments, out: &mut impl Write) -> Result<()> {
    let Some(command) = arguments.command else { return arguments.explore.open(arguments.input) };
    match command {
        Command::Demo(explore) => explore.launch(tui::Origin::Demo),
        Command::Run(run) => run.execute(out),
        Command::Simulate(simulate) => simulate.execute(out),
        Command::Evaluate(evaluate) => evaluate.execute(out),
        Command::Compare(compare) => compare.execute(out),
        Command::Completions { shell } => Ok(manual::completions(out, shell, Arguments::command())?),
        Command::Man => Ok(manual::man_page(out, Arguments::command())?),
    }
}

//! The real binary in a pseudo-terminal.

use std::{fs, process::Command};

use portable_pty::CommandBuilder;
use tempfile::TempDir;

use crate::pty::Pty;

/// Notes the explorer's process id, and says afterwards how it ended and whether the terminal's modes are as before.
const SCRIPT: &str = r#"set -m; before=$(stty -g)
    tell() { status=$?; [ "$before" = "$(stty -g)" ] && echo "restored with status $status."; read -r line; }
    sh -c 'echo $$ > pid; exec "$@"' sh "$@"; tell; fg; tell"#;

struct Home(TempDir);

impl Home {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn start(&self, arguments: &[&str], variables: &[(&str, &str)]) -> Pty {
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", SCRIPT, "sh", env!("CARGO_BIN_EXE_quasiscope")].iter().chain(arguments));
        command.cwd(self.0.path());
        command.env("XDG_STATE_HOME", self.0.path());
        Pty::start(command, (80, 24), variables).unwrap()
    }

    fn open(&self, input: &str) -> Pty {
        let mut pty = self.start(&[input], &[]);
        see(&mut pty, "", "done");
        pty
    }

    fn signal(&self, name: &str) {
        let script = format!("kill -s {name} $(cat pid)");
        assert!(Command::new("sh").args(["-c", &script]).current_dir(&self.0).status().unwrap().success());
    }

    /// Twelve genomes of two kinds.
    fn with_genomes() -> Self {
        let home = Self::new();
        let genome = |index| format!(">g{index}\n{}\n", if index < 8 { "ACGTACGTAC" } else { "TCGAACCTAG" }.repeat(4));
        fs::write(home.0.path().join("in.fasta"), (0..12).map(genome).collect::<String>()).unwrap();
        home
    }
}

#[track_caller]
fn see(pty: &mut Pty, keys: &str, text: &str) {
    pty.send(keys, text).unwrap();
}

#[track_caller]
fn assert_restored(pty: &mut Pty, keys: &str, status: u8) {
    see(pty, keys, &format!("restored with status {status}."));
    let screen = pty.parser.screen();
    assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
    assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
}

#[test]
fn the_demo_solves_rests_and_steps_cheaply() {
    let home = Home::new();
    let mut pty = home.open("demo");
    pty.settle();
    let at_rest = pty.bytes.len();
    pty.settle();
    assert_eq!(pty.bytes.len(), at_rest);
    see(&mut pty, "\x1b[C", " 2/");
    pty.settle();
    assert!(pty.bytes.len() - at_rest < 2000);
    see(&mut pty, "\r", "Reads of strain_1");
    assert_restored(&mut pty, "q", 0);
}

#[test]
fn ctrl_c_and_sigterm_restore_the_terminal() {
    let home = Home::with_genomes();
    assert_restored(&mut home.open("in.fasta"), "\x03", 130);
    let mut pty = home.open("in.fasta");
    home.signal("TERM");
    assert_restored(&mut pty, "", 143);
}

#[test]
fn ctrl_z_gives_the_terminal_back_until_the_explorer_is_continued() {
    let home = Home::with_genomes();
    let mut pty = home.open("in.fasta");
    assert_restored(&mut pty, "\x1a", 128 + signal_hook::consts::SIGTSTP as u8);
    see(&mut pty, "\r", "Alignment");
    assert_restored(&mut pty, "q", 0);
}

#[test]
fn a_review_survives_a_hang_up_a_write_and_the_loss_of_its_input() {
    let home = Home::with_genomes();
    let mut pty = home.open("in.fasta");
    see(&mut pty, "#look again\r", "Noted");
    home.signal("HUP");
    assert_restored(&mut pty, "", 129);

    let mut pty = home.open("in.fasta");
    see(&mut pty, "", "you left 1 decision");
    see(&mut pty, "y:write out\r", "Written with 1 decision");
    assert_restored(&mut pty, "q", 0);
    assert_eq!(fs::read_dir(home.0.path().join("quasiscope")).unwrap().count(), 0);

    see(&mut home.open("in.fasta"), ":write out\r", "Replace a reviewed result?");
    see(&mut home.open("out"), "\r", "›g0");
    fs::remove_file(home.0.path().join("in.fasta")).unwrap();
    let mut pty = home.open("out");
    see(&mut pty, "", "the rows do not open");
    see(&mut pty, "5", "Note: look again");
}

#[test]
fn a_file_that_does_not_open_is_an_error_on_the_ordinary_screen() {
    let home = Home::new();
    fs::write(home.0.path().join("empty.bam"), "").unwrap();
    let mut pty = home.start(&["empty.bam"], &[]);
    assert_restored(&mut pty, "", 1);
    see(&mut pty, "", "empty.bam");
}

#[test]
fn a_modest_terminal_gets_only_what_it_knows() {
    let home = Home::with_genomes();
    let mut pty = home.start(&["in.fasta"], &[("TERM", "linux"), ("LC_ALL", "C")]);
    see(&mut pty, "", "done");
    pty.settle();
    let drawn = String::from_utf8_lossy(&pty.bytes);
    assert!(drawn.is_ascii() && drawn.contains("\x1b[94;") && !drawn.contains("38;5;"));
}

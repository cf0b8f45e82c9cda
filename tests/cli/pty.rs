//! A program in a pseudo-terminal, and the screen that it draws there. `examples/screen.rs` uses this too.

use std::{
    io::{Read, Write},
    sync::mpsc::{self, Receiver},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Result, bail};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// Long enough for an unoptimised build on a busy machine.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Pty {
    pub child: Box<dyn Child + Send + Sync>,
    pub parser: vt100::Parser,
    /// All that the program has written.
    pub bytes: Vec<u8>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    _master: Box<dyn MasterPty + Send>,
}

impl Pty {
    /// In a 256-colour UTF-8 terminal, unless `variables` say otherwise.
    pub fn start(mut command: CommandBuilder, (cols, rows): (u16, u16), variables: &[(&str, &str)]) -> Result<Self> {
        let usual = [("TERM", "xterm-256color"), ("LC_ALL", "C.UTF-8"), ("NO_COLOR", ""), ("COLORTERM", "")];
        usual.iter().chain(variables).for_each(|(name, value)| command.env(name, value));
        let pair = native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() })?;
        let child = pair.slave.spawn_command(command)?;
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader()?, mpsc::channel());
        thread::spawn(move || {
            let mut chunk = [0; 4096];
            while matches!(reader.read(&mut chunk), Ok(length @ 1..) if sender.send(chunk[..length].to_vec()).is_ok()) {
            }
        });
        let (parser, keyboard) =
            (vt100::Parser::new(rows.try_into()?, cols.try_into()?, 0), pair.master.take_writer()?);
        Ok(Self { child, parser, bytes: Vec::new(), keyboard, output, _master: pair.master })
    }

    /// Types, and waits until the screen shows a text.
    pub fn send(&mut self, keys: &str, awaited: &str) -> Result<&mut Self> {
        self.keyboard.write_all(keys.as_bytes())?;
        let deadline = Instant::now() + PATIENCE;
        while !self.parser.screen().contents().contains(awaited) {
            if !self.read(deadline.saturating_duration_since(Instant::now())) {
                bail!("no {awaited:?} in\n{}", self.parser.screen().contents());
            }
        }
        Ok(self)
    }

    /// Reads until nothing more has come for a while.
    pub fn settle(&mut self) {
        while self.read(Duration::from_millis(400)) {}
    }

    fn read(&mut self, wait: Duration) -> bool {
        let Ok(chunk) = self.output.recv_timeout(wait) else { return false };
        self.parser.process(&chunk);
        self.bytes.extend(chunk);
        true
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            self.child.kill().ok();
        }
    }
}

//! The event loop: the only part that touches the terminal, the clock, signals and the journal.
//!
//! Keys, signals and the worker's reports arrive on one channel. The loop sleeps until there is one, applies all that
//! have come, and draws once. So nothing is drawn while idle, and on a slow link held keys skip frames and never queue.

mod screen;

use std::{
    io,
    sync::mpsc::{self, Receiver, Sender},
    thread,
    time::{Duration, Instant},
};

use crossterm::event::{self, Event, MouseEventKind};

use self::screen::Screen;
use super::{
    Error, Launch,
    journal::{Journal, Kept},
    state::{App, Effect},
    theme::Theme,
    worker::{Report, Worker},
};

/// At most 40 frames a second.
const FRAME: Duration = Duration::from_millis(25);
const SIGINT: i32 = signal_hook::consts::SIGINT;

enum Message {
    Event(io::Result<Event>),
    Report(Report),
    Signal(i32),
}

struct Shell {
    app: App,
    screen: Screen,
    worker: Worker,
    journal: Journal,
    /// The journal holds decisions that this visit made.
    kept: bool,
}

/// The loop is over, with this result.
type End = Option<Result<(), Error>>;

pub fn run(launch: Launch) -> Result<(), Error> {
    let (sender, messages) = mpsc::channel();
    let theme = Theme::from_environment();
    #[cfg(unix)]
    signals::forward(sender.clone())?;
    screen::guard_against_panics();
    let screen = Screen::open(theme.palette, launch.mouse)?;
    forward_events(sender.clone());
    let app = App::new(&launch, theme);
    let worker = Worker::start(launch.source, move |report| drop(sender.send(Message::Report(report))));
    let mut shell = Shell { app, screen, worker, journal: Journal::of_user(), kept: false };
    let result = shell.run(&messages);
    drop(shell.screen);
    if shell.kept {
        io::Write::write_all(&mut io::stderr(), b"Your decisions are kept: open this sample again to get them back.\n")
            .ok();
    }
    result
}

fn forward_events(sender: Sender<Message>) {
    thread::spawn(move || {
        loop {
            let event = event::read();
            let idle = matches!(&event, Ok(Event::Mouse(mouse)) if matches!(mouse.kind, MouseEventKind::Up(_)));
            let failed = event.is_err();
            if !idle && sender.send(Message::Event(event)).is_err() || failed {
                break;
            }
        }
    });
}

impl Shell {
    fn run(&mut self, messages: &Receiver<Message>) -> Result<(), Error> {
        if let Some(end) = self.carry_out()? {
            return end;
        }
        loop {
            self.screen.draw(&mut self.app)?;
            let next_frame = Instant::now() + FRAME;
            let mut message = messages.recv().ok();
            while let Some(arrived) = message {
                if let Some(end) = self.apply(arrived)? {
                    return end;
                }
                message = messages.recv_timeout(next_frame.saturating_duration_since(Instant::now())).ok();
            }
        }
    }

    fn apply(&mut self, message: Message) -> io::Result<End> {
        match message {
            Message::Event(event) => self.app.on_event(&event?),
            Message::Report(report) => self.app.on_report(report),

            #[cfg(unix)]
            Message::Signal(signal_hook::consts::SIGCONT) => self.screen.take(self.app.mouse)?,
            Message::Signal(signal) => return Ok(Some(Err(Error::Signal(signal)))),
        }
        self.carry_out()
    }

    fn carry_out(&mut self) -> io::Result<End> {
        for effect in std::mem::take(&mut self.app.effects) {
            match effect {
                Effect::Solve(request) => self.worker.solve(request),
                Effect::Write(order) => self.worker.write(order),
                Effect::Recall => self.recall(),
                Effect::Keep(kept) => self.keep(kept.as_ref()),
                Effect::Mouse(on) => self.screen.set_mouse(on)?,
                Effect::Redraw => self.screen.clear()?,
                Effect::Suspend => self.suspend()?,
                Effect::Quit => return Ok(Some(Ok(()))),
                Effect::Interrupt => return Ok(Some(Err(Error::Signal(SIGINT)))),
                Effect::Fail(why) => return Ok(Some(Err(Error::Unreadable(why)))),
            }
        }
        Ok(None)
    }

    fn recall(&mut self) {
        if let Some(kept) = self.app.board.as_ref().and_then(|board| self.journal.recall(&board.outcome.inputs)) {
            self.app.offer_to_restore(kept);
        }
    }

    fn keep(&mut self, kept: Option<&Kept>) {
        let Some(inputs) = self.app.board.as_ref().map(|board| &board.outcome.inputs) else { return };
        let result = kept.map(|kept| self.journal.keep(inputs, kept));
        self.kept = matches!(result, Some(Ok(())));
        self.app.unkept = result.and_then(Result::err).map(|error| error.to_string());
        if kept.is_none() {
            self.journal.forget(inputs);
        }
    }

    /// Returns when the process is continued.
    fn suspend(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        {
            screen::give_back();
            signals::stop()?;
        }
        self.screen.take(self.app.mouse)
    }
}

#[cfg(unix)]
mod signals {
    use std::{io, sync::mpsc::Sender, thread};

    use signal_hook::{
        consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP},
        iterator::Signals,
    };

    use super::Message;

    pub fn forward(sender: Sender<Message>) -> io::Result<()> {
        let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGCONT])?;
        thread::spawn(move || {
            for signal in signals.forever() {
                // Once the loop has gone, a signal does what it would have done without it.
                if sender.send(Message::Signal(signal)).is_err() {
                    signal_hook::low_level::emulate_default_handler(signal).ok();
                }
            }
        });
        Ok(())
    }

    /// By the signal's default action. The kernel skips that where no shell could continue the process, as under
    /// `ssh -t`, whereas a handler's SIGSTOP would hang the session.
    pub fn stop() -> io::Result<()> {
        signal_hook::low_level::raise(SIGTSTP)
    }
}

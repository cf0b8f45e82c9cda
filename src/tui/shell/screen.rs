//! Taking the terminal over, and giving it back however the explorer ends.

use std::{
    io::{self, Write},
    panic, thread,
};

use crossterm::{
    cursor::Show,
    event::{DisableBracketedPaste, EnableBracketedPaste},
    execute,
    style::Print,
    terminal::{self, EnterAlternateScreen, LeaveAlternateScreen},
};
use ratatui::{Terminal, backend::CrosstermBackend};

use crate::tui::{state::App, theme::Palette, view};

/// Buttons and wheel only. crossterm's own command also reports every movement, which floods a slow link.
const MOUSE_ON: &str = "\x1b[?1000h\x1b[?1006h";
const MOUSE_OFF: &str = "\x1b[?1006l\x1b[?1000l";

pub struct Screen {
    terminal: Terminal<CrosstermBackend<Wire>>,
}

impl Screen {
    pub fn open(palette: Palette, mouse: bool) -> io::Result<Self> {
        let wire = Wire { frame: Vec::new(), palette, broken: false };
        let mut screen = Self { terminal: Terminal::new(CrosstermBackend::new(wire))? };
        screen.take(mouse)?;
        Ok(screen)
    }

    /// At the start, and again after a suspension.
    pub fn take(&mut self, mouse: bool) -> io::Result<()> {
        // crossterm skips this while it believes the mode raw, but a shell may have reset it during a stop.
        terminal::disable_raw_mode()?;
        terminal::enable_raw_mode()?;
        execute!(io::stdout(), EnterAlternateScreen, EnableBracketedPaste)?;
        self.set_mouse(mouse)?;
        self.clear()
    }

    pub fn set_mouse(&mut self, on: bool) -> io::Result<()> {
        execute!(self.terminal.backend_mut(), Print(if on { MOUSE_ON } else { MOUSE_OFF }))
    }

    /// By a resize, since `Terminal::clear` waits for the terminal to say where its cursor is.
    pub fn clear(&mut self) -> io::Result<()> {
        let size = self.terminal.size()?;
        self.terminal.resize(size.into())
    }

    pub fn draw(&mut self, app: &mut App) -> io::Result<()> {
        self.terminal.draw(|frame| app.targets = view::draw(app, frame)).map(drop)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // Left to `Terminal`, a failure here would be printed to a standard error that has hung up too.
        self.terminal.show_cursor().ok();
        give_back();
    }
}

/// Each step is tried whatever became of the one before: the terminal may be gone. A second call does nothing.
pub fn give_back() {
    if terminal::is_raw_mode_enabled().unwrap_or(true) {
        execute!(io::stdout(), Print(MOUSE_OFF), DisableBracketedPaste, LeaveAlternateScreen, Show).ok();
        terminal::disable_raw_mode().ok();
    }
}

/// A panic on this thread gives the terminal back before it is printed. While the screen is up, one on another
/// thread prints nothing: the worker catches it and reports it there.
pub fn guard_against_panics() {
    let (explorer, print) = (thread::current().id(), panic::take_hook());
    panic::set_hook(Box::new(move |panic| {
        if thread::current().id() == explorer {
            give_back();
        }
        if thread::current().id() == explorer || !terminal::is_raw_mode_enabled().unwrap_or(false) {
            print(panic);
        }
    }));
}

/// Standard output, a frame to a write. It reports its first failure only.
struct Wire {
    frame: Vec<u8>,
    palette: Palette,
    broken: bool,
}

impl Write for Wire {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.frame.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut frame = std::mem::take(&mut self.frame);
        if self.broken {
            return Ok(());
        }
        if self.palette == Palette::Sixteen {
            frame = in_sixteen_colours(&String::from_utf8_lossy(&frame)).into_bytes();
        }
        let mut out = io::stdout().lock();
        out.write_all(&frame).and_then(|()| out.flush()).inspect_err(|_| self.broken = true)
    }
}

/// crossterm writes even the basic colours in the 256-colour form, which a 16-colour terminal may not know.
fn in_sixteen_colours(frame: &str) -> String {
    (0..16).fold(frame.to_owned(), |frame, colour| {
        let code = if colour < 8 { 30 + colour } else { 82 + colour };
        frame.replace(&format!("\x1b[38;5;{colour};"), &format!("\x1b[{code};"))
    })
}

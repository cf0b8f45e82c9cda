//! The explorer without a terminal: events are injected, and the test plays the worker.

mod exploring;
mod fixture;
mod reviewing;
mod screens;
mod tuning;

use std::time::Duration;

use crossterm::event::{Event, KeyCode, KeyModifiers, MouseEvent, MouseEventKind};
use ratatui::{Terminal, backend::TestBackend, buffer::Buffer};

use self::fixture::Fixture;
use super::{
    Launch, Origin,
    board::Board,
    state::{App, Effect},
    theme::{Palette, Theme},
    view,
    worker::{News, Report},
};
use crate::analysis::Settings;

const ENTER: char = '\n';
const ESC: char = '\x1b';

struct Session {
    app: App,
    size: (u16, u16),
}

impl Session {
    fn launch(source: Origin) -> Self {
        let launch = Launch { source, settings: Settings::default(), output: None, mouse: true };
        Self { app: App::new(&launch, Theme { palette: Palette::Full, ascii: false }), size: (80, 24) }
    }

    fn showing(fixture: Fixture) -> Self {
        let mut session = Self::launch(Origin::Demo);
        session.answer(fixture);
        session
    }

    fn new() -> Self {
        Self::showing(Fixture::reads(&["pol"]))
    }

    fn news(&mut self, news: News) {
        self.app.on_report(Report::Solving(self.app.request.serial, news));
    }

    /// Answers the newest request.
    fn answer(&mut self, mut fixture: Fixture) {
        (fixture.outcome.settings, fixture.outcome.decisions) =
            (self.app.request.settings, self.app.request.decisions.clone());
        let (outcome, sample) = fixture.shared();
        self.app.effects.clear();
        self.news(News::Solved(outcome, sample, Duration::from_millis(120)));
    }

    /// A frame is drawn before each key, as in a terminal.
    fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            self.key(match key {
                ENTER => KeyCode::Enter,
                ESC => KeyCode::Esc,
                _ => KeyCode::Char(key),
            });
        }
        self
    }

    fn key(&mut self, code: KeyCode) {
        self.draw();
        self.app.on_event(&Event::Key(code.into()));
    }

    fn mouse(&mut self, kind: MouseEventKind, (column, row): (u16, u16)) {
        self.draw();
        self.app.on_event(&Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }));
    }

    fn draw(&mut self) -> Buffer {
        let mut terminal = Terminal::new(TestBackend::new(self.size.0, self.size.1)).unwrap();
        terminal.draw(|frame| self.app.targets = view::draw(&self.app, frame)).unwrap().buffer.clone()
    }

    fn screen(&mut self) -> String {
        let buffer = self.draw();
        let lines = buffer.content.chunks(usize::from(self.size.0).max(1));
        lines
            .map(|line| line.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().to_owned() + "\n")
            .collect()
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.contains(text), "no {text:?} in\n{screen}");
        self
    }

    /// The column and line at which a text first stands.
    fn place_of(&mut self, text: &str) -> (u16, u16) {
        let screen = self.screen();
        let place = |(y, line): (usize, &str)| Some((line[..line.find(text)?].chars().count() as u16, y as u16));
        screen.lines().enumerate().find_map(place).unwrap()
    }

    fn board(&self) -> &Board {
        self.app.board.as_ref().unwrap()
    }

    /// The selected strain's number and the cursor's position, from 1.
    fn place(&self) -> (usize, u32) {
        (self.board().strain + 1, self.board().position() + 1)
    }

    fn asked(&self, is_it: impl Fn(&Effect) -> bool) -> bool {
        self.app.effects.iter().any(is_it)
    }
}

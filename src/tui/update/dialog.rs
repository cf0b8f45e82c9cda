//! Keys while a prompt, a page, a menu or a question is open.

use crossterm::event::{Event, KeyCode, KeyEvent};
use tui_input::{Input, InputRequest, backend::crossterm::EventHandler};

use crate::tui::{
    commands,
    keys::{self, Intent},
    scroll::Step,
    state::{App, Dialog, Effect, Prompt, Question, Writing},
};

impl App {
    pub(super) fn prompt(&mut self, prompt: Prompt, text: &str) {
        self.dialog = Some(Dialog::Prompt(prompt, Input::new(text.into())));
    }

    /// Pasted text goes to a prompt or nowhere: taken as keys, it could reject strains.
    pub(super) fn on_paste(&mut self, text: &str) {
        if let Some(Dialog::Prompt(_, input)) = &mut self.dialog {
            for letter in text.trim().chars().map(|letter| if letter.is_control() { ' ' } else { letter }) {
                input.handle(InputRequest::InsertChar(letter));
            }
        }
    }

    /// The dialog has been taken out of the state, and goes back in if it stays open.
    pub(super) fn on_dialog_key(&mut self, dialog: Dialog, key: KeyEvent) {
        match (dialog, keys::intent(key)) {
            (Dialog::Prompt(prompt, input), _) => self.on_prompt_key(prompt, input, key),
            (Dialog::Question(question), _) => self.answer(question, key.code),
            (Dialog::Menu(menu, item, _), Some(Intent::Open)) => self.choose(menu, item),
            (dialog, Some(Intent::Vertical(step) | Intent::Far(step))) => {
                self.dialog = Some(dialog);
                self.scroll_dialog(step);
            }
            (dialog, None | Some(Intent::Sideways(_))) => self.dialog = Some(dialog),
            (_, Some(_)) => {}
        }
    }

    pub(super) fn scroll_dialog(&mut self, step: Step) {
        match (&mut self.dialog, &self.board) {
            // Drawing knows the page's length, and pulls back a view that has gone past its end.
            (Some(Dialog::Page(_, scroll)), _) => {
                let end = usize::from(u16::MAX);
                scroll.place(step.from(scroll.first(), end, scroll), scroll.page(), end);
            }
            (Some(Dialog::Menu(menu, item, scroll)), Some(board)) => *item = step.from(*item, menu.len(board), scroll),
            _ => {}
        }
    }

    fn on_prompt_key(&mut self, prompt: Prompt, mut input: Input, key: KeyEvent) {
        let line = input.value().trim();
        match (key.code, prompt) {
            (KeyCode::Esc, _) => return self.output.then_quit = false,
            (KeyCode::Enter | KeyCode::Backspace, _) if input.value().is_empty() => return,
            (KeyCode::Enter, Prompt::Find) => return self.find(line),
            (KeyCode::Enter, Prompt::Command) => match commands::parse(line) {
                Ok(command) => return self.obey(command),
                Err(why) => self.warn(why),
            },
            (KeyCode::Tab, Prompt::Command) if !line.contains(' ') => {
                let usage = commands::matching(line).next();
                if let Some(usage) = usage {
                    input = Input::new(format!("{} ", usage.name));
                }
            }
            _ => drop(input.handle_event(&Event::Key(key))),
        }
        self.dialog = Some(Dialog::Prompt(prompt, input));
    }

    fn answer(&mut self, question: Question, key: KeyCode) {
        match (question, key) {
            (Question::Quit, KeyCode::Char('w')) => {
                self.output.then_quit = true;
                self.write(None);
            }
            (Question::Quit, KeyCode::Char('d')) => self.effects.extend([Effect::Keep(None), Effect::Quit]),
            (Question::Quit, KeyCode::Char('q' | 'y')) | (Question::Restore(_), KeyCode::Char('q')) => {
                self.effects.push(Effect::Quit);
            }
            (Question::Replace(_), KeyCode::Char('y')) => {
                self.output.request.force = true;
                self.write(None);
            }
            (Question::Replace(_), KeyCode::Char('o')) => {
                self.output.state = Writing::Idle;
                self.prompt(Prompt::Command, "write ");
            }
            (Question::Quit | Question::Replace(_), KeyCode::Esc | KeyCode::Char('n')) => self.stop_writing(),
            (Question::Restore(kept), KeyCode::Char('y') | KeyCode::Enter) => self.restore(kept),
            (Question::Restore(_), KeyCode::Char('n')) => self.effects.push(Effect::Keep(None)),
            (question, _) => self.dialog = Some(Dialog::Question(question)),
        }
    }
}

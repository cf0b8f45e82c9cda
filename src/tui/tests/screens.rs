//! Whole screens, and what must hold of every screen.

use crossterm::event::MouseButton;
use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};
use ratatui::style::Color;

use super::*;
use crate::{
    analysis::{Rung, Splitting},
    progress::Stage,
    tui::keys::{self, Key},
};

fn both_sizes(name: &str, keys: &str) {
    for size in [(80, 24), (160, 48)] {
        let mut session = Session { size, ..Session::new() };
        insta::assert_snapshot!(format!("{name}_{}x{}", size.0, size.1), session.press(keys).screen());
    }
}

#[test]
fn overview() {
    both_sizes("overview", "jjjn");
}

#[test]
fn review() {
    both_sizes("review", "jjj\n");
}

#[test]
fn amino_acids_and_all_sites() {
    insta::assert_snapshot!("amino_acids", Session::new().press("jjtnn").screen());
    insta::assert_snapshot!("all_sites", Session::new().press("v/100\n").screen());
}

#[test]
fn a_table_has_its_own_words() {
    insta::assert_snapshot!("table", Session::showing(Fixture::table()).screen());
}

#[test]
fn the_first_frames_show_progress_and_the_growing_curve() {
    let mut session = Session::launch(Origin::Demo);
    session.app.on_report(Report::Loading(Stage::Reading, Some(40)));
    session.shows("quasiscope").shows("loading ████······ 40%");
    session.news(News::Stage(Stage::Ladder, None));
    [(1, 900.0), (2, 300.0)].into_iter().for_each(|(k, sse)| session.news(News::Fitted(Rung { k, sse })));
    session.shows("solving: fitting each k, k 2").shows("900 ●");
    assert!(!session.screen().contains("done"));
}

#[test]
fn help_lists_every_binding() {
    let mut session = Session { size: (160, 48), ..Session::new() };
    session.press("?");
    keys::bindings().for_each(|binding| _ = session.shows(binding.help));
}

#[test]
fn a_plain_ascii_terminal_gets_neither_colour_nor_other_characters() {
    for keys in ["", "jjj\n", "?", "t1z", "3z", "c", "i", ":"] {
        let mut session = Session::new();
        session.app.theme = Theme { palette: Palette::Plain, ascii: true };
        let buffer = session.press(keys).draw();
        assert!(
            buffer
                .content
                .iter()
                .all(|cell| cell.symbol().is_ascii() && cell.fg == Color::Reset && cell.bg == Color::Reset)
        );
        let screen = session.screen();
        assert!(keys == "?" || !screen.replace("? help", "").contains('?'), "{screen}");
    }
}

const HOSTILE: &str = "\x1b]0;owned\x07\u{9b}2J\r\n\u{202e}漢字";

fn hostile() -> Fixture {
    let mut fixture = Fixture::reads(&[HOSTILE, "second"]);
    fixture.outcome.warnings.push(HOSTILE.repeat(30));
    let population = &mut fixture.outcome.populations[0];
    (population.genes[0].name, population.strains[0].note) = (HOSTILE.into(), Some(HOSTILE.into()));
    population.curve.splitting = Some(Splitting { parts: vec![4; 40], after_merging: 6, after_refining: 4 });
    fixture
}

fn empty() -> Fixture {
    let mut fixture = Fixture::reads(&["pol"]);
    let population = &mut fixture.outcome.populations[0];
    (population.strains, population.curve, population.sites) = Default::default();
    population.assignments.iter_mut().for_each(|assignment| assignment.strain = None);
    fixture
}

#[test]
fn a_random_walk_never_panics_and_never_draws_a_control_character() {
    let bound = keys::bindings().flat_map(|binding| binding.keys);
    let codes: Vec<KeyCode> =
        bound.filter_map(|(key, _)| if let Key::Plain(code) = key { Some(*code) } else { None }).collect();
    let results = [hostile, || hostile().without(1), Fixture::table, empty, || Fixture::reads(&[])];
    let typed = ["/52\n", "/RT:8\n", "/.3.\n", "/legs\n", ":k 3\n", ":note é\n", "\x1b", "\x1b", "\n"];
    let sizes = [(0, 0), (1, 1), (20, 5), (56, 18), (80, 24), (160, 48)];
    let pointer = [MouseEventKind::Down(MouseButton::Left), MouseEventKind::ScrollDown, MouseEventKind::ScrollUp];
    for seed in 0..12 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut pick = |count: usize| random.random_range(0..count.max(1));
        let mut session = Session::launch(Origin::Demo);
        session.app.theme.ascii = seed % 4 == 0;
        for _ in 0..300 {
            match pick(20) {
                0 => session.size = sizes[pick(sizes.len())],
                1 => session.size = (pick(170) as u16, pick(50) as u16),
                2 | 3 => session.answer(results[pick(results.len() + 3).saturating_sub(3)]()),
                4 | 5 => session
                    .mouse(pointer[pick(3)], (pick(session.size.0.into()) as u16, pick(session.size.1.into()) as u16)),
                6 | 7 => _ = session.press(typed[pick(typed.len())]),
                _ => session.key(codes[pick(codes.len())]),
            }
            let unsafe_to_show = |letter: char| letter.is_control() || letter == '\u{202e}';
            assert!(session.draw().content.iter().all(|cell| !cell.symbol().contains(unsafe_to_show)), "seed {seed}");
        }
    }
}

//! Makes the README's picture: runs the demo in a pseudo-terminal, and saves what it draws as SVG.
//!
//! ```sh
//! cargo run --release --example screen -- assets/screen.svg
//! ```

#[path = "../tests/cli/pty.rs"]
mod pty;

use std::{env, process::ExitCode};

use anyhow::{Context, Result};
use portable_pty::CommandBuilder;
use svg::{
    Document, Node,
    node::element::{Rectangle, Text},
};
use vt100::{Cell, Color, Screen};

const SIZE: (u16, u16) = (140, 40);
/// To the rarest strain, and to the first site that sets it apart.
const KEYS: &str = "2\x1b[F5n4";
/// A cell's width and height, and the margin, in pixels.
const WIDTH: f64 = 9.0;
const HEIGHT: f64 = 18.0;
const MARGIN: f64 = 10.0;
const PAPER: &str = "#14161b";
const INK: &str = "#dfe1e6";

fn main() -> Result<ExitCode> {
    let path = env::args().nth(1).context("give the file to write, such as assets/screen.svg")?;
    // The program in the pseudo-terminal is this one again, standing in for `quasiscope`.
    if path == "demo" {
        return Ok(quasiscope::run_command(["demo"]));
    }
    let state = tempfile::tempdir()?;
    let mut command = CommandBuilder::new(env::current_exe()?);
    command.arg("demo");
    command.env("XDG_STATE_HOME", state.path());
    let mut pty = pty::Pty::start(command, SIZE, &[])?;
    pty.send("", "done")?.send(KEYS, "›")?.settle();
    svg::save(&path, &picture(pty.parser.screen())).with_context(|| format!("cannot write {path}"))?;
    Ok(ExitCode::SUCCESS)
}

/// A rectangle in cells: left, top, width and height.
type Patch = [f64; 4];

fn picture(screen: &Screen) -> Document {
    let (width, height) = (f64::from(SIZE.0) * WIDTH + 2.0 * MARGIN, f64::from(SIZE.1) * HEIGHT + 2.0 * MARGIN);
    let mut picture = Document::new()
        .set("viewBox", (0, 0, width, height))
        .set("font-family", "DejaVu Sans Mono, Menlo, Consolas, monospace")
        .set("font-size", 15)
        .add(Rectangle::new().set("width", width).set("height", height).set("rx", 8).set("fill", PAPER));
    for row in 0..SIZE.1 {
        let cells: Vec<(u16, &Cell)> =
            (0..SIZE.0).filter_map(|column| Some((column, screen.cell(row, column)?))).collect();
        for run in cells.chunk_by(|a, b| alike(a.1, b.1)) {
            let (column, cell) = run[0];
            let text: String = run.iter().map(|(_, cell)| cell.contents()).collect();
            draw(&mut picture, (column.into(), row.into(), run.len() as f64), cell, &text);
        }
    }
    picture
}

/// Whether two neighbours can be one element: a word, or a horizontal line or bar.
fn alike(a: &Cell, b: &Cell) -> bool {
    let look = |cell: &Cell| (cell.fgcolor(), cell.bold(), cell.inverse());
    let in_word = |cell: &Cell| cell.has_contents() && cell.contents().chars().all(|letter| letter.is_ascii_graphic());
    let stretches = a.contents() == b.contents() && matches!(a.contents(), "─" | "━" | "█");
    look(a) == look(b) && (in_word(a) && in_word(b) || stretches)
}

fn draw(picture: &mut Document, (column, row, length): (f64, f64, f64), cell: &Cell, text: &str) {
    let colour = colour(cell.fgcolor());
    let pixels = |value: f64| (value * 10.0).round() / 10.0;
    let mut fill = |[left, top, width, height]: Patch| {
        let patch = Rectangle::new()
            .set("x", pixels(MARGIN + (column + left) * WIDTH))
            .set("y", pixels(MARGIN + (row + top) * HEIGHT));
        picture.append(
            patch
                .set("width", pixels(width * length * WIDTH))
                .set("height", pixels(height * HEIGHT))
                .set("fill", &*colour),
        );
    };
    if cell.inverse() {
        fill([0.0, 0.0, 1.0, 1.0]);
    }
    let Some(first) = text.trim().chars().next() else { return };
    if let Some(patches) = patches(first) {
        return patches.into_iter().for_each(fill);
    }
    let mut word = Text::new(text).set("x", MARGIN + column * WIDTH).set("y", MARGIN + row * HEIGHT + 14.0);
    word.assign("fill", if cell.inverse() { PAPER } else { &colour });
    if cell.bold() {
        word.assign("font-weight", "bold");
    }
    picture.append(word);
}

/// Lines, blocks and Braille dots as shapes, since few fonts make them meet.
fn patches(letter: char) -> Option<Vec<Patch>> {
    let thick = if "━┃┏┓┗┛".contains(letter) { 2.0 } else { 1.0 };
    let (across, down) = (thick / WIDTH, thick / HEIGHT);
    let level = |left, width| [left, 0.5 - down / 2.0, width, down];
    let upright = |top, height| [0.5 - across / 2.0, top, across, height];
    let eighths = |from: char| f64::from((letter as u32).abs_diff(from as u32)) / 8.0;
    Some(match letter {
        '─' | '━' => vec![level(0.0, 1.0)],
        '│' | '┃' => vec![upright(0.0, 1.0)],
        '┌' | '┏' => vec![level(0.5, 0.5), upright(0.5, 0.5)],
        '┐' | '┓' => vec![level(0.0, 0.5), upright(0.5, 0.5)],
        '└' | '┗' => vec![level(0.5, 0.5), upright(0.0, 0.5)],
        '┘' | '┛' => vec![level(0.0, 0.5), upright(0.0, 0.5)],
        '▁'..='█' => vec![[0.0, 1.0 - eighths('▀'), 1.0, eighths('▀')]],
        '▉'..='▏' => vec![[0.0, 0.0, eighths('▐'), 1.0]],
        '\u{2800}'..='\u{28ff}' => {
            let dots = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)].into_iter().enumerate();
            let raised = dots.filter(|(bit, _)| letter as u32 >> bit & 1 == 1);
            raised.map(|(_, (x, y))| [0.15 + 0.5 * f64::from(x), 0.08 + 0.25 * f64::from(y), 0.2, 0.1]).collect()
        }
        _ => return None,
    })
}

/// xterm's colour cube and greys, which are all that the explorer uses among 256 colours.
fn colour(colour: Color) -> String {
    let step = |value: u8| if value == 0 { 0 } else { 55 + 40 * value };
    let [red, green, blue] = match colour {
        Color::Idx(grey @ 232..) => [8 + 10 * (grey - 232); 3],
        Color::Idx(cube @ 16..) => [(cube - 16) / 36, (cube - 16) / 6 % 6, (cube - 16) % 6].map(step),
        _ => return INK.into(),
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}

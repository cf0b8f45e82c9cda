//! The few shapes that the figure is made of.

use svg::{
    Node,
    node::element::{Circle, Group, Line, Polyline, Rectangle, Text},
};

use crate::export::text::printable;

pub const FONT_SIZE: f64 = 10.0;
pub const SMALL_FONT_SIZE: f64 = 8.0;
/// A letter's width as a share of the font's size, on the generous side.
pub const LETTER_WIDTH: f64 = 0.6;

pub const INK: &str = "#222";
pub const FAINT: &str = "#ddd";
// From the palette of Okabe and Ito, which suits colour-blind readers.
pub const BLUE: &str = "#0072b2";
pub const GREEN: &str = "#009e73";
pub const ORANGE: &str = "#e69f00";
pub const PURPLE: &str = "#cc79a7";
pub const VERMILION: &str = "#d55e00";

pub type Point = (f64, f64);

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Default)]
pub struct Canvas(Group);

/// Two decimals are finer than any printer.
fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

/// Its middle is at the point's height.
fn text((x, y): Point, anchor: Anchor, content: &str, size: f64) -> Text {
    let anchor = match anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    Text::new(printable(content)).set("x", rounded(x)).set("y", rounded(y + 0.35 * size)).set("text-anchor", anchor)
}

impl Canvas {
    pub fn text(&mut self, at: Point, anchor: Anchor, content: &str) {
        self.0.append(text(at, anchor, content, FONT_SIZE));
    }

    pub fn small_text(&mut self, at: Point, anchor: Anchor, content: &str) {
        self.0.append(text(at, anchor, content, SMALL_FONT_SIZE).set("font-size", SMALL_FONT_SIZE));
    }

    pub fn heading(&mut self, at: Point, content: &str) {
        self.0.append(text(at, Anchor::Start, content, FONT_SIZE).set("font-weight", "bold"));
    }

    pub fn upright_text(&mut self, at: Point, content: &str) {
        let turn = format!("rotate(-90 {} {})", rounded(at.0), rounded(at.1));
        self.0.append(text(at, Anchor::Middle, content, FONT_SIZE).set("transform", turn));
    }

    pub fn line(&mut self, from: Point, to: Point, colour: &str, width: f64) {
        let line = Line::new().set("x1", rounded(from.0)).set("y1", rounded(from.1));
        self.0.append(
            line.set("x2", rounded(to.0)).set("y2", rounded(to.1)).set("stroke", colour).set("stroke-width", width),
        );
    }

    pub fn path(&mut self, points: &[Point], colour: &str) {
        let points: Vec<_> = points.iter().flat_map(|&(x, y)| [rounded(x), rounded(y)]).collect();
        self.0.append(Polyline::new().set("points", points).set("fill", "none").set("stroke", colour));
    }

    pub fn dot(&mut self, (x, y): Point, radius: f64, colour: &str, filled: bool) {
        let circle = Circle::new().set("cx", rounded(x)).set("cy", rounded(y)).set("r", radius);
        self.0.append(circle.set("stroke", colour).set("fill", if filled { colour } else { "#fff" }));
    }

    pub fn rectangle(&mut self, (left, right): (f64, f64), (top, bottom): (f64, f64), colour: &str) {
        let corner = Rectangle::new().set("x", rounded(left)).set("y", rounded(top));
        self.0.append(
            corner.set("width", rounded(right - left)).set("height", rounded(bottom - top)).set("fill", colour),
        );
    }

    pub fn finish(self) -> Group {
        self.0
    }
}

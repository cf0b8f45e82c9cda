//! `figure.svg`: for each contig the SSE curve, the strains' frequencies, and where they differ.
//!
//! It is 180 mm wide, a journal's full page. Its text stays text, so that it can be edited.

mod axis;
mod curve;
mod draw;
mod frequencies;
mod mutations;

use std::io::{self, Write};

use svg::{Document, node::element::Group};

use crate::{
    analysis::{Outcome, Population},
    words::{count, counted, shortened},
};
use draw::{Anchor, Canvas};

const WIDTH_MM: f64 = 180.0;
/// In units of a quarter of a millimetre, so that text of size 10 is 7 points.
const WIDTH: f64 = 720.0;
/// From the top of a contig's block to the top of its plots.
const HEAD: f64 = 50.0;
/// From the bottom of the plots to the next block: the axes' labels and the legend.
const FOOT: f64 = 62.0;
const ROW: f64 = 22.0;
const LEAST_PLOT_HEIGHT: f64 = 120.0;

/// A plot's place in its block.
#[derive(Clone, Copy)]
struct Frame {
    left: f64,
    right: f64,
    bottom: f64,
}

impl Frame {
    /// The middle of one of `count` rows.
    fn row(self, index: usize, count: usize) -> f64 {
        HEAD + (self.bottom - HEAD) * (index as f64 + 0.5) / count as f64
    }
}

pub fn write(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    let (mut blocks, mut height) = (Vec::new(), 0.0);
    for population in &outcome.populations {
        let bottom = HEAD + LEAST_PLOT_HEIGHT.max(ROW * population.strains.len() as f64);
        blocks.push(block(population, bottom).set("transform", format!("translate(0 {height})")));
        height += bottom + FOOT;
    }
    if blocks.is_empty() {
        let mut canvas = Canvas::default();
        canvas.text((4.0, ROW), Anchor::Start, "No rows, so no strains.");
        blocks.push(canvas.finish());
        height = 2.0 * ROW;
    }
    let mut page = Canvas::default();
    page.rectangle((0.0, WIDTH), (0.0, height), "#fff");
    let document = Document::new()
        .set("width", format!("{WIDTH_MM}mm"))
        .set("height", format!("{}mm", height * WIDTH_MM / WIDTH))
        .set("viewBox", (0.0, 0.0, WIDTH, height))
        .set("font-family", "Helvetica, Arial, sans-serif")
        .set("font-size", draw::FONT_SIZE)
        .set("fill", draw::INK)
        .add(page.finish());
    svg::write(&mut *out, &blocks.into_iter().fold(document, Document::add))?;
    writeln!(out)
}

fn block(population: &Population, bottom: f64) -> Group {
    let Population { contig, region, technology, assignments, sites, .. } = population;
    let mut canvas = Canvas::default();
    let (rows, sites) = (count(assignments.len()), counted(sites.len(), "site"));
    let title = format!("{}:{region} · {rows} {technology} × {sites}", shortened(contig, 60));
    canvas.text((4.0, 14.0), Anchor::Start, &title);
    let baseline = if population.reference.is_some() { "reference" } else { "consensus" };
    let titles = [
        (4.0, "(a) Fit for each k".into()),
        (182.0, "(b) Frequency and 95% interval".into()),
        (410.0, format!("(c) Differences from the {baseline}")),
    ];
    titles.iter().for_each(|(x, title): &(f64, String)| canvas.heading((*x, 35.0), title));
    curve::draw(&mut canvas, Frame { left: 50.0, right: 166.0, bottom }, &population.curve);
    frequencies::draw(&mut canvas, Frame { left: 238.0, right: 356.0, bottom }, &population.strains);
    mutations::draw(&mut canvas, Frame { left: 410.0, right: WIDTH - 14.0, bottom }, population);
    canvas.finish()
}

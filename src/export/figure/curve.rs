//! SSE against k, with the chosen k ringed.

use super::{
    Frame, HEAD,
    axis::{Axis, STROKE, TICK_LENGTH},
    draw::{Anchor, BLUE, Canvas, INK, VERMILION},
};
use crate::analysis::Curve;

/// A curve that falls by more than this factor is drawn on a logarithmic axis, unless it reaches zero.
const LINEAR_RANGE: f64 = 10.0;

pub fn draw(canvas: &mut Canvas, frame: Frame, curve: &Curve) {
    let errors = || curve.rungs.iter().map(|rung| rung.sse);
    let (least, most) = (errors().fold(f64::INFINITY, f64::min), errors().fold(0.0, f64::max));
    let page = (frame.bottom, HEAD);
    let up = match least > 0.0 && most > LINEAR_RANGE * least {
        true => Axis::logarithmic(least, most, page),
        false => Axis::linear(0.0, 1.05 * most, page),
    };
    let last = curve.rungs.last().map_or(1, |rung| rung.k);
    let across = Axis::linear(0.5, last as f64 + 0.5, (frame.left, frame.right));
    across.draw_below(canvas, frame, "Number of strains, k", |k| k.to_string());
    canvas.line((frame.left, HEAD), (frame.left, frame.bottom), INK, STROKE);
    for tick in up.ticks() {
        let y = up.place(tick);
        canvas.line((frame.left - TICK_LENGTH, y), (frame.left, y), INK, STROKE);
        canvas.text((frame.left - 2.0 * TICK_LENGTH, y), Anchor::End, &abbreviated(tick));
    }
    canvas.upright_text((9.0, HEAD.midpoint(frame.bottom)), "SSE");

    let points: Vec<_> = curve.rungs.iter().map(|rung| (across.place(rung.k as f64), up.place(rung.sse))).collect();
    canvas.path(&points, BLUE);
    if let Some(chosen) = curve.rungs.iter().position(|rung| rung.k == curve.chosen) {
        let (x, y) = points[chosen];
        canvas.dot((x, y), 4.5, VERMILION, false);
        let key = (frame.left + 4.0, frame.bottom + 44.0);
        canvas.dot(key, 4.5, VERMILION, false);
        canvas.text((key.0 + 9.0, key.1), Anchor::Start, &format!("chosen: k = {}", curve.chosen));
    }
    points.iter().for_each(|&point| canvas.dot(point, 1.5, BLUE, true));
}

fn abbreviated(value: f64) -> String {
    let (unit, letter) =
        [(1e9, "G"), (1e6, "M"), (1e3, "k")].into_iter().find(|&(unit, _)| value >= unit).unwrap_or((1.0, ""));
    format!("{}{letter}", (value / unit) as f32)
}

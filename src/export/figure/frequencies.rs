//! Each strain's frequency and interval, on a logarithmic axis so that the rare ones show.

use super::{
    Frame, HEAD,
    axis::{Axis, STROKE},
    draw::{Anchor, BLUE, Canvas, FAINT},
};
use crate::{strains::Strain, words::percent};

/// The axis ends here, however near to zero an interval comes.
const LOWEST_SHOWN: f64 = 1e-4;
const DOT_RADIUS: f64 = 2.2;
const WHISKER: f64 = 3.5;

pub fn draw(canvas: &mut Canvas, frame: Frame, strains: &[Strain]) {
    let lowest = strains.iter().map(|strain| strain.interval.0).fold(1.0, f64::min).max(LOWEST_SHOWN);
    let axis = Axis::logarithmic(lowest, 1.0, (frame.left, frame.right));
    for x in axis.ticks().into_iter().map(|tick| axis.place(tick)) {
        canvas.line((x, HEAD), (x, frame.bottom), FAINT, STROKE);
    }
    axis.draw_below(canvas, frame, "Frequency (%)", |share| ((share * 100.0) as f32).to_string());
    for (index, strain) in strains.iter().enumerate() {
        let y = frame.row(index, strains.len());
        let ends = [strain.interval.0, strain.interval.1].map(|share| axis.place(share));
        canvas.text((frame.left - 8.0, y), Anchor::End, &strain.name);
        canvas.line((ends[0], y), (ends[1], y), BLUE, 1.0);
        ends.into_iter().for_each(|x| canvas.line((x, y - WHISKER), (x, y + WHISKER), BLUE, STROKE));
        canvas.dot((axis.place(strain.frequency), y), DOT_RADIUS, BLUE, !strain.is_weak());
        canvas.text((frame.right + 42.0, y), Anchor::End, &percent(strain.frequency));
    }
    for (x, support, filled) in [(frame.left - 10.0, "strong support", true), (frame.left + 78.0, "weak", false)] {
        canvas.dot((x, frame.bottom + 44.0), DOT_RADIUS, BLUE, filled);
        canvas.text((x + 7.0, frame.bottom + 44.0), Anchor::Start, support);
    }
}

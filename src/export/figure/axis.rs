//! Maps values to the page, and chooses round ones to label.

use super::{
    Frame,
    draw::{Anchor, Canvas, INK},
};

const MOST_TICKS: f64 = 5.0;
pub const STROKE: f64 = 0.7;
pub const TICK_LENGTH: f64 = 3.0;

#[derive(Clone, Copy)]
pub struct Axis {
    /// Powers of ten where the axis is logarithmic.
    values: (f64, f64),
    page: (f64, f64),
    logarithmic: bool,
}

impl Axis {
    pub fn linear(low: f64, high: f64, page: (f64, f64)) -> Self {
        Self { values: (low, high.max(low + 1.0)), page, logarithmic: false }
    }

    /// Widened to whole powers of ten.
    pub fn logarithmic(low: f64, high: f64, page: (f64, f64)) -> Self {
        let top = high.log10().ceil();
        Self { values: (low.log10().floor().min(top - 1.0), top), page, logarithmic: true }
    }

    /// A value beyond either end is drawn at that end.
    pub fn place(&self, value: f64) -> f64 {
        let value = if self.logarithmic { value.max(0.0).log10() } else { value };
        let share = ((value - self.values.0) / (self.values.1 - self.values.0)).clamp(0.0, 1.0);
        self.page.0 + share * (self.page.1 - self.page.0)
    }

    /// Whole numbers in steps of 1, 2 or 5 times a power of ten, or ten to the power of such numbers.
    pub fn ticks(&self) -> Vec<f64> {
        let (low, high) = self.values;
        let least = ((high - low) / MOST_TICKS).max(1.0);
        let unit = 10f64.powi(least.log10() as i32);
        let step =
            [1.0, 2.0, 5.0].into_iter().map(|factor| factor * unit).find(|&step| step >= least).unwrap_or(10.0 * unit);
        let values = ((low / step).ceil() as i64..=(high / step).floor() as i64).map(|count| count as f64 * step);
        values.map(|value| if self.logarithmic { 10f64.powi(value as i32) } else { value }).collect()
    }

    pub fn draw_below(&self, canvas: &mut Canvas, frame: Frame, title: &str, label: impl Fn(f64) -> String) {
        let Frame { left, right, bottom } = frame;
        canvas.line((left, bottom), (right, bottom), INK, STROKE);
        for tick in self.ticks() {
            let x = self.place(tick);
            canvas.line((x, bottom), (x, bottom + TICK_LENGTH), INK, STROKE);
            canvas.text((x, bottom + 11.0), Anchor::Middle, &label(tick));
        }
        canvas.text((left.midpoint(right), bottom + 26.0), Anchor::Middle, title);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_few() {
        assert_eq!(Axis::linear(2253.0, 3869.0, (0.0, 1.0)).ticks(), [2500.0, 3000.0, 3500.0]);
        assert_eq!(Axis::linear(1.0, 1.0, (0.0, 1.0)).ticks(), [1.0, 2.0]);
        assert_eq!(Axis::logarithmic(30.0, 4000.0, (0.0, 1.0)).ticks(), [10.0, 100.0, 1000.0, 10000.0]);
    }

    #[test]
    fn zero_lies_at_the_end_of_a_logarithmic_axis() {
        assert_eq!(
            [0.0, 0.1, 1.0].map(|value| Axis::logarithmic(0.01, 1.0, (10.0, 30.0)).place(value)),
            [10.0, 20.0, 30.0]
        );
    }
}

//! Sixteen reads' worth of numbers, in a form that compiles to vector instructions.
//!
//! Everything is inlined, so it takes the instruction set of the kernel that calls it. No operation is fused or
//! reordered, so every instruction set gives the same bits.

use std::{
    hint::black_box,
    ops::{Add, AddAssign, Div, Mul, Sub},
};

/// One 512-bit vector of `f32`.
pub const WIDTH: usize = 16;
/// The least and the greatest factor of which four have a product that [`Lanes::ln`] takes.
pub const FOLDABLE: (f32, f32) = (1e-6, 1e9);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Lanes(pub [f32; WIDTH]);

/// The upper half of each lane's bits: two decimal digits, which is enough for a chance of error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coarse(pub [u16; WIDTH]);

macro_rules! each_lane {
    (|$lane:ident| $value:expr) => {{
        let mut lanes = [Default::default(); WIDTH];
        let mut $lane = 0;
        while $lane < WIDTH {
            lanes[$lane] = $value;
            $lane += 1;
        }
        lanes
    }};
}

impl Lanes {
    pub const ZERO: Self = Self([0.0; WIDTH]);
    pub const ONE: Self = Self([1.0; WIDTH]);

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self([value; WIDTH])
    }

    /// 1 where `codes` has `code`, else 0.
    #[inline(always)]
    pub fn mask(codes: &[u8; WIDTH], code: u8) -> Self {
        Self(each_lane!(|lane| if codes[lane] == code { 1.0 } else { 0.0 }))
    }

    /// 1 where this is the larger, else 0.
    #[inline(always)]
    pub fn exceeds(self, other: Self) -> Self {
        Self(each_lane!(|lane| if self.0[lane] > other.0[lane] { 1.0 } else { 0.0 }))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(each_lane!(|lane| if self.0[lane] > other.0[lane] { self.0[lane] } else { other.0[lane] }))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(each_lane!(|lane| if self.0[lane] < other.0[lane] { self.0[lane] } else { other.0[lane] }))
    }

    /// The same numbers. It hides their use from the compiler, which would split the work that leads here into odd
    /// groups of lanes.
    #[inline(always)]
    pub fn whole(self) -> Self {
        *black_box(&self)
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        let whole = self.whole().0;
        let eight: [f32; 8] = std::array::from_fn(|lane| whole[lane] + whole[lane + 8]);
        let eight = black_box(&eight);
        let four: [f32; 4] = std::array::from_fn(|lane| eight[lane] + eight[lane + 4]);
        let four = black_box(&four);
        (four[0] + four[2]) + (four[1] + four[3])
    }

    /// For each of three, the sum of its lanes' logarithms, at about the cost of one. Each lane must be within
    /// [`FOLDABLE`].
    #[inline(always)]
    pub fn ln_sums(three: [Self; 3]) -> [f32; 3] {
        let mut folded = Self::ONE;
        for (quarter, lanes) in folded.0.chunks_exact_mut(4).zip(black_box(&three)) {
            for (lane, product) in quarter.iter_mut().enumerate() {
                *product = (lanes.0[lane] * lanes.0[lane + 8]) * (lanes.0[lane + 4] * lanes.0[lane + 12]);
            }
        }
        let logs = folded.whole().ln().whole().0;
        [0, 4, 8].map(|start| (logs[start] + logs[start + 2]) + (logs[start + 1] + logs[start + 3]))
    }

    /// The natural logarithm, to about one part in a million. Anything under 1e-30 counts as that.
    #[inline(always)]
    pub fn ln(self) -> Self {
        const MANTISSA_BITS: u32 = 23;
        let positive = self.max(Self::splat(1e-30));
        // Splits off a power of two, leaving a factor between √½ and √2, where the series for atanh is short.
        let root_half = std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32;
        let power: [i32; WIDTH] =
            each_lane!(|lane| (positive.0[lane].to_bits() as i32).wrapping_sub(root_half) >> MANTISSA_BITS);
        let factor = Self(each_lane!(|lane| f32::from_bits(
            positive.0[lane].to_bits().wrapping_sub((power[lane] << MANTISSA_BITS) as u32)
        )));
        let z = (factor - Self::ONE) / (factor + Self::ONE);
        let square = z * z;
        let series = (square * 0.4 + Self::splat(2.0 / 3.0)) * square + Self::splat(2.0);
        Self(each_lane!(|lane| power[lane] as f32)) * std::f32::consts::LN_2 + z * series
    }

    #[inline(always)]
    pub fn coarse(self) -> Coarse {
        Coarse(each_lane!(|lane| Coarse::of(self.0[lane])))
    }
}

/// Stands in a loop over strains or alleles to keep the compiler from vectorising *across* the loop, by gathers and
/// scatters, which is several times slower. It emits no instruction.
#[inline(always)]
pub fn lane_wise() {
    black_box(());
}

impl Coarse {
    #[inline(always)]
    pub fn of(value: f32) -> u16 {
        (value.to_bits().wrapping_add(0x8000) >> 16) as u16
    }

    #[inline(always)]
    pub fn lanes(&self) -> Lanes {
        Lanes(each_lane!(|lane| f32::from_bits(u32::from(self.0[lane]) << 16)))
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $sign:tt) => {
        impl $name for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(each_lane!(|lane| self.0[lane] $sign other.0[lane]))
            }
        }
    };
}

operator!(Add, add, +);
operator!(Sub, sub, -);
operator!(Mul, mul, *);
operator!(Div, div, /);

impl Mul<f32> for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        self * Self::splat(factor)
    }
}

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

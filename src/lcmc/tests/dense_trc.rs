//! Algorithm 2 on the dense n × m × l tensor, written from the paper's equations, for the real one to agree with.

use ndarray::{Array2, Array3, Axis, s};
use proptest::prelude::*;

use crate::{
    lcmc::{
        svd::right_singular_vectors,
        trc::{self, Relaxed, TOLERANCE},
    },
    matrix::testing::{Dense, seeded, small_matrices},
};

/// Distances closer than this are ties.
const ROUNDING: f64 = 1e-7;

struct DenseTrc {
    r: Array3<f64>,
    /// 1 on the fibres in Ω.
    omega: Array3<f64>,
    u: Vec<usize>,
    v: Array3<f64>,
}

fn one_hot(shape: (usize, usize, usize), entry: impl Fn(usize, usize) -> Option<u8>) -> Array3<f64> {
    Array3::from_shape_fn(shape, |(i, j, q)| f64::from(entry(i, j) == Some(q as u8)))
}

fn tensor(dense: &Dense) -> Array3<f64> {
    one_hot((dense.rows.len(), dense.columns(), dense.categories.into()), |i, j| dense.rows[i][j])
}

impl DenseTrc {
    fn new(dense: &Dense, start: &Array2<u8>) -> Self {
        let r = tensor(dense);
        let omega = Array3::from_shape_fn(r.dim(), |(i, j, _)| f64::from(dense.rows[i][j].is_some()));
        let v = one_hot((start.nrows(), r.dim().1, r.dim().2), |p, j| Some(start[[p, j]]));
        let mut trc = Self { r, omega, u: vec![], v };
        trc.u_step();
        trc
    }

    fn uv(&self) -> Array3<f64> {
        self.v.select(Axis(0), &self.u)
    }

    fn f(&self) -> f64 {
        (&self.omega * (&self.r - self.uv())).pow2().sum() / 2.0
    }

    fn u_step(&mut self) {
        let best_group = |i: usize| {
            let (row, observed) = (self.r.slice(s![i, .., ..]), self.omega.slice(s![i, .., ..]));
            let distances: Vec<f64> = self.v.outer_iter().map(|v| (&observed * (&row - &v)).pow2().sum()).collect();
            let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
            distances.iter().position(|&distance| distance < least + ROUNDING).unwrap()
        };
        self.u = (0..self.r.dim().0).map(best_group).collect();
    }

    fn step(&mut self) -> f64 {
        let (old_v, old_f) = (self.v.clone(), self.f());
        let imputed = &self.omega * &self.r + (1.0 - &self.omega) * self.uv();
        for (p, mut slice) in self.v.outer_iter_mut().enumerate() {
            let members: Vec<usize> = (0..self.u.len()).filter(|&i| self.u[i] == p).collect();
            if let Some(mean) = imputed.select(Axis(0), &members).mean_axis(Axis(0)) {
                slice.assign(&mean);
            }
        }
        self.u_step();
        (&self.v - old_v).pow2().sum().sqrt().min(self.f()).min((self.f() - old_f).abs() / old_f.max(1.0))
    }

    fn has_empty_group(&self) -> bool {
        (0..self.v.dim().0).any(|p| !self.u.contains(&p))
    }
}

/// Evenly spaced rows, with the baseline where they are unobserved.
fn start_from_rows(dense: &Dense, k: usize) -> Array2<u8> {
    Array2::from_shape_fn((k, dense.columns()), |(p, j)| dense.rows[p * dense.rows.len() / k][j].unwrap_or(0))
}

#[test]
fn every_iterate_agrees_with_the_dense_one() {
    for seed in 0..20 {
        let dense = Dense::planted(&[20, 14, 9], 12, 0.4, 0.4, seed);
        let (matrix, start) = (dense.sparse(), start_from_rows(&dense, 2 + seed as usize % 3));
        let (mut plain, mut real) = (DenseTrc::new(&dense, &start), Relaxed::new(&matrix, start.view()));
        loop {
            assert!(!plain.has_empty_group(), "restarting a group is a departure from the paper");
            let (plain_change, real_change) = (plain.step(), real.step());
            let groups: Vec<_> =
                matrix.distinct_of().iter().map(|&i| real.groups.of_row()[i as usize] as usize).collect();
            assert_eq!(groups, plain.u);
            assert!(real.v.iter().zip(&plain.v).all(|(a, b)| (a - b).abs() < 1e-12));
            assert!((real.objective - plain.f()).abs() < ROUNDING && (real_change - plain_change).abs() < ROUNDING);
            if plain_change <= TOLERANCE {
                break;
            }
        }
    }
}

#[test]
fn singular_vectors_agree_with_a_dense_svd() {
    let dense = Dense::planted(&[40, 20, 10], 15, 0.05, 0.1, 3);
    let unfolded = tensor(&dense).into_shape_with_order((70, 60)).unwrap();
    let svd = faer::Mat::from_fn(70, 60, |i, cell| unfolded[[i, cell]]).thin_svd().unwrap();
    for (rank, vector) in right_singular_vectors(&dense.sparse(), 3, 1, &()).unwrap().outer_iter().enumerate() {
        let cosine: f64 = vector.iter().enumerate().map(|(cell, entry)| entry * svd.V()[(cell, rank)]).sum();
        assert!((cosine.abs() - 1.0).abs() < 1e-9, "vector {rank}: {cosine}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    /// Theorem 1 and Proposition 1, which must hold through restarts of empty groups too.
    #[test]
    fn the_objective_never_rises_and_v_stays_on_the_simplex(dense in small_matrices(), k in 1..7_usize) {
        let matrix = dense.sparse();
        let start = trc::project(matrix.layout(), right_singular_vectors(&matrix, k, 1, &()).unwrap().view());
        let mut relaxed = Relaxed::new(&matrix, start.view());
        for _ in 0..15 {
            let before = relaxed.objective;
            relaxed.step();
            prop_assert!(relaxed.objective <= before + ROUNDING);
            for fibre in relaxed.v.exact_chunks((1, 4)) {
                prop_assert!((fibre.sum() - 1.0).abs() < 1e-12 && fibre.iter().all(|&share| share >= 0.0));
            }
        }
    }

    #[test]
    fn sse_is_the_tensor_norm_and_twice_the_mec(dense in small_matrices(), k in 1..6_usize) {
        let fit = trc::fit(&dense.sparse(), k, 1, &()).unwrap().to_fit();
        let plain = DenseTrc::new(&dense, &fit.representatives().to_owned());
        let mec: usize = plain.u.iter().enumerate().map(|(i, &p)| dense.mismatches(i, fit.representatives().row(p))).sum();
        prop_assert_eq!(fit.sse(), 2.0 * plain.f());
        prop_assert_eq!(fit.sse(), 2.0 * mec as f64);
    }
}

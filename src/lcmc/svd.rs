//! The start of Algorithm 2: the leading right singular vectors of the unfolded tensor.
//!
//! Subspace iteration needs only products with the sparse matrix, so a round costs O(terms × k) and a QR of a
//! cells × k block. Vectors whose singular values nearly tie come out mixed, which does a start no harm.

use faer::{Mat, Side};
use ndarray::{Array2, ArrayView2, aview1, s};
use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};
use rayon::prelude::*;

use crate::{
    matrix::Matrix,
    progress::{Cancelled, Observer, checkpoint},
};

/// Extra vectors in the block, which speed up the last of the wanted ones.
const OVERSAMPLING: usize = 6;
/// Each round shrinks the error by the squared ratio of the first unwanted singular value to the wanted one.
const ROUNDS: usize = 8;

/// `k` vectors over the cells, by falling singular value, each with its largest entry positive.
/// Those beyond the number of cells are zero.
pub fn right_singular_vectors(
    matrix: &Matrix,
    k: usize,
    seed: u64,
    observer: &dyn Observer,
) -> Result<Array2<f64>, Cancelled> {
    let cells = matrix.layout().cells();
    let width = (k + OVERSAMPLING).min(cells);
    let mut vectors = Array2::zeros((k, cells));
    if width == 0 {
        return Ok(vectors);
    }
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut basis = Array2::from_shape_simple_fn((width, cells), || random.random_range(-1.0..1.0));
    for _ in 0..ROUNDS {
        checkpoint(observer)?;
        basis = orthonormal(gram_product(matrix, basis.view()).view());
    }
    let projected = basis.dot(&gram_product(matrix, basis.view()).t());
    let found = k.min(width);
    vectors.slice_mut(s![..found, ..]).assign(&eigenvectors(projected.view()).slice(s![..found, ..]).dot(&basis));
    for mut vector in vectors.outer_iter_mut() {
        let largest =
            vector.fold(0.0, |largest: f64, &entry| if entry.abs() > largest.abs() { entry } else { largest });
        vector *= largest.signum();
    }
    Ok(vectors)
}

/// RᵀR times each row of `block`.
fn gram_product(matrix: &Matrix, block: ArrayView2<f64>) -> Array2<f64> {
    let transposed_product = |scores: &Vec<f64>| {
        let mut by_term = vec![0.0; matrix.layout().terms()];
        for (row, (&score, &weight)) in scores.iter().zip(matrix.weights()).enumerate() {
            matrix.tally(row, score * f64::from(weight), &mut by_term);
        }
        matrix.layout().cell_sums(&by_term)
    };
    let lines: Vec<_> = matrix.products(block).par_iter().map(transposed_product).collect();
    let mut product = Array2::zeros(block.raw_dim());
    product.outer_iter_mut().zip(&lines).for_each(|(mut row, line)| row.assign(&aview1(line)));
    product
}

fn orthonormal(block: ArrayView2<f64>) -> Array2<f64> {
    let q = Mat::from_fn(block.ncols(), block.nrows(), |cell, line| block[[line, cell]]).qr().compute_thin_Q();
    Array2::from_shape_fn(block.raw_dim(), |(line, cell)| q[(cell, line)])
}

/// One a row, by falling eigenvalue. Should the decomposition fail, the basis is left unrotated.
fn eigenvectors(symmetric: ArrayView2<f64>) -> Array2<f64> {
    let size = symmetric.nrows();
    match Mat::from_fn(size, size, |i, j| symmetric[[i, j]]).self_adjoint_eigen(Side::Lower) {
        Ok(eigen) => Array2::from_shape_fn((size, size), |(rank, i)| eigen.U()[(i, size - 1 - rank)]),
        Err(_) => Array2::eye(size),
    }
}

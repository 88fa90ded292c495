//! Sparse square systems of linear equations.

use faer::Mat;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::{SparseColMat, Triplet};

/// A matrix under construction. Entries at the same place add up.
pub(crate) struct Matrix {
    size: usize,
    entries: Vec<Triplet<usize, usize, f64>>,
}

pub(crate) struct Factors(Lu<usize, f64>);

impl Matrix {
    pub fn zero(size: usize) -> Self {
        Self { size, entries: Vec::new() }
    }

    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        if value != 0.0 {
            self.entries.push(Triplet::new(row, column, value));
        }
    }

    /// `None` if the matrix is plainly singular.
    pub fn factor(self) -> Option<Factors> {
        if !self.entries.iter().all(|entry| entry.val.is_finite()) {
            return None;
        }
        let matrix =
            SparseColMat::try_new_from_triplets(self.size, self.size, &self.entries).ok()?;
        matrix.sp_lu().ok().map(Factors)
    }
}

impl Factors {
    /// `None` if the solution is not finite.
    pub fn solve(&self, right_side: &[f64]) -> Option<Vec<f64>> {
        let mut column = Mat::from_fn(right_side.len(), 1, |row, _| right_side[row]);
        self.0.solve_in_place(&mut column);
        let solution = column.col_as_slice(0);
        solution.iter().all(|value| value.is_finite()).then(|| solution.to_vec())
    }
}

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// The largest absolute value; infinite if any is not a number.
pub(super) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let size = |value: f64| if value.is_nan() { f64::INFINITY } else { value.abs() };
    values.into_iter().map(size).fold(0.0, f64::max)
}

pub(super) fn difference(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(left, right)| left - right).collect()
}

/// The point a share `weight` of the way from `from` to `to`.
pub(crate) fn blend(from: &[f64], to: &[f64], weight: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| (1.0 - weight) * from + weight * to).collect()
}

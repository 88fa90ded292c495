//! Square systems of linear equations.

use faer::Mat;
use faer::linalg::solvers::{PartialPivLu, Solve};
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::{SparseColMat, Triplet};

/// A matrix under construction. Entries at the same place add up.
pub(crate) struct Matrix {
    size: usize,
    entries: Vec<Triplet<usize, usize, f64>>,
    /// Takes the place of the entries once they are many, as a list of them could outgrow the memory.
    dense: Option<Mat<f64>>,
}

pub(crate) enum Factors {
    Sparse(Box<Lu<usize, f64>>),
    Dense(Box<PartialPivLu<f64>>),
}

/// A matrix of more rows than this is factored as a dense one, if one entry in so many is given.
const LARGE: usize = 24;
const DENSE: usize = 10;

impl Matrix {
    pub fn zero(size: usize) -> Self {
        Self { size, entries: Vec::new(), dense: None }
    }

    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        if let Some(matrix) = &mut self.dense {
            matrix[(row, column)] += value;
        } else if value != 0.0 {
            self.entries.push(Triplet::new(row, column, value));
            if self.size > LARGE && DENSE * self.entries.len() > self.size * self.size {
                let matrix = self.dense.insert(Mat::zeros(self.size, self.size));
                let entries = std::mem::take(&mut self.entries).into_iter();
                entries.for_each(|entry| matrix[(entry.row, entry.col)] += entry.val);
            }
        }
    }

    /// `None` if the matrix is plainly singular.
    pub fn factor(self) -> Option<Factors> {
        if let Some(matrix) = self.dense {
            return matrix.is_all_finite().then(|| Factors::Dense(matrix.partial_piv_lu().into()));
        }
        if !self.entries.iter().all(|entry| entry.val.is_finite()) {
            return None;
        }
        let matrix =
            SparseColMat::try_new_from_triplets(self.size, self.size, &self.entries).ok()?;
        Some(Factors::Sparse(matrix.sp_lu().ok()?.into()))
    }
}

impl Factors {
    /// `None` if the solution is not finite.
    pub fn solve(&self, right_side: &[f64]) -> Option<Vec<f64>> {
        let mut column = Mat::from_fn(right_side.len(), 1, |row, _| right_side[row]);
        match self {
            Self::Sparse(factors) => factors.solve_in_place(&mut column),
            Self::Dense(factors) => factors.solve_in_place(&mut column),
        }
        let solution = column.col_as_slice(0);
        solution.iter().all(|value| value.is_finite()).then(|| solution.to_vec())
    }
}

/// A sum of terms, each a sparse column times a sparse row.
#[derive(Default)]
pub(super) struct OuterProducts(Vec<[Vec<(usize, f64)>; 2]>);

impl OuterProducts {
    pub fn add(
        &mut self,
        column: impl Iterator<Item = (usize, f64)>,
        row: impl Iterator<Item = (usize, f64)>,
    ) {
        let is_given = |(_, value): &(usize, f64)| *value != 0.0;
        self.0.push([column.filter(is_given).collect(), row.filter(is_given).collect()]);
    }

    /// Gives each entry of the sum once, with its row and its column. Both are less than `size`.
    pub fn sum_into(self, size: usize, add: &mut dyn FnMut(usize, usize, f64)) {
        let work: usize = self.0.iter().map(|[column, row]| column.len() * row.len()).sum();
        // A dense product does some thirty multiplications in the time of one scattered one.
        if self.0.len() * size * size < 30 * work {
            return self.sum_densely(size, add);
        }
        let mut by_row = vec![Vec::new(); size];
        for [column, row] in &self.0 {
            column.iter().for_each(|(at, weight)| by_row[*at].push((*weight, &row[..])));
        }
        let (mut sums, mut used) = (vec![0.0; size], Vec::new());
        for (row, terms) in by_row.into_iter().enumerate() {
            for (weight, entries) in terms {
                for (column, value) in entries {
                    used.extend((sums[*column] == 0.0).then_some(*column));
                    sums[*column] += weight * value;
                }
            }
            used.drain(..).for_each(|column| add(row, column, std::mem::take(&mut sums[column])));
        }
    }

    fn sum_densely(self, size: usize, add: &mut dyn FnMut(usize, usize, f64)) {
        // Only the rows and the columns that have an entry take part.
        let [(rows, left), (columns, right)] = [0, 1].map(|side| {
            let mut is_used = vec![false; size];
            self.0.iter().flat_map(|term| &term[side]).for_each(|(at, _)| is_used[*at] = true);
            let used: Vec<usize> = (0..size).filter(|at| is_used[*at]).collect();
            let mut places = vec![0; size];
            used.iter().enumerate().for_each(|(place, at)| places[*at] = place);
            let mut factor = Mat::<f64>::zeros(used.len(), self.0.len());
            for (number, term) in self.0.iter().enumerate() {
                term[side].iter().for_each(|(at, value)| factor[(places[*at], number)] = *value);
            }
            (used, factor)
        });
        let sum = &left * right.transpose();
        for (place, column) in columns.into_iter().enumerate() {
            rows.iter()
                .zip(sum.col_as_slice(place))
                .for_each(|(row, value)| add(*row, column, *value));
        }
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

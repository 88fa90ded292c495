//! How far apart two populations are.

/// Total variation distance, from 0 to 1.
pub(crate) fn distance(left: &[f64], right: &[f64]) -> f64 {
    0.5 * left.iter().zip(right).map(|(left, right)| (left - right).abs()).sum::<f64>()
}

/// The paper's mean squared error, which is a sum over the states.
pub(crate) fn mse(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| (left - right).powi(2)).sum()
}

//! Averages over the groups that a large game is drawn in.

/// The mean of the values in each of `count` places, or `None` for a place that has none.
pub(super) fn means(
    place_of: &[usize],
    count: usize,
    values: impl Iterator<Item = f64>,
) -> Vec<Option<f64>> {
    let mut totals = vec![(0.0, 0.0); count];
    for (&place, value) in place_of.iter().zip(values) {
        totals[place] = (totals[place].0 + value, totals[place].1 + 1.0);
    }
    totals.into_iter().map(|(sum, positions)| (positions > 0.0).then(|| sum / positions)).collect()
}

//! Makes whole vehicles of a demand, and deals them to the groups.

/// For each of so many `vehicles`, the one of `volumes` in which it lies when their sum is cut into equal parts.
pub(super) fn cut(volumes: &[f64], vehicles: u64) -> impl Iterator<Item = u32> {
    let total: f64 = volumes.iter().sum();
    let (mut index, mut so_far) = (0, volumes[0]);
    (0..vehicles).map(move |part| {
        let middle = (part as f64 + 0.5) * total / vehicles as f64;
        while so_far < middle && index + 1 < volumes.len() {
            index += 1;
            so_far += volumes[index];
        }
        index as u32
    })
}

/// Hands of these `sizes`. Each item goes to the hand that is furthest behind, so each is an even sample.
pub(super) fn deal<T>(items: impl IntoIterator<Item = T>, sizes: &[u64]) -> Vec<Vec<T>> {
    let mut hands: Vec<Vec<T>> =
        sizes.iter().map(|size| Vec::with_capacity(*size as usize)).collect();
    for item in items {
        let turn = |(own, size): &(&mut Vec<T>, &u64)| (own.len() as f64 + 0.5) / **size as f64;
        if let Some((own, _)) =
            hands.iter_mut().zip(sizes).min_by(|a, b| turn(a).total_cmp(&turn(b)))
        {
            own.push(item);
        }
    }
    hands
}

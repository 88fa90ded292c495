//! Stable sorts that share one copy of the sorting code.
//!
//! The standard sorts are compiled anew for each type and closure, which is slow. These all sort
//! pairs of a whole number and a position, and then move the items.

pub(crate) fn sort_by_whole<T>(items: &mut [T], key: impl Fn(&T) -> u64) {
    if !items.is_sorted_by_key(&key) {
        items.sort_by_cached_key(key);
    }
}

/// In the order of [`f64::total_cmp`].
pub(crate) fn sort_rising<T>(items: &mut [T], key: impl Fn(&T) -> f64) {
    items.sort_by_cached_key(|item| rank(key(item)));
}

pub(crate) fn sort_falling<T>(items: &mut [T], key: impl Fn(&T) -> f64) {
    items.sort_by_cached_key(|item| !rank(key(item)));
}

fn rank(value: f64) -> u64 {
    if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 63 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_agree_with_the_standard_sort_on_ties_and_odd_numbers() {
        let odd = [1.5, -0.0, f64::NAN, 0.0, -2.0, f64::INFINITY, -f64::NAN, 5e-324, -1e300, -1.0];
        let value = |index: &usize| odd[index * 7 % odd.len()];
        let given: Vec<usize> = (0..100).collect();
        let (mut ours, mut standard) = (given.clone(), given);

        sort_rising(&mut ours, value);
        standard.sort_by(|a, b| value(a).total_cmp(&value(b)));
        assert_eq!(ours, standard);
        sort_falling(&mut ours, value);
        standard.sort_by(|a, b| value(b).total_cmp(&value(a)));
        assert_eq!(ours, standard);
        sort_by_whole(&mut ours, |index| *index as u64 % 3);
        standard.sort_by_key(|index| index % 3);
        assert_eq!(ours, standard);
    }
}

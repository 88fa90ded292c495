//! The spellings under which one id can appear.

use std::borrow::Cow;
use std::collections::HashMap;

use super::key::narrow;

/// Finds a place in a list by its id, also where that is written in another case or spacing.
#[derive(Clone, Debug, Default)]
pub(super) struct IdIndex {
    exact: HashMap<String, usize>,
    /// `None` where several ids fold to the same.
    folded: HashMap<String, Option<usize>>,
}

impl IdIndex {
    /// The place of `id`, which becomes `next` if the id is new.
    pub(super) fn insert(&mut self, id: &str, next: usize) -> usize {
        let id = plain_id(id);
        if let Some(&place) = self.exact.get(&*id) {
            return place;
        }
        self.folded.entry(fold(&id)).and_modify(|place| *place = None).or_insert(Some(next));
        self.exact.insert(id.into_owned(), next);
        next
    }

    pub(super) fn find(&self, id: &str) -> Option<usize> {
        let id = plain_id(id);
        self.exact.get(&*id).copied().or_else(|| *self.folded.get(&fold(&id))?)
    }

    /// Whether some ids differ only in case or spaces.
    pub(super) fn has_lookalikes(&self) -> bool {
        self.folded.len() < self.exact.len()
    }
}

/// `id` in lower case and without spaces, except that `1 23` stays apart from `12 3`.
pub(super) fn fold(id: &str) -> String {
    if let Some(digits) = ungrouped(id) {
        return digits;
    }
    let mut folded = String::new();
    for word in id.split_whitespace() {
        let is_digit = |c: char| c.is_ascii_digit();
        if folded.ends_with(is_digit) && word.starts_with(is_digit) {
            folded.push(' ');
        }
        folded.extend(word.chars().map(narrow).flat_map(char::to_lowercase));
    }
    folded
}

/// The digits of an id such as `9,000,000,001`. With a single mark it could be a fraction.
fn ungrouped(id: &str) -> Option<String> {
    let groups = || id.split(|c: char| c.is_whitespace() || matches!(c, '.' | ',' | '\''));
    let is_grouped = groups().count() > 2
        && groups().skip(1).all(|group| group.len() == 3)
        && groups().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    is_grouped.then(|| groups().collect())
}

/// An id without the `.0` or exponent that programs add to whole numbers. It never passes through
/// a float, which would merge large ids.
pub(super) fn plain_id(id: &str) -> Cow<'_, str> {
    let id = id.trim();
    whole_number(id).unwrap_or(id.into())
}

fn whole_number(id: &str) -> Option<Cow<'_, str>> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_zeros = |text: &str| text.bytes().all(|byte| byte == b'0');
    let Some((whole, rest)) = id.split_once(['.', ',']) else {
        let whole = id.strip_suffix("E+00").or(id.strip_suffix("e+00"))?;
        return is_digits(whole).then_some(whole.into());
    };
    if !is_digits(whole.strip_prefix('-').unwrap_or(whole)) {
        return None;
    }
    let Some((fraction, exponent)) = rest.split_once(['e', 'E']) else {
        // Three zeros may be a thousand.
        return (!matches!(rest, "" | "000") && is_zeros(rest)).then_some(whole.into());
    };
    // An exponent beyond the written digits means that some were rounded away.
    let (shifted, beyond) = fraction.split_at_checked(exponent.parse().ok()?)?;
    (is_digits(fraction) && is_zeros(beyond)).then(|| format!("{whole}{shifted}").into())
}

/// What ids have in common when they differ only in case, leading zeros or thousands separators.
pub(super) fn skeleton(id: &str) -> String {
    let groups: Vec<&str> =
        id.split(|c: char| c.is_whitespace() || matches!(c, '.' | ',' | '\'')).collect();
    let is_grouped = groups.iter().skip(1).all(|group| group.len() == 3);
    let joined = if is_grouped { groups.concat() } else { id.to_owned() };
    joined.trim_start_matches('0').to_lowercase()
}

//! The spellings under which one id can appear.

use std::borrow::Cow;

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

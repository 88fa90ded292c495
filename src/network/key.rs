//! One spelling for the many ways in which a name is written.

/// `text` in lower case, with only its letters and digits.
pub(super) fn key(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

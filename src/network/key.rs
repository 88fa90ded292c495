//! One spelling for the many ways in which a name is written.

/// `text` in lower case, with only its letters and digits.
pub(super) fn key(text: &str) -> String {
    text.chars().map(narrow).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// East Asian keyboards type the letters and digits of ASCII in full width.
pub(super) fn narrow(c: char) -> char {
    let ascii = ('！'..='～').contains(&c).then(|| char::from_u32(c as u32 - 0xfee0));
    ascii.flatten().unwrap_or(c)
}

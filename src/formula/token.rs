//! Splits a formula into numbers, names and signs.

use std::ops::Range;
use std::sync::Arc;

use super::Location;
use crate::basics::error::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'t> {
    Number(f64),
    Word(&'t str),
    /// A name in single quotes, which may hold blanks.
    Quoted(&'t str),
    Sign(&'static str),
    End,
}

const SIGNS: [&str; 17] =
    ["<=", ">=", "==", "!=", "..", "<", ">", "+", "-", "*", "/", "^", "(", ")", "[", "]", ","];
const KEYWORDS: [&str; 4] = ["and", "or", "not", "in"];
/// What text pasted from a paper has in place of a sign.
const TYPESET: [(&str, &str); 7] =
    [("−", "-"), ("–", "-"), ("×", "*"), ("·", "*"), ("≤", "<="), ("≥", ">="), ("≠", "!=")];

/// Whether a formula can use `name` without quotes.
pub(crate) fn is_identifier(name: &str) -> bool {
    !name.is_empty() && word_length(name) == name.len() && !KEYWORDS.contains(&name)
}

/// The tokens with their spans. The last is [`Token::End`].
pub(super) fn split<'t>(text: &'t str, field: &Arc<str>) -> Result<Vec<(Token<'t>, Range<usize>)>> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let (token, length) = next(rest).map_err(|help| {
            let location =
                Location { field: Arc::clone(field), span: start..start + first.len_utf8() };
            location
                .error(format!("unexpected `{}` in a formula", first.escape_debug()))
                .with_help(help)
        })?;
        tokens.push((token, start..start + length));
        rest = rest[length..].trim_start();
    }
    tokens.push((Token::End, text.len()..text.len()));
    Ok(tokens)
}

/// The first token and its length, or advice.
fn next(rest: &str) -> Result<(Token<'_>, usize), &'static str> {
    if rest.starts_with("**") {
        return Err("a power is written `x^2`");
    }
    let mut spellings = SIGNS.map(|sign| (sign, sign)).into_iter().chain(TYPESET);
    if let Some((written, sign)) = spellings.find(|(written, _)| rest.starts_with(written)) {
        return Ok((Token::Sign(sign), written.len()));
    }
    if let length @ 1.. = word_length(rest) {
        let word = &rest[..length];
        let keyword = KEYWORDS.into_iter().find(|keyword| *keyword == word);
        return Ok((keyword.map_or(Token::Word(word), Token::Sign), length));
    }
    Err(match rest.as_bytes()[0] {
        b'0'..=b'9' | b'.' => {
            let length = number_length(rest.as_bytes());
            match rest[..length].parse::<f64>() {
                Ok(value) if value.is_finite() => return Ok((Token::Number(value), length)),
                _ => "a number is written like `0.5` or `1e-3`, and is below 1e308",
            }
        }
        b'\'' => match rest[1..].split_once('\'') {
            Some((name, _)) => return Ok((Token::Quoted(name), name.len() + 2)),
            None => "a quoted name ends with another `'`",
        },
        b'=' => "a comparison is written `s == 0`",
        b'&' | b'!' => "conditions are joined with `and`, `or` and `not`",
        b'|' => "write `abs(x)` for an absolute value, and `or` between conditions",
        b'%' => "a remainder is written `mod(x, n)`",
        b'?' | b':' => "a choice is written `if(condition, then, otherwise)`",
        _ => "a formula has numbers, names, brackets, comparisons and + - * / ^",
    })
}

fn word_length(text: &str) -> usize {
    let belongs = |&(at, letter): &(usize, char)| {
        letter.is_alphabetic() || letter == '_' || (at > 0 && letter.is_ascii_digit())
    };
    text.char_indices().find(|letter| !belongs(letter)).map_or(text.len(), |(at, _)| at)
}

fn number_length(bytes: &[u8]) -> usize {
    let digits =
        |from: usize| from + bytes[from..].iter().take_while(|b| b.is_ascii_digit()).count();
    let mut end = digits(0);
    if bytes[end..].starts_with(b".") && !bytes[end..].starts_with(b"..") {
        end = digits(end + 1);
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

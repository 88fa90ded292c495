//! Finds and replaces a field of RON text by its path, such as `learner.steps` or `rivals.0.count`.
//! The parser keeps no positions, and both overrides and errors need them.

use std::ops::Range;

/// The span of every string, bracket, separator and word; comments and blanks are skipped.
fn tokens(text: &str, within: Range<usize>) -> impl Iterator<Item = Range<usize>> + '_ {
    let (bytes, mut at) = (&text.as_bytes()[..within.end], within.start);
    let is_mark = |byte: &u8| b"()[]{},:\"".contains(byte);
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (at, bytes.get(at..).filter(|rest| !rest.is_empty())?);
            let hashes =
                rest[1..].iter().take_while(|&&byte| byte == b'#' && rest[0] == b'r').count();
            let (length, is_token) = match rest {
                [first, ..] if first.is_ascii_whitespace() => (1, false),
                [b'/', b'/', ..] | [b'#', b'!', ..] => {
                    (rest.iter().take_while(|&&byte| byte != b'\n').count(), false)
                }
                [b'/', b'*', ..] => (block_comment_length(rest), false),
                [b'"', ..] => (string_length(rest), true),
                [b'r', ..] if rest.get(1 + hashes) == Some(&b'"') => {
                    (raw_string_length(rest, hashes), true)
                }
                [first, ..] if is_mark(first) => (1, true),
                _ => {
                    let ends =
                        |byte: &u8| is_mark(byte) || byte.is_ascii_whitespace() || *byte == b'/';
                    (1 + rest[1..].iter().take_while(|byte| !ends(byte)).count(), true)
                }
            };
            at += length.min(rest.len());
            if is_token {
                return Some(start..at);
            }
        }
    })
}

fn block_comment_length(bytes: &[u8]) -> usize {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 && at < bytes.len() {
        (at, depth) = match bytes[at..] {
            [b'/', b'*', ..] => (at + 2, depth + 1),
            [b'*', b'/', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    at
}

fn string_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while at < bytes.len() && bytes[at] != b'"' {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    at + 1
}

fn raw_string_length(bytes: &[u8], hashes: usize) -> usize {
    let closes = |at: &usize| {
        bytes[*at] == b'"'
            && bytes[at + 1..].iter().take(hashes).take_while(|&&b| b == b'#').count() == hashes
    };
    (hashes + 2..bytes.len()).find(closes).map_or(bytes.len(), |at| at + 1 + hashes)
}

fn depth_change(token: &str) -> isize {
    match token {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

/// The first bracket that is nested deeper than `limit`.
pub(super) fn too_deep(text: &str, limit: usize) -> Option<Range<usize>> {
    let mut depth = 0;
    tokens(text, 0..text.len()).find(|token| {
        depth = (depth + depth_change(&text[token.clone()])).max(0);
        depth > limit as isize
    })
}

/// The first opening bracket after `limit` of them. Each stands for a value that takes memory.
pub(super) fn one_too_many(text: &str, limit: usize) -> Option<Range<usize>> {
    tokens(text, 0..text.len()).filter(|token| depth_change(&text[token.clone()]) > 0).nth(limit)
}

/// Whether `text` is one value, with nothing that could leak into the fields around it.
pub(super) fn is_one_value(text: &str) -> bool {
    let wrapped = format!("[{text}\n]");
    let whole = 0..wrapped.len();
    matches!(&items(&wrapped, whole)[..], [(None, value)] if wrapped[value.clone()] == *text.trim())
}

/// The items in the first bracket of `value`: each one's key, if it has one, and its span.
fn items(text: &str, value: Range<usize>) -> Vec<(Option<&str>, Range<usize>)> {
    let mut found = Vec::new();
    let (mut depth, mut key, mut span) = (0, None, None::<Range<usize>>);
    for token in tokens(text, value) {
        let word = &text[token.clone()];
        let outer = depth;
        depth += depth_change(word);
        if outer == 1 && (word == "," || depth == 0) {
            found.extend(span.take().map(|span| (key.take(), span)));
            if depth == 0 {
                break;
            }
        } else if outer == 1 && word == ":" {
            key = span.take().map(|span| text[span].trim_matches('"'));
        } else if outer >= 1 {
            span = Some(span.map_or(token.start, |span| span.start)..token.end);
        }
    }
    found
}

/// Follows `path` as far as the text has it. Returns that value's span and the steps left over.
pub(crate) fn locate<'p>(text: &str, path: &'p str) -> (Range<usize>, Vec<&'p str>) {
    let mut steps: Vec<&str> = path.split('.').rev().collect();
    let mut value = 0..text.len();
    while let Some(&step) = steps.last() {
        let mut children = items(text, value.clone()).into_iter().enumerate();
        let matches = |index: usize, key: Option<&str>| {
            key.map_or(step.parse() == Ok(index), |key| key == step)
        };
        match children.find(|(index, (key, _))| matches(*index, *key)) {
            Some((_, (_, span))) => value = span,
            None => break,
        }
        steps.pop();
    }
    steps.reverse();
    (value, steps)
}

pub(crate) fn find(text: &str, path: &str) -> Option<Range<usize>> {
    let (span, missing) = locate(text, path);
    missing.is_empty().then_some(span)
}

/// `text` with `value` at `path`, adding the fields on the way that it lacks. `None` if the path
/// runs into something that has no fields.
pub(crate) fn set(text: &str, path: &str, value: &str) -> Option<String> {
    let (span, missing) = locate(text, path);
    let Some((field, inner)) = missing.split_first() else {
        return Some([&text[..span.start], value, &text[span.end..]].concat());
    };
    let value =
        inner.iter().rev().fold(value.to_owned(), |value, field| format!("({field}: {value})"));
    let bracket = tokens(text, span).find(|token| depth_change(&text[token.clone()]) > 0)?;
    let entry = match &text[bracket.clone()] {
        "(" => format!("{field}: {value}, "),
        "{" => format!("{field:?}: {value}, "),
        _ => return None,
    };
    Some([&text[..bracket.end], &entry, &text[bracket.end..]].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = r##"// seed: 9, (
        Scenario(name: "a, \" seed: 8)", note: r#"")"#, /* seed: /* 7 */ , */ seed: 1 // one
        , game: Ring(cells: 5), rivals: [(count: 2), (count: 3,)], map: {"é": 4})"##;

    #[test]
    fn fields_are_found_past_comments_and_strings() {
        for (path, value) in
            [("seed", "1"), ("game", "Ring(cells: 5)"), ("rivals.1.count", "3"), ("map.é", "4")]
        {
            assert_eq!(&TEXT[find(TEXT, path).unwrap()], value);
        }
        assert_eq!(find(TEXT, "game.speeds"), None);
    }

    #[test]
    fn setting_replaces_or_adds() {
        for path in ["seed", "game.speeds", "crowd.ticks", "rivals.0.count", "map.b"] {
            let changed = set(TEXT, path, "77").unwrap();
            assert_eq!(&changed[find(&changed, path).unwrap()], "77");
            assert_eq!(&changed[find(&changed, "game.cells").unwrap()], "5");
        }
        assert_eq!(set(TEXT, "seed.x", "1"), None);
        assert_eq!(set(TEXT, "rivals.2.count", "1"), None);
    }

    #[test]
    fn a_value_cannot_reach_past_its_field() {
        assert!(["3", "Decay(from: 1, to: 2)", "\"a, b\""].into_iter().all(is_one_value));
        assert!(
            !["", "1, seed: 2", "10,000", "1 // x", "1)", "(1", "\"a"]
                .into_iter()
                .any(is_one_value)
        );
    }
}

//! Fitting words into a drawing, with no font at hand.

/// Sets an exponent apart in a tick's label. No user's text holds it, as it is not a character.
pub(super) const POWER: char = '\u{fdd0}';

pub(super) fn split_power(words: &str) -> (&str, &str) {
    words.split_once(POWER).filter(|(_, power)| power.len() <= 6).unwrap_or((words, ""))
}

/// XML has no way to write most control characters.
pub(super) fn printable(words: &str) -> String {
    words.replace(|letter: char| letter.is_control() || "\u{fffe}\u{ffff}".contains(letter), " ")
}

/// A little more than Helvetica takes at the charts' size.
pub(crate) fn width(words: &str) -> f64 {
    words.chars().map(letter_width).sum()
}

fn letter_width(letter: char) -> f64 {
    match letter {
        POWER => 0.0,
        'i' | 'j' | 'l' | 't' | 'f' | 'I' | ' ' | '.' | ',' | ':' | '/' | '\'' => 3.4,
        'r' | '-' | '(' | ')' => 4.1,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 10.8,
        'A'..='Z' => 8.6,
        '…' | '\u{2e80}'.. => 12.5,
        _ => 6.8,
    }
}

pub(crate) fn shorten(words: &str, room: f64) -> String {
    if width(words) <= room {
        return words.to_owned();
    }
    let mut used = letter_width('…');
    let fitting = words.chars().take_while(|&letter| {
        used += letter_width(letter);
        used <= room
    });
    fitting.chain(['…']).collect()
}

/// One line, or two if that helps.
pub(super) fn wrap(words: &str, room: f64) -> Vec<String> {
    let breaks = words.match_indices([' ', '-']).map(|(at, _)| words.split_at(at + 1));
    match breaks.take_while(|(first, _)| width(first.trim_end()) <= room).last() {
        Some((first, rest)) if width(words) > room => {
            vec![first.trim_end().to_owned(), shorten(rest, room)]
        }
        _ => vec![shorten(words, room)],
    }
}

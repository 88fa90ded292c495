//! Works out what a header's cells mean in one kind of table.

use super::headings::{Column, DIRECTION, HEAD, Heading, LENGTH, SPEED, Side, TAIL};
use super::renames::Renames;
use super::unit::Unit;

/// A shapefile cuts its headings to so many letters.
const SHAPEFILE_LETTERS: usize = 10;
const SIDES: [(&str, Side); 4] = [
    ("ab", Side::Forward),
    ("ba", Side::Backward),
    ("forward", Side::Forward),
    ("backward", Side::Backward),
];

/// The columns of a kind of table, and the scenario's names for them.
#[derive(Clone, Copy)]
pub(super) struct Vocabulary<'a> {
    columns: &'a [Column],
    renames: Option<&'a Renames>,
}

impl<'a> Vocabulary<'a> {
    pub(super) fn of(columns: &'a [Column]) -> Self {
        Self { columns, renames: None }
    }

    pub(super) fn with(self, renames: &'a Renames) -> Self {
        Self { renames: Some(renames), ..self }
    }

    fn knows(self, key: &str) -> bool {
        self.columns.iter().any(|column| column.has_spelling(key))
    }

    /// The heading that `text` spells out, if it is one of these columns.
    pub(super) fn recognise(self, text: &str) -> Option<Heading> {
        let heading = Heading::new(text);
        if self.knows(&heading.key) {
            return Some(heading);
        }
        let whole = heading.key.as_str();
        let sided = SIDES.iter().find_map(|&(mark, side)| {
            let stems = [whole.strip_suffix(mark), whole.strip_prefix(mark)];
            let stem = stems.into_iter().flatten().find(|stem| self.knows(stem))?;
            Some(Heading { key: stem.into(), side: Some(side), ..heading.clone() })
        });
        // As in `LengthKm`. One letter is too little to go by.
        let with_unit = || {
            let cuts = whole.char_indices().rev().skip(1).take(9);
            cuts.map(|(cut, _)| whole.split_at(cut)).find_map(|(stem, suffix)| {
                let unit = self.knows(stem).then(|| Unit::named(suffix)).flatten()?;
                Some(Heading { unit: Some(unit), ..Heading::keyed(stem) })
            })
        };
        sided.or_else(with_unit)
    }

    pub(super) fn headings(self, header: &[&str]) -> Vec<Heading> {
        let read = |text: &&str| {
            let mapped = self
                .renames
                .and_then(|renames| renames.apply(text, header, |ours| self.recognise(ours)));
            let is_word = text.contains(char::is_alphabetic);
            let known = || is_word.then(|| self.recognise(text)).flatten();
            mapped.or_else(known).unwrap_or_else(|| Heading::new(text))
        };
        let mut headings: Vec<Heading> = header.iter().map(read).collect();
        for index in 0..header.len() {
            let heading = &headings[index];
            let is_cut = header[index].chars().count() == SHAPEFILE_LETTERS
                && header[index].starts_with(char::is_alphabetic);
            if is_cut && !heading.is_mapped && !self.knows(&heading.key) {
                self.complete(header, index, &mut headings);
            }
        }
        if self.columns.contains(&TAIL) {
            name_lettered_ends(&mut headings, [TAIL, HEAD]);
        }
        headings
    }

    /// Restores the heading at `index`, if only one column can be meant.
    fn complete(self, header: &[&str], index: usize, headings: &mut [Heading]) {
        let text = header[index].to_lowercase();
        let sided = ["b", "a"].iter().find_map(|letter| self.recognise(&format!("{text}{letter}")));
        // `travel_time_ab` and `travel_time_ba` become `travel_tim` and `travel_t_1`.
        let twin = text.strip_suffix("_1").and_then(|stem| {
            let is_twin = |&earlier: &usize| {
                headings[earlier].is_completed && header[earlier].to_lowercase().starts_with(stem)
            };
            let has_sides = headings.iter().any(|heading| heading.side.is_some())
                || DIRECTION.is_among(headings);
            (0..index).find(is_twin).filter(|_| has_sides)
        });
        let completed = if let Some(twin) = twin {
            headings[twin].side = Some(Side::Forward);
            Some(Heading { side: Some(Side::Backward), ..headings[twin].clone() })
        } else if let Some(sided) = sided.filter(|heading| heading.side.is_some()) {
            Some(sided)
        } else if let [only] = self.completions(&headings[index], headings)[..] {
            Some(Heading::keyed(only))
        } else {
            None
        };
        if let Some(completed) = completed {
            headings[index] = Heading { is_completed: true, ..completed };
        }
    }

    /// A spelling of each column that `cut` may be the start of, and that the table lacks.
    fn completions(self, cut: &Heading, headings: &[Heading]) -> Vec<&'static str> {
        let is_of_use = |column: &&Column| **column != SPEED || LENGTH.is_among(headings);
        let lacking = self.columns.iter().filter(|column| !column.is_among(headings));
        let mut starts = lacking.filter(is_of_use).filter_map(|column| {
            column.spellings().find(|spelling| cut.key.len() > 5 && spelling.starts_with(&cut.key))
        });
        // `capacity_p` is per lane far more often than per link.
        match cut.key.as_str() {
            "capacityp" => starts.next().into_iter().collect(),
            _ => starts.collect(),
        }
    }
}

/// Reads `A,B` or `i,j` as the two `ends`, if nothing else names them. A later `b` stays as it is.
pub(super) fn name_lettered_ends(headings: &mut [Heading], ends: [Column; 2]) {
    if ends.iter().all(|end| end.is_among(headings)) {
        return;
    }
    for letters in [["a", "b"], ["i", "j"]] {
        let places = letters.map(|letter| headings.iter().position(|known| known.key == letter));
        if let [Some(first), Some(second)] = places {
            for (place, end) in [first, second].into_iter().zip(ends) {
                let plain = end.spellings().find(|name| matches!(*name, "from" | "to"));
                headings[place] = Heading::keyed(plain.unwrap_or_default());
            }
            return;
        }
    }
}

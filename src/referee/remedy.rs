//! A cause in words, with the settings that answer it.

use crate::basics::figure::Figure;

/// No advice goes beyond these.
pub(crate) const MOST_ITERATIONS: u64 = 100_000_000;
pub(super) const MOST_STEPS: u64 = 100_000_000_000;
pub(super) const MOST_VEHICLES: u64 = 10_000_000;
pub(super) const MOST_LEARNERS: u64 = 2_000_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Advice {
    pub sentences: Vec<String>,
    /// Each is `path=value`, and all are meant together.
    pub settings: Vec<String>,
}

impl Advice {
    pub fn new(sentence: impl Into<String>, settings: impl IntoIterator<Item = String>) -> Self {
        Self { sentences: vec![sentence.into()], settings: settings.into_iter().collect() }
    }

    pub fn saying(sentence: impl Into<String>) -> Self {
        Self::new(sentence, [])
    }

    /// Of two values for one field, the earlier stays.
    pub fn and(mut self, later: Self) -> Self {
        let path = |setting: &str| setting.split('=').next().map(str::to_owned);
        for setting in later.settings {
            if self.settings.iter().all(|known| path(known) != path(&setting)) {
                self.settings.push(setting);
            }
        }
        for sentence in later.sentences {
            if !self.sentences.contains(&sentence) {
                self.sentences.push(sentence);
            }
        }
        self
    }

    /// The sentences, and then the arguments as a shell takes them.
    pub fn lines(&self) -> Vec<String> {
        let argument = |setting: &String| match setting.contains(['(', '"', ' ']) {
            true => format!(" --set '{setting}'"),
            false => format!(" --set {setting}"),
        };
        let arguments: String = self.settings.iter().map(argument).collect();
        let line = (!arguments.is_empty()).then(|| format!("Try:{arguments}"));
        self.sentences.iter().cloned().chain(line).collect()
    }
}

/// `count` times `factor`, rounded up to one digit and kept within `most`.
pub(crate) fn raised(path: &str, count: u64, factor: f64, most: u64) -> String {
    let wanted = (count as f64 * factor).min(most as f64);
    let unit = 10f64.powf(wanted.log10().floor());
    format!("{path}={}", (wanted / unit).ceil() * unit)
}

pub(super) fn softmax(inverse_temperature: f64) -> String {
    format!("policy=Softmax(inverse_temperature:{})", Figure(inverse_temperature))
}

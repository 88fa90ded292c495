//! A sweep's text, and places in it to point at.

use std::path::{Path, PathBuf};

use super::spec::{FORMAT, Spec};
use crate::basics::error::{Error, Result};
use crate::scenario::built_in::{BuiltIn, SWEEPS};
use crate::scenario::{Whole, outline, ron_text};

const MOST_BYTES: u64 = 1 << 20;

#[derive(Debug)]
pub(super) struct Source {
    /// What errors call the text.
    pub label: String,
    pub text: String,
    pub default_name: String,
    pub default_description: String,
    /// What its paths are relative to. A shipped sweep has none, and names only shipped scenarios.
    pub folder: Option<PathBuf>,
    pub notes: Vec<String>,
}

/// A path such as `axes.0.cases`, then keys of the maps there, which may hold dots themselves.
#[derive(Clone, Debug)]
pub(super) struct Place {
    path: String,
    keys: Vec<String>,
}

impl Place {
    pub fn new(path: impl Into<String>) -> Self {
        Self { path: path.into(), keys: Vec::new() }
    }

    pub fn child(&self, step: impl std::fmt::Display) -> Self {
        Self::new(format!("{}.{step}", self.path))
    }

    pub fn key(&self, key: &str) -> Self {
        Self { path: self.path.clone(), keys: [&self.keys[..], &[key.to_owned()]].concat() }
    }
}

impl Source {
    /// A file, or failing that a shipped sweep.
    pub fn named(path: &Path) -> Result<Self> {
        let name = path.to_string_lossy();
        match SWEEPS.find(&name) {
            Ok(found) if !path.is_file() => return Ok(Self::shipped(found)),
            Err(unknown) if !path.exists() => return Err(unknown),
            _ => {}
        }
        let text = crate::basics::text::read(path, MOST_BYTES)?;
        Ok(Self {
            label: text.name,
            text: text.content,
            default_name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            default_description: String::new(),
            folder: Some(path.parent().map(Path::to_owned).unwrap_or_default()),
            notes: text.notes,
        })
    }

    pub fn from_ron(ron: &str) -> Self {
        Self {
            label: "sweep".into(),
            text: ron.trim_start_matches('\u{feff}').into(),
            default_name: "Sweep".into(),
            default_description: String::new(),
            folder: Some(PathBuf::new()),
            notes: Vec::new(),
        }
    }

    pub fn shipped(sweep: BuiltIn) -> Self {
        let comment = sweep.text.lines().map_while(|line| line.strip_prefix("//"));
        Self {
            default_description: comment.collect(),
            label: format!("{}.ron (built in)", sweep.name),
            text: sweep.text.to_owned(),
            default_name: sweep.name.to_owned(),
            folder: None,
            notes: Vec::new(),
        }
    }

    pub fn read(&self) -> Result<Spec> {
        let other_format = || {
            let message = format!("this version of qmi reads sweep format {FORMAT} only");
            self.refuse(&Place::new("format"), message)
        };
        // A later format may have fields that this one lacks, and the version is the better message.
        let stated = outline::find(&self.text, "format").map(|span| self.text[span].parse::<u64>());
        if matches!(stated, Some(Ok(format)) if format != FORMAT) {
            return Err(other_format());
        }
        let spec: Spec =
            ron_text::read(&self.label, &self.text).map_err(|error| self.with_hint(error))?;
        match spec.format {
            None | Some(Whole(FORMAT)) => Ok(spec),
            Some(_) => Err(other_format()),
        }
    }

    fn with_hint(&self, error: Error) -> Error {
        let message = error.to_string();
        let lacks_help = !message.contains("\nhelp: ");
        let expects = |what: &str| lacks_help && message.starts_with(&format!("expected {what}"));
        if outline::find(&self.text, "game").is_some() {
            error.with_help("this looks like a scenario; a sweep names one, as in `(scenario: \"ring.ron\", seeds: 10)`")
        } else if expects("string") || expects("opening `{`") {
            error.with_help("paths and names go in double quotes, and settings in braces, as in `set: {\"learner.steps\": 1000}`")
        } else {
            error
        }
    }

    pub fn refuse(&self, place: &Place, message: impl Into<String>) -> Error {
        self.blame(place, Error::input(message))
    }

    pub fn blame(&self, place: &Place, error: Error) -> Error {
        let (whole, _) = outline::locate(&self.text, &place.path);
        if whole.len() == self.text.len() {
            return error.in_file(&self.label);
        }
        let span = place.keys.iter().fold(whole.clone(), |span, key| {
            let quoted = format!("\"{key}\"");
            let found = self.text[span.start..whole.end].find(&quoted);
            found.map_or(span.clone(), |at| span.start + at..span.start + at + quoted.len())
        });
        error.at(&self.label, &self.text, span)
    }
}

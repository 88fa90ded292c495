//! The crate's one error type: what went wrong, where, and what to do about it.

use std::fmt;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// In bytes. An error in a longer line gives the place alone.
const LONGEST_SHOWN_LINE: usize = 20_000;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A scenario, file or argument cannot be used as it is.
    Input,
    /// A file could not be read or written.
    Io,
    /// The caller asked the work to stop.
    Interrupted,
    /// An agent or a rule lacks a method that was called for, such as `save_state`.
    Unsupported,
}

/// An error whose `Display` names the file, the place and the cause, as far as they are known.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    file: Option<String>,
    excerpt: Option<Excerpt>,
    field: Option<String>,
    /// The bytes to blame within the field's text.
    within: Option<Range<usize>>,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

#[derive(Clone, Debug)]
struct Excerpt {
    line_number: usize,
    line: String,
    span: Range<usize>,
}

impl Error {
    /// An error in the input, with its cause in plain words.
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message.into())
    }

    /// `action` completes "cannot ...", as in "read this file".
    pub(crate) fn io(action: &str, path: &Path, cause: &std::io::Error) -> Self {
        let copy = cause.raw_os_error().map_or_else(
            || io::Error::new(cause.kind(), cause.to_string()),
            io::Error::from_raw_os_error,
        );
        Self::new(ErrorKind::Io, format!("cannot {action}: {cause}"))
            .in_file(path.display())
            .caused_by(copy)
    }

    /// An error from your own agent or rule: a message, or another error.
    pub fn other(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        let cause = cause.into();
        Self::input(cause.to_string()).caused_by(cause)
    }

    pub(crate) fn unsupported(message: &str) -> Self {
        Self::new(ErrorKind::Unsupported, message.into())
    }

    /// Keeps `cause` for [`source`](std::error::Error::source).
    pub(crate) fn caused_by(
        mut self,
        cause: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        self.0.source = Some(cause.into().into());
        self
    }

    /// Without the excerpt and the help.
    pub(crate) fn first_line(&self) -> String {
        self.to_string().lines().next().unwrap_or_default().to_owned()
    }

    pub(crate) fn interrupted() -> Self {
        Self::new(ErrorKind::Interrupted, "interrupted".into())
    }

    fn new(kind: ErrorKind, message: String) -> Self {
        Self(Box::new(Details {
            kind,
            message,
            help: None,
            file: None,
            excerpt: None,
            field: None,
            within: None,
            source: None,
        }))
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Names the file, unless the error already comes from one.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Points at the bytes `span` of `text`, the whole content of `file`.
    pub(crate) fn at(mut self, file: impl fmt::Display, text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |index| index + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |n| start + n);
        let end = text.floor_char_boundary(span.end).clamp(start, line_end);
        let line_number = text[..start].matches('\n').count() + 1;
        if line_end - line_start > LONGEST_SHOWN_LINE {
            let column = text[line_start..start].chars().count() + 1;
            self.0.file = Some(format!("{file}:{line_number}:{column}"));
            return self;
        }
        self.0.file = Some(file.to_string());
        self.0.excerpt = Some(Excerpt {
            line_number,
            line: text[line_start..line_end].to_owned(),
            span: start - line_start..end - line_start,
        });
        self
    }

    /// Blames a scenario field such as `game.origin`, so that the scenario can point at its line.
    pub(crate) fn in_field(mut self, path: impl Into<String>) -> Self {
        self.0.field.get_or_insert_with(|| path.into());
        self
    }

    /// Blames the bytes `span` of the quoted text in a field, unless a field is blamed already.
    pub(crate) fn in_formula(mut self, path: &str, span: Range<usize>) -> Self {
        if self.0.field.is_none() {
            self.0.within = Some(span);
        }
        self.in_field(path)
    }

    /// Narrows `span`, the blamed field's value in `text`, to the blamed part of its formula.
    pub(crate) fn narrow(&self, text: &str, span: Range<usize>) -> Range<usize> {
        let value = &text[span.clone()];
        // An escape shifts what follows it.
        let is_verbatim = value.starts_with('r') || value.starts_with('"') && !value.contains('\\');
        match (&self.0.within, value.find('"')) {
            (Some(part), Some(quote)) if is_verbatim && part.end > 0 => {
                let start = span.start + quote + 1;
                start + part.start..start + part.end
            }
            _ => span,
        }
    }

    /// Says what the message is about, such as a state and an action.
    pub(crate) fn about(mut self, subject: &str) -> Self {
        self.0.message = format!("{subject}: {}", self.0.message);
        self
    }

    /// The field to blame, while the error has no place of its own.
    pub(crate) fn unplaced_field(&self) -> Option<&str> {
        self.0.field.as_deref().filter(|_| self.0.excerpt.is_none())
    }

    pub(crate) fn names_file(&self) -> bool {
        self.0.file.is_some()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = &*self.0;
        match (&details.file, &details.excerpt) {
            (Some(file), Some(excerpt)) => {
                let snippet = Snippet::source(&excerpt.line)
                    .line_start(excerpt.line_number)
                    .path(file)
                    .annotation(AnnotationKind::Primary.span(excerpt.span.clone()));
                let report = [Level::ERROR.primary_title(&details.message).element(snippet)];
                let rendered = Renderer::plain().render(&report);
                out.write_str(rendered.strip_prefix("error: ").unwrap_or(&rendered))?;
            }
            (Some(file), None) => write!(out, "{file}: {}", details.message)?,
            (None, _) => out.write_str(&details.message)?,
        }
        match &details.help {
            Some(help) => write!(out, "\nhelp: {help}"),
            None => Ok(()),
        }
    }
}

/// The same as `Display`, since that is what `unwrap` and a failing `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|cause| cause as _)
    }
}

// The source is only ever read, so a panic cannot leave it half changed.
impl std::panic::UnwindSafe for Error {}
impl std::panic::RefUnwindSafe for Error {}

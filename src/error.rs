//! The one error type: what went wrong, where, and how to fix it.

use std::fmt::{self, Display};
use std::path::Path;

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode, SourceSpan};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The ways in which a job can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad input or a missing tool. The command exits with 2.
    Input,
    /// A check failed or no signal was found. The command exits with 1.
    Check,
    /// An [`Interrupt`](crate::Interrupt) stopped it.
    Interrupted,
}

/// An error from any deeplane function. `Display` gives the cause, and [`Self::fix`] the remedy.
///
/// It is a [`miette::Diagnostic`], so miette can print a fault in a design file with its line.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct Error {
    kind: ErrorKind,
    cause: String,
    fix: String,
    place: Option<Box<Place>>,
}

#[derive(Debug)]
struct Place {
    text: NamedSource<String>,
    span: SourceSpan,
}

impl Error {
    /// Bad input or a missing tool.
    pub(crate) fn input(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Input, cause: cause.into(), fix: fix.into(), place: None }
    }

    /// A check that ran and failed.
    pub(crate) fn check(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Check, ..Self::input(cause, fix) }
    }

    pub(crate) fn interrupted() -> Self {
        Self {
            kind: ErrorKind::Interrupted,
            ..Self::input("the work was interrupted", "run it again")
        }
    }

    /// The same error, with the `circumstances` ahead of its cause.
    pub(crate) fn within(self, circumstances: &str) -> Self {
        Self { cause: format!("{circumstances}, {}", self.cause), ..self }
    }

    /// A file operation that failed; `action` is a verb such as "read".
    pub(crate) fn io(action: &str, path: &Path, error: &std::io::Error) -> Self {
        use std::io::ErrorKind::{
            IsADirectory, NotADirectory, NotFound, PermissionDenied, StorageFull,
        };
        let fix = match error.kind() {
            NotFound => "check the spelling of the path",
            PermissionDenied => "check the permissions, or choose another path",
            IsADirectory => "name a file, not a folder",
            NotADirectory => "a part of the path is a file; choose another path",
            StorageFull => "free some space, or choose another disk",
            _ => "check the path and try again",
        };
        Self::input(format!("cannot {action} {}: {error}", path.display()), fix)
    }

    /// Points the error at a span of a named text.
    pub(crate) fn at(mut self, name: &str, text: &str, span: impl Into<SourceSpan>) -> Self {
        let text = NamedSource::new(name, text.to_owned());
        self.place = Some(Box::new(Place { text, span: span.into() }));
        self
    }

    /// Whether the input was bad or a check failed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// A suggestion for the user on how to fix it, such as "check the spelling of the path".
    pub fn fix(&self) -> &str {
        &self.fix
    }

    /// The first release's name for [`Self::fix`].
    #[doc(hidden)]
    pub fn mend(&self) -> &str {
        self.fix()
    }
}

impl Diagnostic for Error {
    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        Some(Box::new(&self.fix as &dyn Display))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.place.as_ref().map(|place| &place.text as &dyn SourceCode)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let span = self.place.as_ref()?.span;
        Some(Box::new(std::iter::once(LabeledSpan::underline(span))))
    }
}

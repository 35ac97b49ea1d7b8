//! A command's result as a document of text, tables and plots.

use std::fmt::{self, Display};
use std::path::Path;

use askama::Template;
use serde::Serialize;
use serde_json::Value;

use super::{Plot, Table};
use crate::error::Result;
use crate::files;
use crate::warning::Warning;

/// The width at which paragraphs are wrapped on a terminal.
const TERMINAL_COLUMNS: usize = 90;

/// Its `Display` is the terminal's form, which leaves the plots out.
#[derive(Clone, Debug)]
pub struct Report {
    name: String,
    title: String,
    result: Value,
    warnings: Vec<Warning>,
    parts: Vec<Part>,
    /// Listings, by heading, that close the page and the text file.
    appendices: Vec<(String, String)>,
    /// Further files, by name, that are written with the report.
    attachments: Vec<(String, Vec<u8>)>,
}

/// Tables and plots carry the stem of their files' names.
#[derive(Clone, Debug)]
enum Part {
    Heading(String),
    Text(String),
    List(String, Vec<String>),
    Verbatim(String),
    Table(String, Table),
    Plot(String, Plot),
}

impl Report {
    /// An empty report, whose `result` goes to `--json` and to the file `<name>.json`.
    pub fn new(name: &str, title: impl Into<String>, result: &impl Serialize) -> Self {
        Self {
            name: name.to_owned(),
            title: title.into(),
            result: super::object(result),
            warnings: Vec::new(),
            parts: Vec::new(),
            appendices: Vec::new(),
            attachments: Vec::new(),
        }
    }

    /// Adds warnings, which head the page and go into the JSON and the text file.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) -> &mut Self {
        self.warnings.extend(warnings);
        self
    }

    pub fn section(&mut self, heading: impl Into<String>) -> &mut Self {
        self.add(Part::Heading(heading.into()))
    }

    /// Adds a paragraph of plain text.
    pub fn text(&mut self, paragraph: impl Into<String>) -> &mut Self {
        self.add(Part::Text(paragraph.into()))
    }

    /// Adds a list under its `introduction`, or nothing if it is empty.
    pub fn list(&mut self, introduction: &str, items: &[String]) -> &mut Self {
        if items.is_empty() {
            return self;
        }
        self.add(Part::List(introduction.to_owned(), items.to_vec()))
    }

    /// Adds lines that are not wrapped, so that they can be copied.
    pub fn verbatim(&mut self, lines: impl Into<String>) -> &mut Self {
        self.add(Part::Verbatim(lines.into()))
    }

    /// Adds a listing that is too long for a terminal, to the page and the text file alone.
    pub fn appendix(&mut self, heading: &str, listing: String) -> &mut Self {
        self.appendices.push((heading.to_owned(), listing));
        self
    }

    /// Adds a table, which is also written as `<name>.csv`.
    pub fn table(&mut self, name: &str, table: Table) -> &mut Self {
        self.add(Part::Table(name.to_owned(), table))
    }

    /// Adds a plot, which is also written as `<name>.svg`, with its data in `<name>-plot.csv`.
    pub fn plot(&mut self, name: &str, plot: Plot) -> &mut Self {
        self.add(Part::Plot(name.to_owned(), plot))
    }

    /// Adds a file to the report's folder.
    pub fn attach(&mut self, name: &str, content: impl Into<Vec<u8>>) -> &mut Self {
        self.attachments.push((name.to_owned(), content.into()));
        self
    }

    fn add(&mut self, part: Part) -> &mut Self {
        self.parts.push(part);
        self
    }

    /// The content of the attached text file called `name`.
    pub fn attachment(&self, name: &str) -> Option<&str> {
        str::from_utf8(&self.attachments.iter().find(|file| file.0 == name)?.1).ok()
    }

    pub fn result(&self) -> &Value {
        &self.result
    }

    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Writes every form into `folder`, as the files of the command `owner`.
    pub fn write(&self, folder: &Path, owner: &str, force: bool) -> Result<()> {
        let page = Page { report: self }.render().expect("a page is written to memory");
        let warnings: String =
            self.warnings.iter().map(|it| format!("\nwarning: {it}\n")).collect();
        let appendices: String =
            self.appendices.iter().map(|(heading, text)| format!("\n{heading}\n{text}")).collect();
        let mut contents = vec![
            ("report.html".to_owned(), page + "\n"),
            (
                format!("{}.json", self.name),
                super::json_with_warnings(&self.result, &self.warnings),
            ),
            (format!("{}.txt", self.name), self.to_string() + &warnings + &appendices),
        ];
        for part in &self.parts {
            match part {
                Part::Table(name, table) => contents.push((format!("{name}.csv"), table.csv())),
                Part::Plot(name, plot) => contents.extend([
                    (format!("{name}.svg"), plot.svg()),
                    (format!("{name}-plot.csv"), plot.data().csv()),
                ]),
                Part::Heading(_) | Part::Text(_) | Part::List(..) | Part::Verbatim(_) => {}
            }
        }
        let own = contents.iter().map(|(name, content)| (name, content.as_bytes()));
        let attached = self.attachments.iter().map(|(name, content)| (name, &content[..]));
        let contents: Vec<_> = own.chain(attached).collect();
        files::write_folder(folder, owner, &contents, force).map(drop)
    }
}

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    report: &'a Report,
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.title)?;
        // Words stay whole, so that a path or a key can be copied.
        let filling = textwrap::Options::new(TERMINAL_COLUMNS)
            .break_words(false)
            .word_separator(textwrap::WordSeparator::AsciiSpace)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        // Print a heading only before text or a table: its section may hold only plots.
        let mut heading = None;
        for part in &self.parts {
            let body = match part {
                Part::Heading(text) => {
                    heading = Some(format!("{text}\n"));
                    continue;
                }
                Part::Text(text) => textwrap::fill(text, &filling) + "\n",
                Part::List(introduction, items) => {
                    let bullet = filling.clone().initial_indent("- ").subsequent_indent("  ");
                    let items = items.iter().map(|item| textwrap::fill(item, &bullet) + "\n");
                    textwrap::fill(introduction, &filling) + "\n" + &items.collect::<String>()
                }
                Part::Verbatim(lines) => format!("{lines}\n"),
                Part::Table(_, table) => table.to_string(),
                Part::Plot(..) => continue,
            };
            write!(f, "\n{}{body}", heading.take().unwrap_or_default())?;
        }
        Ok(())
    }
}

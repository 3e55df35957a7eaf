//! One self-contained HTML page of figures and tables.

use std::path::{Path, PathBuf};

use super::plot::Figure;
use crate::case::syntax::text::escape;
use crate::error::marks::{FORCE, OUTPUT};
use crate::error::{Error, Result, with_flags};
use crate::files::results::files;

const TEMPLATE: &str = include_str!("page.html");
const TITLE_SLOT: &str = "<!--title-->";
const BODY_SLOT: &str = "<!--body-->";

/// Text as it stands in a page, where messages are in the command's words.
fn html(text: &str) -> String {
    escape(&with_flags(text))
}

#[derive(Default)]
pub struct Page {
    body: String,
}

impl Page {
    pub fn heading(&mut self, text: &str) {
        self.body += &format!("<h2>{}</h2>\n", html(text));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.body += &format!("<p>{}</p>\n", html(text));
    }

    pub fn warnings(&mut self, texts: &[String]) {
        for text in texts {
            self.body += &format!("<p class=\"warning\"><b>Warning:</b> {}</p>\n", html(text));
        }
    }

    /// Leaves out the figures that have nothing to show.
    pub fn figures(&mut self, figures: impl IntoIterator<Item = Figure>) {
        self.body += "<div class=\"figures\">\n";
        for figure in figures.into_iter().filter(|figure| !figure.is_empty()) {
            let svg = figure.svg();
            let caption = html(&figure.caption);
            self.body += &format!("<figure>{svg}");
            self.body += &format!("<figcaption>{caption} <button>Save SVG</button></figcaption></figure>\n");
        }
        self.body += "</div>\n";
    }

    /// The first row is the header.
    pub fn table(&mut self, rows: &[Vec<String>]) {
        self.body += "<div class=\"table\"><table>\n";
        for (index, row) in rows.iter().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            self.body += "<tr>";
            for cell in row {
                self.body += &format!("<{tag}>{}</{tag}>", html(cell));
            }
            self.body += "</tr>\n";
        }
        self.body += "</table></div>\n";
    }

    pub fn write(&self, path: &Path, title: &str) -> Result<()> {
        let page = TEMPLATE.replace(TITLE_SLOT, &html(title)).replace(BODY_SLOT, &self.body);
        files::write_bytes(path, page.as_bytes())
    }
}

/// Whether the file is a page that `Page::write` wrote.
pub fn is_page(path: &Path) -> bool {
    let opening = TEMPLATE.split(TITLE_SLOT).next().unwrap_or_default();
    std::fs::read(path).is_ok_and(|bytes| bytes.starts_with(opening.as_bytes()))
}

/// The file for a page, with its folder made. `output` is that file, or a folder for `report.html`.
///
/// A file that is no page of whorls is refused, unless `force` is `Some(true)`. It is `None` where the user has no such
/// choice, so that the refusal does not offer it.
pub fn page_path(output: PathBuf, force: Option<bool>) -> Result<PathBuf> {
    let is_folder = output.is_dir() || output.extension().is_none();
    let path = if is_folder { output.join(files::REPORT) } else { output };
    if path.exists() && force != Some(true) && !is_page(&path) {
        let cure = if force.is_some() { format!("replace it with {FORCE}") } else { "move it away".to_owned() };
        return Err(Error::input(format!(
            "{} exists, and whorls did not write it. Name another file with {OUTPUT}, or {cure}",
            path.display()
        )));
    }
    files::create_parent(&path)?;
    Ok(path)
}

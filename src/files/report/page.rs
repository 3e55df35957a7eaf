//! One self-contained HTML page of figures and tables.

use std::path::Path;

use super::plot::Figure;
use crate::case::syntax::text::escape;
use crate::error::Result;
use crate::files::results::files;

const TEMPLATE: &str = include_str!("page.html");
const TITLE_SLOT: &str = "<!--title-->";
const BODY_SLOT: &str = "<!--body-->";

#[derive(Default)]
pub struct Page {
    body: String,
}

impl Page {
    pub fn heading(&mut self, text: &str) {
        self.body += &format!("<h2>{}</h2>\n", escape(text));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.body += &format!("<p>{}</p>\n", escape(text));
    }

    pub fn warnings(&mut self, texts: &[String]) {
        for text in texts {
            self.body += &format!("<p class=\"warning\"><b>Warning:</b> {}</p>\n", escape(text));
        }
    }

    /// Leaves out the figures that have nothing to show.
    pub fn figures(&mut self, figures: impl IntoIterator<Item = Figure>) {
        self.body += "<div class=\"figures\">\n";
        for figure in figures.into_iter().filter(|figure| !figure.is_empty()) {
            let svg = figure.svg();
            let caption = escape(&figure.caption);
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
                self.body += &format!("<{tag}>{}</{tag}>", escape(cell));
            }
            self.body += "</tr>\n";
        }
        self.body += "</table></div>\n";
    }

    pub fn write(&self, path: &Path, title: &str) -> Result<()> {
        let page = TEMPLATE.replace(TITLE_SLOT, &escape(title)).replace(BODY_SLOT, &self.body);
        files::write_bytes(path, page.as_bytes())
    }
}

/// Whether the file is a page that `Page::write` wrote.
pub fn is_page(path: &Path) -> bool {
    let opening = TEMPLATE.split(TITLE_SLOT).next().unwrap_or_default();
    std::fs::read(path).is_ok_and(|bytes| bytes.starts_with(opening.as_bytes()))
}

//! One self-contained HTML page of figures and tables.

use std::path::Path;

use super::plot::Figure;
use crate::case::syntax::text::escape;
use crate::error::Result;
use crate::files::results::files;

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
        let item = |text: &String| format!("<p class=\"warning\"><b>Warning:</b> {}</p>\n", escape(text));
        self.body.extend(texts.iter().map(item));
    }

    /// Leaves out the figures that have nothing to show.
    pub fn figures(&mut self, figures: impl IntoIterator<Item = Figure>) {
        self.body += "<div class=\"figures\">\n";
        for figure in figures.into_iter().filter(|figure| !figure.is_empty()) {
            let caption = escape(&figure.caption);
            self.body += &format!(
                "<figure>{}<figcaption>{caption} <button>Save SVG</button></figcaption></figure>\n",
                figure.svg()
            );
        }
        self.body += "</div>\n";
    }

    /// The first row is the header.
    pub fn table(&mut self, rows: &[Vec<String>]) {
        self.body += "<div class=\"table\"><table>\n";
        for (index, row) in rows.iter().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            self.body += &format!(
                "<tr>{}</tr>\n",
                row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect::<String>()
            );
        }
        self.body += "</table></div>\n";
    }

    pub fn write(&self, path: &Path, title: &str) -> Result<()> {
        let page = include_str!("page.html").replace("<!--title-->", &escape(title)).replace("<!--body-->", &self.body);
        files::write_bytes(path, page.as_bytes())
    }
}

/// Whether the file is a page that `Page::write` wrote.
pub fn is_page(path: &Path) -> bool {
    let opening = include_str!("page.html").split("<!--title-->").next().unwrap_or_default();
    std::fs::read(path).is_ok_and(|bytes| bytes.starts_with(opening.as_bytes()))
}

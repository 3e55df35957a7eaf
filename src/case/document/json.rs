//! Reads JSON that may have comments, and notes the line of each key. An error is a cause and a cure, without the file.

use std::collections::HashMap;

use jsonc_parser::errors::ParseError;
use jsonc_parser::{ParseOptions, ast};
use serde_json::{Map, Value};

use super::MOST_NESTING;
use crate::case::syntax::keys::join;
use crate::case::syntax::text::excerpt;

pub struct ParsedJson {
    pub value: Value,
    /// The line of each dotted key.
    pub lines: HashMap<String, usize>,
}

pub fn read(text: &str) -> Result<ParsedJson, String> {
    // The parser is recursive, so that deep nesting would overflow the stack.
    if let Some(line) = line_nested_too_deeply(text) {
        return Err(format!(
            "line {line}: brackets nest deeper than the limit of {MOST_NESTING}. Look for brackets that are not closed"
        ));
    }
    let options = ParseOptions { allow_missing_commas: false, ..Default::default() };
    let tree =
        jsonc_parser::parse_to_ast(text, &Default::default(), &options).map_err(|error| explain(&error, text))?;
    let root = tree.value.ok_or("it is empty. `whorls cases cbc` prints a case to start from")?;

    let line_ends = text.match_indices('\n').map(|(at, _)| at).collect();
    let mut converter = TreeConverter { line_ends, lines: HashMap::new() };
    let value = converter.convert(root, "")?;
    Ok(ParsedJson { value, lines: converter.lines })
}

fn explain(error: &ParseError, text: &str) -> String {
    let line = error.line_display();
    let written = text.lines().nth(line - 1).unwrap_or("");
    let cure = if written.contains(['“', '”', '„']) {
        "Use straight quotes"
    } else if written.contains('\\') {
        "In a path, write / or \\\\ for each backslash"
    } else {
        "Check the commas, quotes and brackets there"
    };
    format!("line {line}, column {}: {}. {cure}", error.column_display(), error.kind())
}

/// Brackets in strings and comments do not count.
fn line_nested_too_deeply(text: &str) -> Option<usize> {
    let mut depth: usize = 0;
    let mut rest = text;
    while let Some(letter) = rest.chars().next() {
        rest = &rest[letter.len_utf8()..];
        match letter {
            '[' | '{' => depth += 1,
            ']' | '}' => depth = depth.saturating_sub(1),
            '"' | '\'' => rest = after_string(rest, letter),
            '/' if rest.starts_with('/') => rest = after(&rest[1..], "\n"),
            '/' if rest.starts_with('*') => rest = after(&rest[1..], "*/"),
            _ => {}
        }
        if depth > MOST_NESTING {
            let so_far = &text[..text.len() - rest.len()];
            return Some(so_far.lines().count());
        }
    }
    None
}

/// What follows the first `end`. It is empty if there is none.
fn after<'a>(text: &'a str, end: &str) -> &'a str {
    text.split_once(end).map_or("", |(_, rest)| rest)
}

/// What follows the string in which `text` begins. It is empty if that is never closed.
fn after_string(text: &str, quote: char) -> &str {
    let mut is_escaped = false;
    for (at, letter) in text.char_indices() {
        if is_escaped {
            is_escaped = false;
        } else if letter == '\\' {
            is_escaped = true;
        } else if letter == quote {
            return &text[at + 1..];
        }
    }
    ""
}

/// What JSON has no number for stays text, for the key's own rule to judge.
fn number(text: &str) -> Value {
    if let Ok(whole) = text.parse::<i64>() {
        return whole.into();
    }
    if let Ok(whole) = text.parse::<u64>() {
        return whole.into();
    }
    match text.parse::<f64>() {
        Ok(real) if real.is_finite() => real.into(),
        _ => text.into(),
    }
}

/// Turns the parser's tree into a `Value`.
struct TreeConverter {
    /// The offset of each line feed in the text.
    line_ends: Vec<usize>,
    lines: HashMap<String, usize>,
}

impl TreeConverter {
    /// `key` is the dotted key that has `node` as its value.
    fn convert(&mut self, node: ast::Value, key: &str) -> Result<Value, String> {
        match node {
            ast::Value::StringLit(text) => Ok(text.value.as_ref().into()),
            ast::Value::BooleanLit(flag) => Ok(flag.value.into()),
            ast::Value::NullKeyword(_) => Ok(Value::Null),
            ast::Value::NumberLit(literal) => Ok(number(literal.value)),
            ast::Value::Array(array) => array.elements.into_iter().map(|element| self.convert(element, key)).collect(),
            ast::Value::Object(object) => self.convert_object(object, key),
        }
    }

    fn convert_object(&mut self, object: ast::Object, section: &str) -> Result<Value, String> {
        let mut entries = Map::new();
        for property in object.properties {
            let line = self.line_ends.partition_point(|&end| end < property.range.start) + 1;
            let name = property.name.into_string();
            let key = join(section, &excerpt(&name));
            let earlier_line = self.lines.insert(key.clone(), line).unwrap_or(line);
            let value = self.convert(property.value, &key)?;
            if entries.contains_key(&name) {
                return Err(format!("line {line}: `{key}` is given twice, first on line {earlier_line}. Keep one"));
            }
            entries.insert(name, value);
        }
        Ok(entries.into())
    }
}

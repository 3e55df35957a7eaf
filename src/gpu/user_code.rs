//! Joins a user's WGSL to ours. WGSL has no namespaces, so where both declare a name, ours gives way. A user's file thus
//! keeps compiling whatever names later kernels bring.

use std::collections::BTreeSet;

fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Each word, with the one character that follows it.
fn words(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split_inclusive(|letter| !is_letter(letter))
        .map(|piece| piece.split_at(piece.trim_end_matches(|letter| !is_letter(letter)).len()))
}

/// Block comments nest in WGSL.
pub fn without_comments(mut text: &str) -> String {
    let (mut code, mut depth) = (String::new(), 0);
    while let Some(letter) = text.chars().next() {
        let (length, deeper) = match text.get(..2) {
            Some("//") if depth == 0 => (text.find('\n').unwrap_or(text.len()), 0),
            Some("/*") => (2, 1),
            Some("*/") if depth > 0 => (2, -1),
            _ => (0, 0),
        };
        code.push(if length == 0 && depth == 0 { letter } else { ' ' });
        (text, depth) = (&text[length.max(letter.len_utf8())..], depth + deeper);
    }
    code
}

/// The names that are declared outside all braces.
fn declared(text: &str) -> BTreeSet<String> {
    let (mut names, mut depth, mut expects_name, mut in_template) = (BTreeSet::new(), 0, false, false);
    for (word, after) in words(&without_comments(text)) {
        if expects_name && !in_template && !word.is_empty() {
            expects_name = false;
            names.insert(word.to_owned());
        }
        expects_name |= depth == 0 && ["fn", "const", "var", "struct", "alias", "override"].contains(&word);
        in_template = expects_name && (after == "<" || in_template && after != ">");
        depth += i32::from(after == "{") - i32::from(after == "}");
    }
    names
}

pub fn declares(text: &str, name: &str) -> bool {
    declared(text).contains(name)
}

/// The user's text comes first, so that it keeps its line numbers.
pub fn joined(user: &str, ours: &str) -> String {
    let mut shared = &declared(user) & &declared(ours);
    shared.remove("main");
    let mut text = format!("{user}\n");
    // A member of a struct is in no conflict.
    let mut in_struct = false;
    for (word, after) in words(ours) {
        let is_member = text.ends_with('.') || in_struct && after == ":";
        in_struct = word == "struct" && text.ends_with('\n') || in_struct && after != "}";
        text.extend([word, if shared.contains(word) && !is_member { "_of_whorls" } else { "" }, after]);
    }
    text
}

#[cfg(test)]
#[test]
fn only_the_names_that_both_declare_give_way() {
    let user = "// fn kept /*\n/* τ /* { */\nfn kept() {} // */\nfn width(a: f32) { const local = 1; }\nvar<private> here: u32;";
    let ours = "struct Cell { width: f32 }\nfn width(local: Cell) { kept(local.width, here); }\nfn kept() {}\nvar<private> here: u32;";
    let renamed = ours.replace("fn width", "fn width_of_whorls").replace("here", "here_of_whorls");
    assert_eq!(joined(user, ours), format!("{user}\n{renamed}"));
}

//! Joins a user's WGSL to ours. WGSL has no namespaces, so where both declare a name, ours gives way. A user's file thus
//! keeps compiling whatever names later kernels bring.

use std::collections::BTreeSet;

const DECLARING: [&str; 6] = ["fn", "const", "var", "struct", "alias", "override"];

fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Each word, with the one character that follows it.
fn words(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split_inclusive(|letter| !is_letter(letter))
        .map(|piece| piece.split_at(piece.trim_end_matches(|letter| !is_letter(letter)).len()))
}

/// Block comments nest in WGSL. Lines keep their numbers.
pub fn without_comments(mut text: &str) -> String {
    let (mut code, mut depth) = (String::new(), 0);
    while let Some(letter) = text.chars().next() {
        let (length, deeper) = match text.get(..2) {
            Some("//") if depth == 0 => (text.find('\n').unwrap_or(text.len()), 0),
            Some("/*") => (2, 1),
            Some("*/") if depth > 0 => (2, -1),
            _ => (0, 0),
        };
        code.push(if length == 0 && (depth == 0 || letter == '\n') { letter } else { ' ' });
        (text, depth) = (&text[length.max(letter.len_utf8())..], depth + deeper);
    }
    code
}

/// A name that is declared outside all braces.
pub struct Declaration {
    pub name: String,
    /// Counted from 1.
    pub line: usize,
    is_function: bool,
}

fn declarations(text: &str) -> Vec<Declaration> {
    let mut found = Vec::new();
    let mut line = 1;
    let mut depth = 0;
    // The keyword whose name is still to come, perhaps after a template such as `<private>`.
    let mut keyword = None;
    let mut in_template = false;
    for (word, after) in words(&without_comments(text)) {
        if keyword.is_some() && !in_template && !word.is_empty() {
            found.push(Declaration { name: word.to_owned(), line, is_function: keyword.take() == Some("fn") });
        }
        if depth == 0 {
            keyword = keyword.or(DECLARING.into_iter().find(|declaring| *declaring == word));
        }
        in_template = keyword.is_some() && (after == "<" || in_template && after != ">");
        depth += i32::from(after == "{") - i32::from(after == "}");
        line += usize::from(after == "\n");
    }
    found
}

fn declared(text: &str) -> BTreeSet<String> {
    declarations(text).into_iter().map(|declaration| declaration.name).collect()
}

fn is_built_in(name: &str) -> bool {
    naga::keywords::wgsl::BUILTIN_IDENTIFIERS.contains(&name)
}

/// The first value or type of the user's that hides one of WGSL's own names from the rest of the `kernel`.
pub fn taken_name(user: &str, kernel: &str) -> Option<Declaration> {
    let ours = without_comments(&kernel.lines().skip(user.lines().count()).collect::<Vec<_>>().join("\n"));
    let is_called = |name: &str| words(&ours).any(|(word, after)| word == name && ["(", "<"].contains(&after));
    declarations(user).into_iter().find(|own| !own.is_function && is_built_in(&own.name) && is_called(&own.name))
}

pub fn has_loop(text: &str) -> bool {
    words(&without_comments(text)).any(|(word, _)| ["for", "while", "loop"].contains(&word))
}

/// A user's function that has the name of one of WGSL's own, such as `sign`, would replace it in our code too.
fn with_built_ins_restored(user: &str) -> String {
    let hiding = declarations(user).into_iter().filter(|own| own.is_function && is_built_in(&own.name));
    let hiding: BTreeSet<String> = hiding.map(|own| own.name).collect();
    with_suffix(user, &hiding, "_of_user")
}

/// Adds a suffix to these names, except where they are those of a struct's members.
fn with_suffix(code: &str, names: &BTreeSet<String>, suffix: &str) -> String {
    let mut text = String::with_capacity(code.len());
    let mut in_struct = false;
    for (word, after) in words(code) {
        let is_member = text.ends_with('.') || in_struct && after == ":";
        let begins_line = text.is_empty() || text.ends_with('\n');
        in_struct = word == "struct" && begins_line || in_struct && after != "}";
        text.extend([word, if names.contains(word) && !is_member { suffix } else { "" }, after]);
    }
    text
}

pub fn declares(text: &str, name: &str) -> bool {
    declared(text).contains(name)
}

/// The user's text comes first, so that it keeps its line numbers.
pub fn joined(user: &str, ours: &str) -> String {
    let mut shared = &declared(user) & &declared(ours);
    shared.remove("main");
    format!("{}\n{}", with_built_ins_restored(user), with_suffix(ours, &shared, "_of_whorls"))
}

#[cfg(test)]
#[test]
fn only_the_names_that_both_declare_give_way() {
    let user = "// fn kept /*\n/* τ /* { */\nfn kept() {} // */\nfn width(a: f32) { const local = 1; }\nvar<private> here: u32;";
    let ours = "struct Cell { width: f32 }\nfn width(local: Cell) { kept(local.width, here); }\nfn kept() {}\nvar<private> here: u32;";
    let renamed = ours.replace("fn width", "fn width_of_whorls").replace("here", "here_of_whorls");
    assert_eq!(joined(user, ours), format!("{user}\n{renamed}"));
}

#[cfg(test)]
#[test]
fn a_users_name_cannot_hide_one_of_wgsls_own() {
    let ours = "fn ours(a: f32) -> f32 { return max(sign(a), 0.0); }";
    let function = "fn sign(a: f32) -> f32 { return 1.0; }\nfn mine() -> f32 { return sign(0.0); }";
    assert_eq!(joined(function, ours), format!("{}\n{ours}", function.replace("sign", "sign_of_user")));
    let values = "const step = 1.0;\n/* two\nlines */\nconst max = 2.0;";
    let taken = taken_name(values, &joined(values, ours)).unwrap();
    assert_eq!((taken.name.as_str(), taken.line), ("max", 4));
}

//! Joins a user's WGSL to ours. WGSL has no namespaces, so where both declare a name, ours gives way. A user's file
//! thus keeps compiling whatever names later kernels bring.

use std::collections::BTreeSet;

const DECLARING_KEYWORDS: [&str; 6] = ["fn", "const", "var", "struct", "alias", "override"];
const LOOP_KEYWORDS: [&str; 3] = ["for", "while", "loop"];

/// A name that is declared outside all braces.
pub struct GlobalName {
    pub name: String,
    /// Counted from 1.
    pub line: usize,
    is_function: bool,
}

fn is_separator(letter: char) -> bool {
    !letter.is_alphanumeric() && letter != '_'
}

/// Each word, with the one character that follows it. Between two separators there is an empty word.
fn words(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split_inclusive(is_separator).map(|piece| {
        let word = piece.trim_end_matches(is_separator);
        piece.split_at(word.len())
    })
}

/// Puts blanks in the place of comments. Lines keep their numbers.
pub fn without_comments(text: &str) -> String {
    let mut code = String::new();
    let mut rest = text;
    // Block comments nest in WGSL.
    let mut open_blocks = 0;
    while let Some(letter) = rest.chars().next() {
        let mut length = letter.len_utf8();
        let mut kept = ' ';
        if open_blocks == 0 && rest.starts_with("//") {
            length = rest.find('\n').unwrap_or(rest.len());
        } else if rest.starts_with("/*") {
            length = 2;
            open_blocks += 1;
        } else if open_blocks > 0 && rest.starts_with("*/") {
            length = 2;
            open_blocks -= 1;
        } else if open_blocks == 0 || letter == '\n' {
            kept = letter;
        }
        code.push(kept);
        rest = &rest[length..];
    }
    code
}

fn global_names(text: &str) -> Vec<GlobalName> {
    let mut found = Vec::new();
    let mut line = 1;
    let mut open_braces = 0;
    // The keyword whose name is still to come, perhaps after a template such as `<private>`.
    let mut keyword = None;
    let mut in_template = false;
    let code = without_comments(text);
    for (word, after) in words(&code) {
        if keyword.is_some() && !in_template && !word.is_empty() {
            found.push(GlobalName { name: word.to_owned(), line, is_function: keyword == Some("fn") });
            keyword = None;
        }
        if open_braces == 0 && keyword.is_none() && DECLARING_KEYWORDS.contains(&word) {
            keyword = Some(word);
        }
        match after {
            "<" => in_template = keyword.is_some(),
            ">" => in_template = false,
            "{" => open_braces += 1,
            "}" => open_braces -= 1,
            "\n" => line += 1,
            _ => {}
        }
    }
    found
}

fn declared(text: &str) -> BTreeSet<String> {
    global_names(text).into_iter().map(|global| global.name).collect()
}

pub fn has_loop(text: &str) -> bool {
    words(&without_comments(text)).any(|(word, _)| LOOP_KEYWORDS.contains(&word))
}

fn is_built_in(name: &str) -> bool {
    naga::keywords::wgsl::BUILTIN_IDENTIFIERS.contains(&name)
}

/// The first value or type of the user's that hides one of WGSL's own names from the rest of the `kernel`.
pub fn taken_name(user: &str, kernel: &str) -> Option<GlobalName> {
    let our_lines: Vec<&str> = kernel.lines().skip(user.lines().count()).collect();
    let ours = without_comments(&our_lines.join("\n"));
    let is_called = |name: &str| words(&ours).any(|(word, after)| word == name && ["(", "<"].contains(&after));
    global_names(user)
        .into_iter()
        .find(|global| !global.is_function && is_built_in(&global.name) && is_called(&global.name))
}

/// A user's function that has the name of one of WGSL's own, such as `sign`, would replace it in our code too.
fn with_built_ins_restored(user: &str) -> String {
    let hiding: BTreeSet<String> = global_names(user)
        .into_iter()
        .filter(|global| global.is_function && is_built_in(&global.name))
        .map(|global| global.name)
        .collect();
    with_suffix(user, &hiding, "_of_user")
}

/// Adds a suffix to these names, except where they are those of a struct's members.
fn with_suffix(code: &str, names: &BTreeSet<String>, suffix: &str) -> String {
    let mut text = String::with_capacity(code.len());
    let mut in_struct = false;
    for (word, after) in words(code) {
        let is_member = text.ends_with('.') || (in_struct && after == ":");
        let begins_line = text.is_empty() || text.ends_with('\n');
        if word == "struct" && begins_line {
            in_struct = true;
        } else if after == "}" {
            in_struct = false;
        }
        text += word;
        if names.contains(word) && !is_member {
            text += suffix;
        }
        text += after;
    }
    text
}

/// The user's text comes first, so that it keeps its line numbers.
pub fn joined(user: &str, ours: &str) -> String {
    let mut declared_by_both = &declared(user) & &declared(ours);
    // The entry point must keep its name.
    declared_by_both.remove("main");
    let user = with_built_ins_restored(user);
    let ours = with_suffix(ours, &declared_by_both, "_of_whorls");
    format!("{user}\n{ours}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_names_that_both_declare_give_way() {
        let user = "// fn kept /*\n\
                    /* τ /* { */\n\
                    fn kept() {} // */\n\
                    fn width(a: f32) { const local = 1; }\n\
                    var<private> here: u32;";
        let ours = "struct Cell { width: f32 }\n\
                    fn width(local: Cell) { kept(local.width, here); }\n\
                    fn kept() {}\n\
                    var<private> here: u32;";
        let renamed = ours.replace("fn width", "fn width_of_whorls").replace("here", "here_of_whorls");
        assert_eq!(joined(user, ours), format!("{user}\n{renamed}"));
    }

    #[test]
    fn a_users_name_cannot_hide_one_of_wgsls_own() {
        let ours = "fn ours(a: f32) -> f32 { return max(sign(a), 0.0); }";
        let function = "fn sign(a: f32) -> f32 { return 1.0; }\nfn mine() -> f32 { return sign(0.0); }";
        let renamed = function.replace("sign", "sign_of_user");
        assert_eq!(joined(function, ours), format!("{renamed}\n{ours}"));

        let values = "const step = 1.0;\n/* two\nlines */\nconst max = 2.0;";
        let taken = taken_name(values, &joined(values, ours)).unwrap();
        assert_eq!(taken.name, "max");
        assert_eq!(taken.line, 4);
    }
}

//! Limits how deep a user's WGSL is. The shader translator recurses once for each operator of a chain and for each
//! `else if`, and a stack that overflows takes the whole process with it.

use super::program::Program;
use crate::error::{Error, Result};

const MOST_OPERATORS: usize = 3000;
const MOST_BRANCHES: usize = 1000;
/// The stack of a thread that translates code within those limits, even in a debug build.
pub const TRANSLATOR_STACK_BYTES: usize = 64 << 20;

/// What is open within one pair of brackets.
#[derive(Default)]
struct Level {
    /// The operators of the expression so far that bind less than a product does, and the others in its last term.
    between_terms: usize,
    in_term: usize,
    /// The depth of the deepest brackets in the last term, and of the deepest term.
    inner: usize,
    deepest_term: usize,
    /// That of the deepest expression that has ended.
    ended: usize,
    branches: usize,
}

impl Level {
    fn end_term(&mut self) {
        self.deepest_term = self.deepest_term.max(self.in_term + self.inner);
        self.in_term = 0;
        self.inner = 0;
    }

    fn depth(&self) -> usize {
        self.ended.max(self.between_terms + self.deepest_term.max(self.in_term + self.inner))
    }
}

/// Words, numbers with their exponents, and single other characters, without blanks.
fn tokens(mut code: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        code = code.trim_start();
        let first = code.chars().next()?;
        let mut last = first;
        let ends = |letter: char| {
            let is_of_number =
                first.is_ascii_digit() && (letter == '.' || "+-".contains(letter) && "eE".contains(last));
            last = letter;
            !(letter.is_alphanumeric() || letter == '_' || is_of_number)
        };
        // In hexadecimal an e is a digit, and a sign after it is an operator.
        let is_hexadecimal = code.starts_with("0x") || code.starts_with("0X");
        let end = if is_hexadecimal { code.find(|letter: char| !letter.is_alphanumeric()) } else { code.find(ends) };
        let (token, rest) = code.split_at(end.unwrap_or(code.len()).max(first.len_utf8()));
        code = rest;
        Some(token)
    })
}

/// Refuses code whose trees are too deep.
pub fn check(text: &str) -> Result<()> {
    let code = super::user_code::without_comments(text);
    let mut outer: Vec<Level> = Vec::new();
    let mut level = Level::default();
    let mut previous = ";";
    // Those of all levels that are open, since an `else if` holds the blocks after it.
    let mut branches = 0;
    for token in tokens(&code) {
        let follows_value = previous.ends_with(|letter: char| letter.is_alphanumeric() || "_.)]".contains(letter));
        match token {
            "(" | "[" | "{" => outer.push(std::mem::take(&mut level)),
            ")" | "]" | "}" => {
                let closed = std::mem::replace(&mut level, outer.pop().unwrap_or_default());
                branches -= closed.branches;
                level.inner = level.inner.max(closed.depth());
                level.in_term += usize::from(token != "}");
            }
            "," | ";" => level = Level { ended: level.depth(), branches: level.branches, ..Level::default() },
            "if" if previous == "else" => {
                level = Level { ended: level.depth(), branches: level.branches + 1, ..Level::default() };
                branches += 1;
            }
            "if" | "fn" | "case" => {
                branches -= level.branches;
                level = Level { ended: level.depth(), ..Level::default() };
            }
            "+" | "-" | "&" | "|" | "^" | "<" | ">" if follows_value => {
                level.end_term();
                level.between_terms += 1;
            }
            "-" | "&" | "*" | "/" | "%" | "." | "!" | "~" => level.in_term += 1,
            _ => {}
        }
        if level.depth() > MOST_OPERATORS {
            return Err(Error::input(format!(
                "an expression chains more than the limit of {MOST_OPERATORS} operators. Split it with `let`, or loop over an array \
                 of `model.data`"
            )));
        } else if branches > MOST_BRANCHES {
            return Err(Error::input(format!(
                "it chains more than the limit of {MOST_BRANCHES} `else if`. Use `switch`"
            )));
        }
        previous = token;
    }
    Ok(())
}

impl Program {
    /// Does work that translates the kernels. If they hold a user's code, that is on threads with room for it.
    pub(super) fn with_room<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let has_user_code = self.shaders.iter().any(|shader| shader.always_checked);
        match has_user_code.then(|| rayon::ThreadPoolBuilder::new().stack_size(TRANSLATOR_STACK_BYTES).build()) {
            Some(Ok(pool)) => pool.install(work),
            _ => work(),
        }
    }
}

#[cfg(test)]
#[test]
fn chains_are_counted_through_brackets_and_not_across_statements() {
    let passes = |parts: &[(&str, usize)]| {
        check(&parts.iter().map(|(part, count)| part.repeat(*count)).collect::<String>()).is_ok()
    };
    assert!(passes(&[("a", 1), (" + -1.5e-3 * cell.width", 2900)]) && !passes(&[("a", 1), (" + b", 3001)]));
    assert!(passes(&[("let a = b + c * d;", 20_000)]) && passes(&[("f(", 1), ("-a + b, ", 20_000), (")", 1)]));
    assert!(passes(&[("if a < b { c = 1; }", 5000)]) && passes(&[("// + a\n", 5000)]));
    for link in [" * b", ".xyz", "[0]", " && b", "+0xe"] {
        assert!(!passes(&[("0xe", 1), (link, 3001)]), "{link}");
    }
    assert!(!passes(&[("- ", 3001)]) && !passes(&[("(a", 1), (" + b", 2000), (")", 1), (" + c", 2000)]));
    assert!(
        passes(&[("if a {}", 1), (" else if b { c; }", 1000)])
            && !passes(&[("if a {}", 1), (" else if b { c; }", 1001)])
    );
}

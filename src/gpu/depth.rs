//! Limits how deep a user's WGSL is. The shader translator recurses once for each operator of a chain and for each
//! `else if`, and a stack that overflows takes the whole process with it.
//!
//! The depth is estimated from the tokens alone. An expression is taken as a sum of terms. Its tree is then at most as
//! deep as the count of operators between the terms, plus the depth of its deepest term.

use super::tokens::tokens;
use crate::error::{Error, Result};

const MOST_OPERATORS: usize = 3000;
const MOST_BRANCHES: usize = 1000;
/// The stack of a thread that translates code within those limits, even in a debug build.
pub const TRANSLATOR_STACK_BYTES: usize = 64 << 20;

/// What has been read within one pair of brackets.
#[derive(Default)]
struct BracketLevel {
    /// The operators of the present expression that bind less than a product does.
    operators_between_terms: usize,
    /// The other operators, of its present term only.
    operators_in_term: usize,
    /// The depth of the deepest brackets in the present term.
    deepest_brackets: usize,
    /// The depth of the deepest term that has ended in the present expression.
    deepest_term: usize,
    /// The depth of the deepest expression that has ended.
    deepest_expression: usize,
    /// The `else if` of the present chain.
    branches: usize,
}

impl BracketLevel {
    fn term_depth(&self) -> usize {
        self.deepest_term.max(self.operators_in_term + self.deepest_brackets)
    }

    fn depth(&self) -> usize {
        self.deepest_expression.max(self.operators_between_terms + self.term_depth())
    }

    fn end_term(&mut self) {
        self.deepest_term = self.term_depth();
        self.operators_in_term = 0;
        self.deepest_brackets = 0;
    }

    fn end_expression(&mut self) {
        *self = Self { deepest_expression: self.depth(), branches: self.branches, ..Self::default() };
    }
}

/// The brackets that are open at some token.
#[derive(Default)]
struct OpenBrackets {
    outer: Vec<BracketLevel>,
    innermost: BracketLevel,
    /// Those of all levels together, since an `else if` holds the blocks after it.
    branches: usize,
}

impl OpenBrackets {
    fn read(&mut self, token: &str, previous: &str) {
        let level = &mut self.innermost;
        match token {
            "(" | "[" | "{" => self.outer.push(std::mem::take(level)),
            ")" | "]" | "}" => {
                let closed = std::mem::replace(level, self.outer.pop().unwrap_or_default());
                self.branches -= closed.branches;
                level.deepest_brackets = level.deepest_brackets.max(closed.depth());
                // A call or an index is an operator too.
                if token != "}" {
                    level.operators_in_term += 1;
                }
            }
            "," | ";" => level.end_expression(),
            "if" if previous == "else" => {
                level.end_expression();
                level.branches += 1;
                self.branches += 1;
            }
            "if" | "fn" | "case" => {
                level.end_expression();
                self.branches -= level.branches;
                level.branches = 0;
            }
            "+" | "-" | "&" | "|" | "^" | "<" | ">" if ends_value(previous) => {
                level.end_term();
                level.operators_between_terms += 1;
            }
            "-" | "&" | "*" | "/" | "%" | "." | "!" | "~" => level.operators_in_term += 1,
            _ => {}
        }
    }
}

/// Whether an operator after this token has two operands.
fn ends_value(token: &str) -> bool {
    token.ends_with(|letter: char| letter.is_alphanumeric() || "_.)]".contains(letter))
}

/// Refuses code whose trees are too deep.
pub fn check(text: &str) -> Result<()> {
    let tokens = tokens(text);
    let mut brackets = OpenBrackets::default();
    let mut previous = ";";
    for token in tokens.iter().map(|token| token.text.as_str()) {
        brackets.read(token, previous);
        if brackets.innermost.depth() > MOST_OPERATORS {
            return Err(Error::input(format!(
                "an expression chains more than the limit of {MOST_OPERATORS} operators. Split it with `let`, or loop \
                 over an array of `model.data`"
            )));
        }
        if brackets.branches > MOST_BRANCHES {
            let message = format!("it chains more than the limit of {MOST_BRANCHES} `else if`. Use `switch`");
            return Err(Error::input(message));
        }
        previous = token;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether code passes that has each of these parts so many times.
    fn passes(parts: &[(&str, usize)]) -> bool {
        let code: String = parts.iter().map(|(part, count)| part.repeat(*count)).collect();
        check(&code).is_ok()
    }

    #[test]
    fn every_kind_of_operator_counts_towards_a_chain() {
        assert!(passes(&[("a", 1), (" + -1.5e-3 * cell.width", 2900)]));
        assert!(!passes(&[("a", 1), (" + b", 3001)]));
        assert!(!passes(&[("- ", 3001)]));
        for link in [" * b", ".xyz", "[0]", " && b", "+0xe"] {
            assert!(!passes(&[("0xe", 1), (link, 3001)]), "{link}");
        }
    }

    #[test]
    fn chains_are_counted_through_brackets_and_not_across_statements() {
        assert!(!passes(&[("(a", 1), (" + b", 2000), (")", 1), (" + c", 2000)]));
        assert!(passes(&[("let a = b + c * d;", 20_000)]));
        assert!(passes(&[("f(", 1), ("-a + b, ", 20_000), (")", 1)]));
        assert!(passes(&[("if a < b { c = 1; }", 5000)]));
        assert!(passes(&[("// + a\n", 5000)]));
    }

    #[test]
    fn a_chain_of_branches_is_limited() {
        assert!(passes(&[("if a {}", 1), (" else if b { c; }", 1000)]));
        assert!(!passes(&[("if a {}", 1), (" else if b { c; }", 1001)]));
    }
}

//! Cuts a user's WGSL into tokens.

use super::user_code::without_comments;

/// A word, a number with its exponent, or any other single character.
pub struct Token {
    pub text: String,
    /// Counted from 1.
    pub line: usize,
}

/// The bytes of the word or the number with which `code` begins, or 0 if it begins with neither.
fn word_length(code: &str) -> usize {
    // In hexadecimal an e is a digit, and a sign after it is an operator.
    if code.starts_with("0x") || code.starts_with("0X") {
        return code.find(|letter: char| !letter.is_alphanumeric()).unwrap_or(code.len());
    }
    let is_number = code.starts_with(|letter: char| letter.is_ascii_digit());
    for (place, letter) in code.char_indices() {
        let belongs = match letter {
            '.' => is_number,
            '+' | '-' => is_number && code[..place].ends_with(['e', 'E']),
            _ => letter.is_alphanumeric() || letter == '_',
        };
        if !belongs {
            return place;
        }
    }
    code.len()
}

/// Those of a text, without its blanks and its comments.
pub fn tokens(text: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    for (line, code) in (1..).zip(without_comments(text).lines()) {
        let mut rest = code.trim_start();
        while let Some(first) = rest.chars().next() {
            let (token, after) = rest.split_at(word_length(rest).max(first.len_utf8()));
            tokens.push(Token { text: token.to_owned(), line });
            rest = after.trim_start();
        }
    }
    tokens
}

//! Cuts a formula into numbers, names and symbols.

use super::Mistake;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(f64),
    Name(String),
    /// One of `+ - * / ^ ( ) ,`.
    Symbol(char),
    End,
}

/// A token, and the index of its first character.
pub type PlacedToken = (Token, usize);

/// The index of the first character from `start` on that does not belong.
fn end_of(letters: &[char], start: usize, belongs: impl Fn(char) -> bool) -> usize {
    (start..letters.len()).find(|&index| !belongs(letters[index])).unwrap_or(letters.len())
}

fn end_of_number(letters: &[char], start: usize) -> usize {
    let end = end_of(letters, start, |letter| letter.is_ascii_digit() || letter == '.');
    let exponent = match letters[end..] {
        ['e' | 'E', '+' | '-', digit, ..] if digit.is_ascii_digit() => end + 2,
        ['e' | 'E', digit, ..] if digit.is_ascii_digit() => end + 1,
        _ => return end,
    };
    end_of(letters, exponent, |letter| letter.is_ascii_digit())
}

/// The token that begins at `start`, and the index after it.
fn token_at(letters: &[char], start: usize) -> Result<(Token, usize), Mistake> {
    let text_to = |end: usize| String::from_iter(&letters[start..end]);
    match letters[start..] {
        // Python and Fortran write a power so.
        ['*', '*', ..] => Ok((Token::Symbol('^'), start + 2)),
        [symbol @ ('+' | '-' | '*' | '/' | '^' | '(' | ')' | ','), ..] => Ok((Token::Symbol(symbol), start + 1)),
        // A formula that is copied from a paper has this minus.
        ['−', ..] => Ok((Token::Symbol('-'), start + 1)),
        ['π', ..] => Ok((Token::Name("pi".to_owned()), start + 1)),
        ['0'..='9', ..] | ['.', '0'..='9', ..] => {
            let end = end_of_number(letters, start);
            match text_to(end).parse::<f64>() {
                Ok(number) if number.is_finite() => Ok((Token::Number(number), end)),
                _ => Err(Mistake::new(start, "this is no finite number. Write one such as 0.5 or 1e-3")),
            }
        }
        ['a'..='z' | 'A'..='Z', ..] => {
            let end = end_of(letters, start, |letter| letter.is_ascii_alphanumeric() || letter == '_');
            Ok((Token::Name(text_to(end)), end))
        }
        _ => {
            let message =
                format!("{:?} has no meaning here. Use only + - * / ^, round brackets and bare names", letters[start]);
            Err(Mistake::new(start, message))
        }
    }
}

/// The last token is `Token::End`.
pub fn tokens(letters: &[char]) -> Result<Vec<PlacedToken>, Mistake> {
    let mut found = Vec::new();
    let mut start = end_of(letters, 0, char::is_whitespace);
    while start < letters.len() {
        let (token, end) = token_at(letters, start)?;
        found.push((token, start));
        start = end_of(letters, end, char::is_whitespace);
    }
    found.push((Token::End, letters.len()));
    Ok(found)
}

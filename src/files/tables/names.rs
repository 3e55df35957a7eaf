//! The form in which the names of columns are compared.

/// What LaTeX and the brackets of a mean add to a name.
const TYPESETTING: &str = "_^{}$\\<>⟨⟩";

/// A name without its unit, case, blanks and typesetting: `$U^{+}$ [-]` is `u+`.
pub fn plain(name: &str) -> String {
    let name = name.to_lowercase();
    without_unit(without_column_number(&name))
        .replace(|letter: char| letter.is_whitespace() || TYPESETTING.contains(letter), "")
        .replace("plus", "+")
        .replace('⁺', "+")
        .replace(['′', '’'], "'")
        .replace('−', "-")
}

/// Some headers number their names, as in `1:y+ 2:U+`.
fn without_column_number(name: &str) -> &str {
    match name.split_once(':') {
        Some((number, rest)) if number.parse::<u32>().is_ok() => rest,
        _ => name,
    }
}

fn without_unit(name: &str) -> String {
    let (before, rest) = name.split_once(['[', '(']).unwrap_or((name, ""));
    let (inside, after) = rest.split_once([']', ')']).unwrap_or((rest, ""));
    // A formula goes on after its brackets, as `E(k) k^(5/3)` does.
    if after.trim_start().starts_with(|letter: char| letter.is_alphanumeric() || "*/·".contains(letter)) {
        return name.to_owned();
    }
    // The brackets hold a part of the name in `U (rms)` and `mean(u)`.
    match inside.trim() {
        word @ ("rms" | "mean" | "u" | "v" | "w") => format!("{before}{word}"),
        _ => before.to_owned(),
    }
}

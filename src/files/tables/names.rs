//! The form in which the names of columns are compared.

/// A name without its unit, case, blanks and typesetting: `$U^{+}$ [-]` is `u+`.
pub fn plain(name: &str) -> String {
    let name = name.to_lowercase();
    let name =
        name.split_once(':').filter(|(number, _)| number.parse::<u32>().is_ok()).map_or(&*name, |(_, rest)| rest);
    let (before, rest) = name.split_once(['[', '(']).unwrap_or((name, ""));
    let (inside, after) = rest.split_once([']', ')']).unwrap_or((rest, ""));
    // Brackets hold more than a unit in `U (rms)`, `mean(u)` and `E(k) k^(5/3)`.
    let bare = match inside.trim() {
        _ if after.trim_start().starts_with(|letter: char| letter.is_alphanumeric() || "*/·".contains(letter)) => {
            name.to_owned()
        }
        word @ ("rms" | "mean" | "u" | "v" | "w") => format!("{before}{word}"),
        _ => before.to_owned(),
    };
    let bare = bare.replace(|letter: char| letter.is_whitespace() || "_^{}$\\<>⟨⟩".contains(letter), "");
    bare.replace("plus", "+").replace('⁺', "+").replace(['′', '’'], "'").replace('−', "-")
}

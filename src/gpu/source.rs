//! Assembles WGSL from the embedded files.
//!
//! A file begins with a header. `#import path` brings in another file, `#options` lists the flags that its `#if` may
//! test, `#binds` the arrays that it loads and stores, and `#needs` the other names that Rust or another file of the
//! kernel defines. `scripts/check_shaders.py` holds each file to its header.
//!
//! Below that come `#if FLAG`, `#else` and `#endif`; and `#unroll COUNT` to `#endunroll`, which repeats its lines with
//! `tile` counting from 0, so that arrays indexed by it stay in registers.

use include_dir::{Dir, include_dir};

static SHADERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/shaders");

/// Begins a comment that tells where the next line comes from, as in `// from shaders/gpu/copy.wgsl:7`.
const MARK: &str = "// from ";
/// Stands before the code that Rust writes.
pub const GENERATED: &str = "// from Rust\n";

/// A WGSL abstract float that keeps every bit of `value`.
pub fn literal(value: f64) -> String {
    format!("{value:e}")
}

fn embedded(path: &str) -> Option<&'static str> {
    SHADERS.get_file(format!("{path}.wgsl"))?.contents_utf8()
}

/// The file and the line that a line of assembled text comes from. Lines count from 1.
pub fn origin(text: &str, line: usize) -> Option<String> {
    let mut last_mark = None;
    for (number, content) in (1..=line).zip(text.lines()) {
        if let Some(place) = content.strip_prefix(MARK) {
            last_mark = Some((number, place));
        }
    }
    let (line_of_mark, place) = last_mark?;
    // A mark itself is from no file, and a user's comment may look like one. So every step here may fail.
    let (file, first_line) = place.rsplit_once(':')?;
    let lines_between = (line - line_of_mark).checked_sub(1)?;
    let line_in_file = first_line.parse::<usize>().ok()?.checked_add(lines_between)?;
    Some(format!("{file}, line {line_in_file}"))
}

/// The lines of assembled text that come from the files whose paths begin with `shaders/{start}`.
pub fn lines_from<'a>(text: &'a str, start: &'a str) -> impl Iterator<Item = &'a str> {
    let mut lines = Vec::new();
    let mut is_wanted = false;
    for line in text.lines() {
        if let Some(place) = line.strip_prefix(MARK) {
            is_wanted = place.trim_start_matches("shaders/").starts_with(start);
        } else if is_wanted {
            lines.push(line);
        }
    }
    lines.into_iter()
}

/// The lines of one file under some flags, without those of its imports.
pub fn own_lines(path: &str, flags: &[&'static str]) -> Vec<String> {
    let flags: Vec<(&str, bool)> = flags.iter().map(|&flag| (flag, true)).collect();
    let mut assembler = Assembler::new(&flags, &[]);
    assembler.import(path).expect("an embedded file");
    lines_from(&assembler.text, path).map(str::to_owned).collect()
}

pub struct Assembler<'a> {
    flags: &'a [(&'static str, bool)],
    counts: &'a [(&'static str, u32)],
    /// Finds a file's text.
    read: fn(&str) -> Option<&'static str>,
    imported: Vec<String>,
    /// The options of every file so far.
    pub options: Vec<&'static str>,
    pub text: String,
}

/// What the directives of one file have set up so far.
#[derive(Default)]
struct DirectiveState {
    options: Vec<&'static str>,
    /// For each open `#if`, whether its present branch is taken.
    branches_taken: Vec<bool>,
    unroll: Option<OpenUnroll>,
}

impl DirectiveState {
    /// Whether the present line belongs to the kernel.
    fn is_active(&self) -> bool {
        !self.branches_taken.contains(&false)
    }
}

struct OpenUnroll {
    count: u32,
    /// Where its body begins in the assembled text.
    start: usize,
}

impl<'a> Assembler<'a> {
    pub fn new(flags: &'a [(&'static str, bool)], counts: &'a [(&'static str, u32)]) -> Self {
        Self { flags, counts, read: embedded, imported: Vec::new(), options: Vec::new(), text: String::new() }
    }

    /// Appends `shaders/{path}.wgsl`, unless it is there already. An error names the file and the line.
    pub fn import(&mut self, path: &str) -> Result<(), String> {
        if self.imported.iter().any(|known| known == path) {
            return Ok(());
        }
        self.imported.push(path.to_owned());
        let file = format!("shaders/{path}.wgsl");
        let source = (self.read)(path).ok_or_else(|| format!("there is no {file}"))?;

        let mut state = DirectiveState::default();
        let mut last_copied = None;
        for (number, line) in (1..).zip(source.lines()) {
            if let Some(directive) = line.trim().strip_prefix('#') {
                self.obey(directive, &mut state).map_err(|fault| format!("{file}, line {number}: {fault}"))?;
            } else if state.is_active() {
                if last_copied != Some(number - 1) {
                    self.text += &format!("{MARK}{file}:{number}\n");
                }
                self.text += line;
                self.text += "\n";
                last_copied = Some(number);
            }
        }
        if !state.branches_taken.is_empty() || state.unroll.is_some() {
            return Err(format!("{file}: an #if or an #unroll is not closed"));
        }
        Ok(())
    }

    fn obey(&mut self, directive: &'static str, state: &mut DirectiveState) -> Result<(), String> {
        match directive.split_once(' ').unwrap_or((directive, "")) {
            ("options", flags) => {
                state.options.extend(flags.split_whitespace());
                self.options.extend(flags.split_whitespace());
            }
            ("if", flag) => {
                if !state.options.contains(&flag) {
                    return Err(format!("`{flag}` is not among the file's #options"));
                }
                state.branches_taken.push(self.flags.contains(&(flag, true)));
            }
            ("else", "") => {
                let is_taken = state.branches_taken.pop().ok_or("#else follows no #if")?;
                state.branches_taken.push(!is_taken);
            }
            ("endif", "") => {
                state.branches_taken.pop().ok_or("#endif follows no #if")?;
            }
            // Only the script that checks the headers reads these.
            ("binds" | "needs", _) => {}
            ("import" | "unroll" | "endunroll", _) if !state.is_active() => {}
            ("import", path) => self.import(path)?,
            ("unroll", count) => state.unroll = Some(OpenUnroll { count: self.count(count)?, start: self.text.len() }),
            ("endunroll", "") => {
                let unroll = state.unroll.take().ok_or("#endunroll follows no #unroll")?;
                self.repeat(unroll);
            }
            _ => return Err(format!("`#{directive}` is no directive")),
        }
        Ok(())
    }

    /// The value of one of the kernel's counts, or of a number.
    fn count(&self, name: &str) -> Result<u32, String> {
        match self.counts.iter().find(|(known, _)| *known == name) {
            Some(&(_, count)) => Ok(count),
            None => name.parse().map_err(|_| format!("`{name}` is no count that the kernel has")),
        }
    }

    /// Replaces the body of an `#unroll` with one block for each value of `tile`.
    fn repeat(&mut self, unroll: OpenUnroll) {
        let body = self.text.split_off(unroll.start);
        for tile in 0..unroll.count {
            self.text += &format!("    {{\n    const tile = {tile}u;\n{body}    }}\n");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assemble(path: &str) -> Result<String, String> {
        let mut assembler = Assembler::new(&[("SET", true)], &[]);
        assembler.read = |path| match path {
            "sound" => Some("#import other\n#options SET\n#if SET\nkept\n#else\nlost\n#endif\nlast"),
            "other" => Some("first\n#unroll 2\ntwice\n#endunroll"),
            "condition" => Some("#options SET\n#if SET\n#else\n#if STE\n#endif\n#endif"),
            "directive" => Some("code\n#improt other"),
            "import" => Some("#import ohter"),
            "open" => Some("#options SET\n#if SET"),
            _ => None,
        };
        assembler.import(path)?;
        Ok(assembler.text)
    }

    /// The origin of each line of `text` that is `word`.
    fn origins(text: &str, word: &str) -> Vec<String> {
        let matching = (1..).zip(text.lines()).filter(|(_, line)| *line == word);
        matching.filter_map(|(number, _)| origin(text, number)).collect()
    }

    #[test]
    fn every_line_has_its_place() {
        let text = assemble("sound").unwrap();
        assert_eq!(origins(&text, "twice"), ["shaders/other.wgsl, line 3"; 2]);
        assert_eq!(origins(&text, "kept"), ["shaders/sound.wgsl, line 4"]);
        assert!(origins(&text, "lost").is_empty());
        assert_eq!(origins(&text, "last"), ["shaders/sound.wgsl, line 8"]);
    }

    #[test]
    fn a_misspelt_directive_or_condition_is_refused_with_its_place() {
        for (path, words) in [
            ("condition", "line 4: `STE`"),
            ("directive", "line 2: `#improt"),
            ("import", "line 1: there is no"),
            ("open", "not closed"),
        ] {
            assert!(assemble(path).unwrap_err().contains(words), "{path}");
        }
    }

    #[test]
    fn a_comment_that_looks_like_a_mark_gives_no_impossible_line() {
        assert_eq!(origin("// from a:0\ncode", 1), None);
        assert_eq!(origin(&format!("// from a:{}\ncode\ncode", usize::MAX), 3), None);
    }
}

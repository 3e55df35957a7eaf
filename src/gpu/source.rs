//! Assembles WGSL from the embedded files.
//!
//! A file begins with a header. `#import path` brings in another file, `#options` lists the flags that its `#if` may test,
//! `#binds` the arrays that it loads and stores, and `#needs` the other names that Rust or another file of the kernel
//! defines. `scripts/check_shaders.py` holds each file to its header.
//!
//! Below that come `#if FLAG`, `#else` and `#endif`; and `#unroll COUNT` to `#endunroll`, which repeats its lines with
//! `tile` counting from 0, so that arrays indexed by it stay in registers.

use include_dir::{Dir, include_dir};

static SHADERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/shaders");

/// Begins a comment that tells where the next line comes from.
const MARK: &str = "// from ";
/// Stands before the code that Rust writes.
pub const GENERATED: &str = "// from Rust\n";

/// A WGSL abstract float that keeps every bit of `value`.
pub fn literal(value: f64) -> String {
    format!("{value:e}")
}

pub fn embedded(path: &str) -> Option<&'static str> {
    SHADERS.get_file(format!("{path}.wgsl"))?.contents_utf8()
}

/// The file and the line that a line of assembled text comes from. Lines count from 1.
pub fn origin(text: &str, line: usize) -> Option<String> {
    let above = text.lines().take(line).zip(1..);
    let (mark, at) = above.filter_map(|(text, at)| Some((text.strip_prefix(MARK)?, at))).last()?;
    let (file, first) = mark.rsplit_once(':')?;
    // A mark itself is from no file, and a user's comment may look like one.
    let below_mark = (line - at).checked_sub(1)?;
    Some(format!("{file}, line {}", first.parse::<usize>().ok()?.checked_add(below_mark)?))
}

/// The lines of assembled text that come from the files whose paths begin with `shaders/{start}`.
pub fn lines_from<'a>(text: &'a str, start: &'a str) -> impl Iterator<Item = &'a str> {
    let mut is_own = false;
    text.lines().filter(move |line| {
        let mark = line.strip_prefix(MARK);
        is_own = mark.map_or(is_own, |place| place.trim_start_matches("shaders/").starts_with(start));
        is_own && mark.is_none()
    })
}

/// The lines of one file under a flag, without those of its imports.
pub fn own_lines(path: &str, flag: &'static str) -> Vec<String> {
    let flags = [(flag, true)];
    let mut files = Assembler::new(&flags, &[]);
    files.import(path).expect("an embedded file");
    lines_from(&files.text, path).map(str::to_owned).collect()
}

pub struct Assembler<'a> {
    flags: &'a [(&'static str, bool)],
    counts: &'a [(&'static str, u32)],
    /// Finds a file's text.
    files: fn(&str) -> Option<&'static str>,
    imported: Vec<String>,
    /// The options of every file so far.
    pub options: Vec<&'static str>,
    pub text: String,
}

/// How far the reading of one file has come.
#[derive(Default)]
struct Reading {
    options: Vec<&'static str>,
    conditions: Vec<bool>,
    /// The count and the start in the text.
    unrolling: Option<(u32, usize)>,
}

impl<'a> Assembler<'a> {
    pub fn new(flags: &'a [(&'static str, bool)], counts: &'a [(&'static str, u32)]) -> Self {
        Self { flags, counts, files: embedded, imported: Vec::new(), options: Vec::new(), text: String::new() }
    }

    /// Appends `shaders/{path}.wgsl`, unless it is there already. An error names the file and the line.
    pub fn import(&mut self, path: &str) -> Result<(), String> {
        if self.imported.iter().any(|known| known == path) {
            return Ok(());
        }
        self.imported.push(path.to_owned());
        let (file, mut reading, mut next) = (format!("shaders/{path}.wgsl"), Reading::default(), 0);
        for (line, number) in (self.files)(path).ok_or_else(|| format!("there is no {file}"))?.lines().zip(1..) {
            if let Some(directive) = line.trim().strip_prefix('#') {
                self.obey(directive, &mut reading).map_err(|fault| format!("{file}, line {number}: {fault}"))?;
            } else if !reading.conditions.contains(&false) {
                if std::mem::replace(&mut next, number + 1) != number {
                    self.text += &format!("{MARK}{file}:{number}\n");
                }
                self.text.extend([line, "\n"]);
            }
        }
        let is_closed = reading.conditions.is_empty() && reading.unrolling.is_none();
        is_closed.then_some(()).ok_or_else(|| format!("{file}: an #if or an #unroll is not closed"))
    }

    fn obey(&mut self, directive: &'static str, reading: &mut Reading) -> Result<(), String> {
        let active = !reading.conditions.contains(&false);
        match directive.split_once(' ').unwrap_or((directive, "")) {
            ("options", flags) => {
                reading.options.extend(flags.split_whitespace());
                self.options.extend(flags.split_whitespace());
            }
            ("if", flag) if reading.options.contains(&flag) => {
                reading.conditions.push(self.flags.contains(&(flag, true)))
            }
            ("if", flag) => return Err(format!("`{flag}` is not among the file's #options")),
            ("else", "") => *reading.conditions.last_mut().ok_or("#else follows no #if")? ^= true,
            ("endif", "") => drop(reading.conditions.pop().ok_or("#endif follows no #if")?),
            ("import", other) if active => self.import(other)?,
            ("unroll", name) if active => {
                let count = self.counts.iter().find(|(known, _)| *known == name).map(|(_, count)| *count);
                let count =
                    count.or(name.parse().ok()).ok_or_else(|| format!("`{name}` is no count that the kernel has"))?;
                reading.unrolling = Some((count, self.text.len()));
            }
            ("endunroll", "") if active => {
                let (count, start) = reading.unrolling.take().ok_or("#endunroll follows no #unroll")?;
                let body = self.text.split_off(start);
                self.text.extend((0..count).map(|tile| format!("    {{\n    const tile = {tile}u;\n{body}    }}\n")));
            }
            ("binds" | "needs" | "import" | "unroll" | "endunroll", _) => {}
            _ => return Err(format!("`#{directive}` is no directive")),
        }
        Ok(())
    }
}

#[cfg(test)]
#[test]
fn a_misspelt_directive_or_condition_and_every_line_have_their_place() {
    let assemble = |path: &str| {
        let mut assembler = Assembler::new(&[("SET", true)], &[]);
        assembler.files = |path| match path {
            "sound" => Some("#import other\n#options SET\n#if SET\nkept\n#else\nlost\n#endif\nlast"),
            "other" => Some("first\n#unroll 2\ntwice\n#endunroll"),
            "condition" => Some("#options SET\n#if SET\n#else\n#if STE\n#endif\n#endif"),
            "directive" => Some("code\n#improt other"),
            "import" => Some("#import ohter"),
            "open" => Some("#options SET\n#if SET"),
            _ => None,
        };
        assembler.import(path).map(|()| assembler.text)
    };
    let text = assemble("sound").unwrap();
    let places = |word: &str| {
        text.lines()
            .zip(1..)
            .filter(|(line, _)| *line == word)
            .filter_map(|(_, at)| origin(&text, at))
            .collect::<Vec<_>>()
    };
    assert_eq!(places("twice"), ["shaders/other.wgsl, line 3"; 2]);
    assert_eq!(
        [places("kept"), places("lost"), places("last")].concat(),
        ["shaders/sound.wgsl, line 4", "shaders/sound.wgsl, line 8"]
    );
    for (path, words) in [
        ("condition", "line 4: `STE`"),
        ("directive", "line 2: `#improt"),
        ("import", "line 1: there is no"),
        ("open", "not closed"),
    ] {
        assert!(assemble(path).unwrap_err().contains(words), "{path}");
    }
}

#[cfg(test)]
#[test]
fn a_comment_that_looks_like_a_mark_gives_no_impossible_line() {
    assert_eq!(origin("// from a:0\ncode", 1), None);
    assert_eq!(origin(&format!("// from a:{}\ncode\ncode", usize::MAX), 3), None);
}

//! Assembles WGSL from the embedded files.
//!
//! The directives are `#import path`; `#if FLAG`, `#else` and `#endif`; and `#unroll COUNT` to
//! `#endunroll`, which repeats its lines with `tile` counting from 0, so that arrays indexed by it stay in registers.

use include_dir::{Dir, include_dir};

static SHADERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/shaders");

/// A WGSL abstract float that keeps every bit of `value`.
pub fn literal(value: f64) -> String {
    format!("{value:e}")
}

pub struct Assembler<'a> {
    flags: &'a [&'static str],
    counts: &'a [(&'static str, u32)],
    imported: Vec<String>,
    pub text: String,
}

impl<'a> Assembler<'a> {
    pub fn new(flags: &'a [&'static str], counts: &'a [(&'static str, u32)]) -> Self {
        Self { flags, counts, imported: Vec::new(), text: String::new() }
    }

    /// Appends `shaders/{path}.wgsl`, unless it is there already.
    pub fn import(&mut self, path: &str) {
        if self.imported.iter().any(|known| known == path) {
            return;
        }
        self.imported.push(path.to_owned());
        let file = SHADERS.get_file(format!("{path}.wgsl")).and_then(|file| file.contents_utf8());
        let mut conditions: Vec<bool> = Vec::new();
        let mut unrolling = None;
        for line in file.unwrap_or_else(|| panic!("no shader {path} is embedded")).lines() {
            let directive = line.trim();
            if let Some(flag) = directive.strip_prefix("#if ") {
                conditions.push(self.flags.contains(&flag));
            } else if directive == "#else" {
                let taken = conditions.pop().expect("#else follows #if");
                conditions.push(!taken);
            } else if directive == "#endif" {
                conditions.pop();
            } else if conditions.contains(&false) {
                continue;
            } else if let Some(other) = directive.strip_prefix("#import ") {
                self.import(other);
            } else if let Some(name) = directive.strip_prefix("#unroll ") {
                let count = self.counts.iter().find(|(known, _)| *known == name).map(|(_, count)| *count);
                unrolling = count.or(name.parse().ok()).map(|count| (count, self.text.len()));
            } else if directive == "#endunroll" {
                let (count, start) = unrolling.take().expect("#endunroll follows #unroll with a known count");
                let body = self.text.split_off(start);
                self.text.extend((0..count).map(|tile| format!("    {{\n    const tile = {tile}u;\n{body}    }}\n")));
            } else {
                self.text.push_str(line);
                self.text.push('\n');
            }
        }
    }
}

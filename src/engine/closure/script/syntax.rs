//! The functions and the structs of a WGSL file, as far as its tokens show them. Mistakes of syntax are left to the
//! compiler.

use std::collections::HashMap;
use std::ops::Range;

use crate::gpu::{Token, tokens};

const DECLARING_KEYWORDS: [&str; 7] = ["let", "var", "const", "fn", "struct", "alias", "override"];

/// A member of a struct, or a parameter of a function.
pub struct TypedName {
    pub name: String,
    /// Without blanks.
    pub type_name: String,
    pub line: usize,
}

pub struct Function {
    pub name: String,
    pub line: usize,
    pub parameters: Vec<TypedName>,
    /// Empty if it returns nothing.
    pub result: String,
    /// Its place among the file's tokens.
    pub body: Range<usize>,
}

pub struct Struct {
    pub name: String,
    pub line: usize,
    pub members: Vec<TypedName>,
    body: Range<usize>,
}

pub struct SourceFile {
    pub tokens: Vec<Token>,
    pub functions: Vec<Function>,
    pub structs: Vec<Struct>,
}

fn joined(tokens: &[Token]) -> String {
    tokens.iter().map(|token| token.text.as_str()).collect()
}

/// The tokens between the first `opening` bracket from `start` on and its partner, or the file's end.
fn bracketed(tokens: &[Token], start: usize, opening: &str, closing: &str) -> Range<usize> {
    let mut depth = 0;
    let mut first = tokens.len();
    for (place, token) in tokens.iter().enumerate().skip(start) {
        if token.text == opening {
            first = first.min(place + 1);
            depth += 1;
        } else if token.text == closing && depth > 0 {
            depth -= 1;
            if depth == 0 {
                return first..place;
            }
        }
    }
    first..tokens.len()
}

/// Reads a list such as `a: real, b: array<real, 2>`.
fn typed_names(tokens: &[Token]) -> Vec<TypedName> {
    let mut depth = 0;
    let entries = tokens.split(|token| {
        match token.text.as_str() {
            "<" | "(" => depth += 1,
            ">" | ")" => depth -= 1,
            _ => {}
        }
        depth == 0 && token.text == ","
    });
    let mut names = Vec::new();
    for entry in entries {
        if let Some(colon) = entry.iter().position(|token| token.text == ":")
            && let Some(name) = entry[..colon].last()
        {
            names.push(TypedName { name: name.text.clone(), type_name: joined(&entry[colon + 1..]), line: name.line });
        }
    }
    names
}

impl SourceFile {
    pub fn read(source: &str) -> Self {
        let tokens = tokens(source);
        let mut functions = Vec::new();
        let mut structs = Vec::new();
        let mut place = 0;
        while let [keyword, name, ..] = &tokens[place..] {
            if keyword.text != "fn" && keyword.text != "struct" {
                place += 1;
                continue;
            }
            let body = bracketed(&tokens, place + 2, "{", "}");
            let head = &tokens[place + 2..body.start.saturating_sub(1).max(place + 2)];
            place = body.end;
            let line = name.line;
            let name = name.text.clone();
            if keyword.text == "struct" {
                structs.push(Struct { name, line, members: typed_names(&tokens[body.clone()]), body });
                continue;
            }
            let parameters = bracketed(head, 0, "(", ")");
            let result = joined(&head[parameters.end..]).trim_start_matches(")").trim_start_matches("->").to_owned();
            functions.push(Function { name, line, parameters: typed_names(&head[parameters]), result, body });
        }
        Self { tokens, functions, structs }
    }

    pub fn function(&self, name: &str) -> Option<&Function> {
        self.functions.iter().find(|function| function.name == name)
    }

    pub fn struct_named(&self, name: &str) -> Option<&Struct> {
        self.structs.iter().find(|declared| declared.name == name)
    }

    /// The text of the token so many places from another, or nothing beyond the file's ends.
    pub fn beside(&self, place: usize, offset: isize) -> &str {
        let token = place.checked_add_signed(offset).and_then(|place| self.tokens.get(place));
        token.map_or("", |token| &token.text)
    }

    pub fn places_of(&self, word: &str) -> impl Iterator<Item = usize> {
        (0..self.tokens.len()).filter(move |&place| self.tokens[place].text == word)
    }

    /// Whether the word at this place is a member, where a struct declares it or after a dot.
    pub fn is_member_at(&self, place: usize) -> bool {
        let is_in_struct = || self.structs.iter().any(|declared| declared.body.contains(&place));
        self.beside(place, -1) == "." || (self.beside(place, 1) == ":" && is_in_struct())
    }

    /// Whether the file gives a name to something of its own, in any scope.
    pub fn declares(&self, name: &str) -> bool {
        self.places_of(name).any(|place| {
            let follows_keyword = DECLARING_KEYWORDS.contains(&self.beside(place, -1));
            // As in `var<private> name`.
            let follows_address_space = self.beside(place, -1) == ">" && self.beside(place, -4) == "var";
            let is_parameter = self.beside(place, 1) == ":" && !self.is_member_at(place);
            follows_keyword || follows_address_space || is_parameter
        })
    }

    /// The places at which it uses a name that it leaves to whorls.
    pub fn free_uses(&self, name: &str) -> Vec<usize> {
        if self.declares(name) {
            return Vec::new();
        }
        self.places_of(name).filter(|&place| !self.is_member_at(place)).collect()
    }

    /// The places at which it takes a member of this name from anything but `parameters` or `diagnostics`.
    pub fn member_uses(&self, name: &str) -> Vec<usize> {
        let is_use = |&place: &usize| {
            self.beside(place, -1) == "." && !["parameters", "diagnostics"].contains(&self.beside(place, -2))
        };
        self.places_of(name).filter(is_use).collect()
    }

    /// The bodies of these functions, and of all that they call.
    pub fn bodies_reached_from(&self, roots: &[&str]) -> Vec<Range<usize>> {
        let mut unreached: HashMap<&str, &Function> =
            self.functions.iter().map(|function| (function.name.as_str(), function)).collect();
        let mut pending: Vec<&Function> = roots.iter().filter_map(|root| unreached.remove(root)).collect();
        let mut bodies = Vec::new();
        while let Some(function) = pending.pop() {
            bodies.push(function.body.clone());
            for place in function.body.clone().filter(|&place| self.beside(place, 1) == "(") {
                pending.extend(unreached.remove(self.beside(place, 0)));
            }
        }
        bodies
    }
}

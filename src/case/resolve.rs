//! Checks each key of a document against the tables in `sections`, and fills in the defaults.

use serde_json::{Map, Value, json};

use super::{Document, builtin, derived, scalars, sections};
use crate::case::syntax::keys::{Key, Kind, choose, join, suggestion};
use crate::case::syntax::text::excerpt;
use crate::engine::closure::{CLOSURES, Closure};
use crate::engine::spec::MOST_SCALARS;
use crate::error::Result;

struct Resolver<'a> {
    document: &'a Document,
    /// The solver's index, on which some defaults depend. `solver` is read before any of them.
    solver: usize,
    /// The closure, which is read before the scalars.
    closure: &'static Closure,
}

/// A key as it is written, and as the tables in `sections` know it, which is without a scalar's name.
#[derive(Default)]
struct Place {
    path: String,
    section: String,
}

impl Place {
    fn below(&self, key: &str) -> Self {
        Self { path: join(&self.path, key), section: join(&self.section, key) }
    }
}

/// The whole case in plain values, and its closure.
pub struct ResolvedCase {
    pub value: Value,
    pub closure: &'static Closure,
}

pub fn resolve(document: &Document) -> Result<ResolvedCase> {
    let mut resolver = Resolver { document, solver: 0, closure: &CLOSURES[0] };
    let mut case = resolver.object(&Place::default(), &document.value, &sections::CASE, Some("$schema"))?;
    case.retain(|key, value| key != "scalars" || *value != json!({}));
    if !case.contains_key("name") {
        case.shift_insert(0, "name".into(), document.stem.as_str().into());
    }
    let mut case = Value::Object(case);
    derived::fill_defaults(&mut case, &document.value);
    Ok(ResolvedCase { value: case, closure: resolver.closure })
}

/// Says what is wrong with a reference's `columns`.
pub fn check_columns(columns: &Value) -> std::result::Result<(), &'static str> {
    let listed: Vec<&Value> = match columns {
        Value::Array(list) => list.iter().collect(),
        Value::Object(named) => named.values().collect(),
        _ => Vec::new(),
    };
    if listed.len() < 2 || listed.iter().any(|column| Kind::Column.read(column).is_err()) {
        return Err(
            "must list the x and y columns, such as [1, 2], or name them, such as {\"z_plus\": 2, \"u_plus\": 3}",
        );
    }
    Ok(())
}

/// Says where a key belongs, if it is known elsewhere, or else which of `names` is nearest.
fn hint(place: &Place, unknown: &str, names: &[&str]) -> String {
    let is_among = |keys: &[Key]| keys.iter().any(|key| key.name == unknown);
    let kinds_with_it = |section: &str| -> Vec<&str> {
        let variants = sections::variants(section).into_iter();
        variants.filter(|(_, _, keys)| is_among(keys)).map(|(name, ..)| name).collect()
    };

    let kinds = kinds_with_it(&place.section);
    if !kinds.is_empty() {
        return format!("It goes with `{}.kind` {}.", place.path, kinds.join(", "));
    }
    if place.section.is_empty() && is_among(scalars::KEYS) {
        return format!("Did you mean `scalars.NAME.{unknown}`?");
    }
    if place.section.starts_with("scalars.") && is_among(scalars::KEYS) {
        return "It belongs to the scalar itself.".to_owned();
    }
    if place.section.starts_with("scalars") {
        return suggestion(unknown, names);
    }
    if is_among(&sections::CASE) {
        return "It belongs at the top level.".to_owned();
    }
    let owner = sections::CASE.iter().find(|section| match section.kind {
        Kind::Section(keys) => is_among(keys),
        _ => !kinds_with_it(section.name).is_empty(),
    });
    match owner {
        Some(section) => format!("Did you mean `{}.{unknown}`?", section.name),
        None => suggestion(unknown, names),
    }
}

impl Resolver<'_> {
    /// Refuses a key that is neither among `keys` nor the `extra` one.
    fn check_names(&self, place: &Place, given: &Map<String, Value>, keys: &[Key], extra: Option<&str>) -> Result<()> {
        let names: Vec<&str> = keys.iter().map(|key| key.name).chain(extra).collect();
        let Some(unknown) = given.keys().find(|name| !names.contains(&name.as_str())) else { return Ok(()) };
        let key = join(&place.path, &excerpt(unknown));
        Err(self.document.error(&key, format!("unknown key `{key}`. {}", hint(place, unknown, &names))))
    }

    /// The keys that get no default because a rival is given. Refuses a section that has two rivals.
    fn overruled_keys(&self, place: &Place, section: &Value) -> Result<&'static [&'static str]> {
        let Some(&(_, rivals)) = sections::EXCLUSIVE.iter().find(|(owner, _)| *owner == place.section) else {
            return Ok(&[]);
        };
        let given: Vec<String> =
            rivals.iter().filter(|key| !section[**key].is_null()).map(|key| join(&place.path, key)).collect();
        match &given[..] {
            [] => Ok(&[]),
            [_] => Ok(rivals),
            [first, second, ..] => {
                Err(self.document.error(second, format!("`{first}` and `{second}` exclude each other. Keep one")))
            }
        }
    }

    /// Reads an object with these keys. `extra` is one more key that it may have, which the caller reads.
    fn object(
        &mut self,
        place: &Place,
        value: &Value,
        keys: &[Key],
        extra: Option<&str>,
    ) -> Result<Map<String, Value>> {
        let path = &place.path;
        let Some(given) = value.as_object() else {
            let message = format!("`{path}` must be an object in braces, not {}", excerpt(&value.to_string()));
            return Err(self.document.error(path, message));
        };
        self.check_names(place, given, keys, extra)?;
        let overruled = self.overruled_keys(place, value)?;

        let mut resolved = Map::new();
        for key in keys {
            let below = place.below(key.name);
            let written = match &value[key.name] {
                Value::Null if overruled.contains(&key.name) => None,
                Value::Null => key.fallback(self.solver),
                written => Some(written.clone()),
            };
            if let Some(written) = written {
                resolved.insert(key.name.into(), self.value(&below, key.kind, &written)?);
            } else if key.required {
                let message =
                    format!("`{}` is missing. Add it as {}. {}", below.path, key.kind.expectation(), key.help);
                return Err(self.document.error(&below.path, message));
            }
        }
        Ok(resolved)
    }

    fn value(&mut self, place: &Place, kind: Kind, value: &Value) -> Result<Value> {
        let path = &place.path;
        match (kind, value) {
            (Kind::Section(keys), _) => self.object(place, value, keys, None).map(Value::Object),
            (Kind::Named(keys), Value::Object(named)) => self.scalars(named, keys),
            (Kind::Variants, _) => self.variant(place, value),
            (Kind::References, Value::Array(entries)) => entries.iter().map(|entry| self.reference(entry)).collect(),
            _ => kind.read(value).map_err(|cause| self.document.error(path, format!("`{path}` {cause}"))),
        }
    }

    /// Reads a section whose `kind` decides its other keys.
    fn variant(&mut self, place: &Place, value: &Value) -> Result<Value> {
        let variants = sections::variants(&place.section);
        let names: Vec<&str> = variants.iter().map(|(name, ..)| *name).collect();
        let kind = match &value["kind"] {
            Value::Null if place.section == "scalars.flux" => self.closure.natural_flux(),
            Value::Null => names[0],
            written => {
                let key = join(&place.path, "kind");
                choose(written, &names).map_err(|cause| self.document.error(&key, format!("`{key}` {cause}")))?
            }
        };
        let index = names.iter().position(|name| *name == kind).unwrap_or(0);
        match &*place.section {
            "solver" => self.solver = index,
            "model" => self.closure = &CLOSURES[index],
            _ => {}
        }
        let (_, _, keys) = &variants[index];
        let mut resolved = self.object(place, value, keys, Some("kind"))?;
        resolved.shift_insert(0, "kind".into(), kind.into());
        Ok(resolved.into())
    }

    fn scalars(&mut self, named: &Map<String, Value>, keys: &[Key]) -> Result<Value> {
        let mut resolved = Map::new();
        let mut earlier = Vec::new();
        for (name, value) in named.iter().filter(|(_, value)| !value.is_null()) {
            let place = Place { path: join("scalars", &excerpt(name)), section: "scalars".to_owned() };
            let refuse = |message: String| Err(self.document.error(&place.path, message));
            if keys.iter().any(|key| key.name == name) && !value.is_object() {
                return refuse(format!(
                    "each scalar needs a name. Write \"scalars\": {{ \"heat\": {{ \"{name}\": … }} }}"
                ));
            }
            if let Some(reason) = scalars::unfit(name).or_else(|| scalars::collision(name, &earlier)) {
                return refuse(format!("a scalar cannot be called {:?}: {reason}. Choose another name", excerpt(name)));
            }
            if earlier.len() == MOST_SCALARS {
                return refuse(format!("a case may have at most {MOST_SCALARS} scalars. Sweep over the others"));
            }
            earlier.push(name);
            resolved.insert(name.clone(), self.object(&place, value, keys, None)?.into());
        }
        Ok(resolved.into())
    }

    fn reference(&mut self, entry: &Value) -> Result<Value> {
        let given = if entry.is_string() { &json!({ "path": entry }) } else { entry };
        let place = Place::default().below("reference");
        let mut resolved = self.object(&place, given, sections::REFERENCE, Some("columns"))?;
        if let Some(name) = resolved["path"].as_str().and_then(|path| path.strip_prefix(builtin::PREFIX)) {
            builtin::table(name).map_err(|cause| self.document.error("reference", cause))?;
        }
        let columns = &given["columns"];
        if columns.is_null() {
            return Ok(if entry.is_string() { entry.clone() } else { resolved.into() });
        }
        check_columns(columns)
            .map_err(|cause| self.document.error("reference.columns", format!("`reference.columns` {cause}")))?;
        resolved.insert("columns".into(), columns.clone());
        Ok(resolved.into())
    }
}

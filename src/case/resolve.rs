//! Checks each key of a document against the tables in `sections`, and fills in the defaults.

use serde_json::{Map, Value, json};

use super::{Document, builtin, scalars, sections, walls};
use crate::case::syntax::keys::{Key, Kind, choose, join, suggestion};
use crate::case::syntax::text::excerpt;
use crate::engine::closure::{CLOSURES, Closure, FITTED, spiral_vortex};
use crate::engine::numerics::digits::tidy;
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
pub struct Resolved {
    pub value: Value,
    pub closure: &'static Closure,
}

pub fn resolve(document: &Document) -> Result<Resolved> {
    let mut resolver = Resolver { document, solver: 0, closure: &CLOSURES[0] };
    let mut case = resolver.object(&Place::default(), &document.value, &sections::CASE, "$schema")?;
    case.retain(|key, value| key != "scalars" || *value != json!({}));
    if !case.contains_key("name") {
        case.shift_insert(0, "name".into(), document.stem.as_str().into());
    }
    let mut case = Value::Object(case);
    derive_defaults(&mut case, &document.value);
    Ok(Resolved { value: case, closure: resolver.closure })
}

/// The defaults that depend on other keys.
fn derive_defaults(case: &mut Value, given: &Value) {
    if case["statistics"]["start"].is_null() {
        case["statistics"]["start"] = json!(case["time"]["end"].as_f64().map(|end| end / 2.0));
    }
    if ["cfl", "dt", "capped"].iter().all(|key| given["time"][key].is_null()) {
        case["time"]["capped"] = json!(true);
    }
    if case["solver"]["tolerance"].is_number() && given["solver"]["pressure"].is_null() {
        case["solver"]["pressure"] = json!("iterative");
    }
    if case["solver"]["kind"] == "compact" && case["solver"]["tolerance"].is_null() {
        // Rounding the stored velocity leaves a divergence that grows with the grid.
        let points = case["grid"].as_array().into_iter().flatten().filter_map(Value::as_f64).fold(128.0, f64::max);
        case["solver"]["tolerance"] = json!(if case["precision"] == "f64" { 1e-11 } else { 8e-6 } * points / 128.0);
    }
    let is_spherical = case["solver"]["truncation"] == "spherical";
    let follows_modes = [spiral_vortex::NAME, FITTED].iter().any(|name| case["model"]["kind"] == *name);
    if follows_modes && is_spherical && given["model"]["width"].is_null() {
        // The sphere keeps π/6 of the cube's modes.
        case["model"]["width"] = json!(libm::cbrt(6.0 / std::f64::consts::PI));
    }
    if case["solver"]["filter"].is_number() && case["model"]["width"].is_number() && given["model"]["width"].is_null() {
        case["model"]["width"] = case["solver"]["filter"].clone();
    }
    derive_walls(case, given);
    if case["forcing"]["kind"] == "random" && case["forcing"]["time_scale"].is_null() {
        let [power, k_max] = ["power", "k_max"].map(|key| case["forcing"][key].as_f64().unwrap_or_default());
        case["forcing"]["time_scale"] =
            json!(Some(0.1 / libm::cbrt(power * k_max * k_max)).filter(|time| time.is_normal()).unwrap_or(1.0));
    }
    let constant = (case["model"]["kind"] == "amd").then(|| case["model"]["constant"].clone());
    for (name, scalar) in case.get_mut("scalars").and_then(Value::as_object_mut).into_iter().flatten() {
        let follows = scalar["flux"]["kind"] == "amd" && given["scalars"][name]["flux"]["constant"].is_null();
        if let Some(constant) = constant.clone().filter(|_| follows) {
            scalar["flux"]["constant"] = constant;
        }
    }
}

fn derive_walls(case: &mut Value, given: &Value) {
    if case["solver"]["wall"]["kind"] == "no-slip" {
        // A resolved channel stays the case that it has always been, so that its results resume.
        let solver = case["solver"].as_object_mut().into_iter();
        solver.for_each(|solver| solver.retain(|key, value| key != "wall" && (key != "top" || value != "wall")));
    } else if case["solver"]["wall"].is_object() {
        if case["solver"]["wall"]["height"].is_null() {
            let spacing =
                case["domain"][2].as_f64().zip(case["grid"][2].as_f64()).map(|(side, count)| side / count.max(1.0));
            case["solver"]["wall"]["height"] = json!(spacing.map(|spacing| tidy(walls::MATCHING_CELLS * spacing)));
        }
        if case["model"]["damping"].is_string() && given["model"]["damping"].is_null() {
            case["model"]["damping"] = json!("none");
        }
    }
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

impl Resolver<'_> {
    /// Reads an object with these keys. `extra` is one more key that it may have, which the caller reads.
    fn object(&mut self, place: &Place, value: &Value, keys: &[Key], extra: &str) -> Result<Map<String, Value>> {
        let path = &*place.path;
        let Some(given) = value.as_object() else {
            let message = format!("`{path}` must be an object in braces, not {}", excerpt(&value.to_string()));
            return Err(self.document.error(path, message));
        };
        let names: Vec<&str> =
            keys.iter().map(|key| key.name).chain(Some(extra).filter(|extra| !extra.is_empty())).collect();
        if let Some(unknown) = given.keys().find(|name| !names.contains(&name.as_str())) {
            let key = join(path, &excerpt(unknown));
            return Err(self
                .document
                .error(&key, format!("unknown key `{key}`. {}", self.hint(place, unknown, &names))));
        }
        let is_given = |name: &str| given.get(name).is_some_and(|value| !value.is_null());
        let rivals = sections::EXCLUSIVE
            .iter()
            .find(|(section, _)| *section == place.section)
            .map_or(["", ""], |(_, names)| *names);
        if rivals.iter().all(|name| !name.is_empty() && is_given(name)) {
            let [first, second] = rivals.map(|name| join(path, name));
            return Err(self.document.error(&second, format!("`{first}` and `{second}` exclude each other. Keep one")));
        }
        let mut resolved = Map::new();
        for key in keys {
            let dotted = join(path, key.name);
            let overruled = rivals.contains(&key.name) && rivals.iter().any(|name| is_given(name));
            let fallback = || key.fallback(self.solver).filter(|_| !overruled);
            match given.get(key.name).filter(|value| !value.is_null()).cloned().or_else(fallback) {
                Some(value) => {
                    drop(resolved.insert(key.name.into(), self.value(&place.below(key.name), key.kind, &value)?))
                }
                None if key.required => {
                    let message = format!("`{dotted}` is missing. Add it as {}. {}", key.kind.expectation(), key.help);
                    return Err(self.document.error(&dotted, message));
                }
                None => {}
            }
        }
        Ok(resolved)
    }

    /// Says where a key belongs, if it is known elsewhere, or else which key is nearest.
    fn hint(&self, Place { path, section }: &Place, unknown: &str, names: &[&str]) -> String {
        let has = |keys: &[Key]| keys.iter().any(|key| key.name == unknown);
        let kinds: Vec<&str> =
            sections::variants(section).iter().filter(|variant| has(&variant.2)).map(|variant| variant.0).collect();
        let owns = |section: &&Key| match section.kind {
            Kind::Section(keys) => has(keys),
            _ => sections::variants(section.name).iter().any(|variant| has(&variant.2)),
        };
        match sections::CASE.iter().find(owns) {
            _ if !kinds.is_empty() => format!("It goes with `{path}.kind` {}.", kinds.join(", ")),
            _ if section.is_empty() && has(scalars::KEYS) => format!("Did you mean `scalars.NAME.{unknown}`?"),
            _ if section.starts_with("scalars.") && has(scalars::KEYS) => "It belongs to the scalar itself.".to_owned(),
            _ if section.starts_with("scalars") => suggestion(unknown, names),
            _ if has(&sections::CASE) => "It belongs at the top level.".to_owned(),
            Some(section) => format!("Did you mean `{}.{unknown}`?", section.name),
            None => suggestion(unknown, names),
        }
    }

    fn value(&mut self, place: &Place, kind: Kind, value: &Value) -> Result<Value> {
        let path = &place.path;
        match (kind, value) {
            (Kind::Section(keys), _) => self.object(place, value, keys, "").map(Value::Object),
            (Kind::Named(keys), Value::Object(named)) => self.scalars(named, keys),
            (Kind::Variants, _) => self.variant(place, value),
            (Kind::References, Value::Array(entries)) => entries.iter().map(|entry| self.reference(entry)).collect(),
            _ => kind.read(value).map_err(|cause| self.document.error(path, format!("`{path}` {cause}"))),
        }
    }

    fn variant(&mut self, place: &Place, value: &Value) -> Result<Value> {
        let (variants, dotted) = (sections::variants(&place.section), join(&place.path, "kind"));
        let names: Vec<&str> = variants.iter().map(|variant| variant.0).collect();
        let default = if place.section == "scalars.flux" { self.closure.natural_flux() } else { names[0] };
        let kind = value.get("kind").filter(|kind| !kind.is_null()).map_or(Ok(default), |kind| choose(kind, &names));
        let kind = kind.map_err(|cause| self.document.error(&dotted, format!("`{dotted}` {cause}")))?;
        let index = names.iter().position(|name| *name == kind).unwrap_or(0);
        match &*place.section {
            "solver" => self.solver = index,
            "model" => self.closure = &CLOSURES[index],
            _ => {}
        }
        let mut resolved = self.object(place, value, &variants[index].2, "kind")?;
        resolved.shift_insert(0, "kind".into(), kind.into());
        Ok(resolved.into())
    }

    fn scalars(&mut self, named: &Map<String, Value>, keys: &[Key]) -> Result<Value> {
        let (mut resolved, mut earlier) = (Map::new(), Vec::new());
        for (name, value) in named.iter().filter(|(_, value)| !value.is_null()) {
            let place = Place { path: join("scalars", &excerpt(name)), section: "scalars".to_owned() };
            let refuse = |message: String| Err(self.document.error(&place.path, message));
            if keys.iter().any(|key| key.name == name) && !value.is_object() {
                return refuse(format!(
                    "each scalar needs a name. Write \"scalars\": {{ \"heat\": {{ \"{name}\": … }} }}"
                ));
            } else if let Some(reason) = scalars::unfit(name).or_else(|| scalars::collision(name, &earlier)) {
                return refuse(format!("a scalar cannot be called {:?}: {reason}. Choose another name", excerpt(name)));
            } else if earlier.len() == MOST_SCALARS {
                return refuse(format!("a case may have at most {MOST_SCALARS} scalars. Sweep over the others"));
            }
            earlier.push(name);
            resolved.insert(name.clone(), self.object(&place, value, keys, "")?.into());
        }
        Ok(resolved.into())
    }

    fn reference(&mut self, entry: &Value) -> Result<Value> {
        let given = if entry.is_string() { &json!({ "path": entry }) } else { entry };
        let mut resolved = self.object(&Place::default().below("reference"), given, sections::REFERENCE, "columns")?;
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

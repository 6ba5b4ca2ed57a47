//! A second, plain reading of an exchange file and its long form, which shares no code with ours.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde_json::{Value, json};

/// By name, in lower case: the supertypes and the explicit attributes of each entity.
struct Schema(HashMap<String, (Vec<String>, Vec<String>)>);

/// The entities of an instance, and the text of each argument by `entity.attribute`.
pub struct Instance {
    entities: Vec<String>,
    arguments: HashMap<String, String>,
}

pub struct Reading(BTreeMap<u64, Instance>);

fn read(path: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned()
}

fn without(text: &str, opener: &str, closer: &str) -> String {
    let mut pieces = text.split(opener);
    let first = pieces.next().unwrap_or_default();
    let rest = pieces.map(|piece| piece.split_once(closer).map_or("", |(_, after)| after));
    [first].into_iter().chain(rest).collect::<Vec<_>>().join(" ")
}

/// Splits after or at each character that `ends` accepts, outside strings and parentheses.
fn split(text: &str, ends: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut pieces, mut start, mut depth, mut is_quoted) = (Vec::new(), 0, 0, false);
    for (at, character) in text.char_indices() {
        is_quoted ^= character == '\'';
        if !is_quoted {
            depth += i32::from(character == '(') - i32::from(character == ')');
            if depth == 0 && ends(character) {
                pieces.push(text[start..at].trim());
                start = at + 1;
            }
        }
    }
    pieces.push(text[start..].trim());
    pieces
}

impl Schema {
    fn new(text: &str) -> Schema {
        let text = without(&without(text, "(*", "*)"), "--", "\n").to_lowercase();
        let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let names = |list: &str| list.split(',').map(|it| it.trim().to_owned()).collect::<Vec<_>>();
        let mut entities = HashMap::new();
        for declaration in words.split(" entity ").skip(1) {
            let mut clauses = declaration.split(';').map(str::trim);
            let head = clauses.next().unwrap();
            let supertypes =
                head.split_once("subtype of").map(|(_, list)| list.replace(['(', ')'], ""));
            let is_explicit = |clause: &&str| {
                let first = clause.split(' ').next().unwrap();
                !["derive", "inverse", "unique", "where", "end_entity"].contains(&first)
            };
            let own =
                clauses.take_while(is_explicit).filter(|clause| !clause.starts_with("self\\"));
            let attributes =
                own.flat_map(|clause| names(clause.split(':').next().unwrap())).collect();
            let name = head.split(' ').next().unwrap().to_owned();
            entities.insert(name, (supertypes.map_or(Vec::new(), |list| names(&list)), attributes));
        }
        Schema(entities)
    }

    /// Adds an entity to `all`, after its supertypes.
    fn add(&self, entity: &str, all: &mut Vec<String>) {
        if all.iter().all(|known| known != entity) {
            for supertype in self.0.get(entity).into_iter().flat_map(|(supertypes, _)| supertypes) {
                self.add(supertype, all);
            }
            all.push(entity.to_owned());
        }
    }

    fn instance(&self, text: &str) -> Instance {
        let is_complex = text.starts_with('(');
        let records = if is_complex { &text[1..text.len() - 1] } else { text };
        let (mut entities, mut arguments) = (Vec::new(), HashMap::new());
        for record in split(records, |character| character == ')') {
            let Some((name, written)) = record.split_once('(') else { continue };
            let name = name.trim().to_lowercase();
            self.add(&name, &mut entities);
            let owners = if is_complex { std::slice::from_ref(&name) } else { &entities[..] };
            let attributes = owners.iter().flat_map(|owner| {
                let own = self.0.get(owner).into_iter().flat_map(|(_, attributes)| attributes);
                own.map(move |attribute| format!("{owner}.{attribute}"))
            });
            arguments.extend(
                attributes.zip(split(written, |it| it == ',').into_iter().map(String::from)),
            );
        }
        Instance { entities, arguments }
    }
}

impl Reading {
    pub fn new(file: &Path, long_form: &Path) -> Reading {
        let schema = Schema::new(&read(long_form));
        let text = without(&read(file), "/*", "*/").replace(['\r', '\n'], "");
        let instances =
            split(&text, |character| character == ';').into_iter().filter_map(|statement| {
                let (number, rest) = statement.strip_prefix('#')?.split_once('=')?;
                Some((number.trim().parse().ok()?, schema.instance(rest.trim())))
            });
        Reading(instances.collect())
    }

    pub fn all(&self, entity: &str) -> Vec<u64> {
        self.0.keys().copied().filter(|&number| self.is(number, entity)).collect()
    }

    pub fn is(&self, number: u64, entity: &str) -> bool {
        self.0[&number].entities.iter().any(|known| known == entity)
    }

    /// `None` where the argument is missing, or is `*`.
    pub fn values(&self, number: u64, attribute: &str) -> Option<Vec<Value>> {
        let written = self.0[&number].arguments.get(attribute).filter(|written| *written != "*")?;
        Some(match written.as_bytes()[0] {
            b'$' => Vec::new(),
            b'#' => vec![json!({"instance": written[1..].parse::<u64>().unwrap()})],
            _ => vec![json!(written[1..written.len() - 1].replace("''", "'"))],
        })
    }

    /// The same, kept only if it is an instance of one of `entities`.
    pub fn targets(&self, number: u64, attribute: &str, entities: &[&str]) -> Option<Vec<Value>> {
        let mut values = self.values(number, attribute)?;
        values.retain(|value| {
            entities.iter().any(|entity| self.is(value["instance"].as_u64().unwrap(), entity))
        });
        Some(values)
    }
}

//! What could fill a gap in an entry, and how it is written into that gap.

use analysis::Decl;
use analysis::inheritance::lineage;
use analysis::model::paths::{Place, holds_instances};
use analysis::types::base_chain;
use syntax::mapping::comments::without_properties;
use syntax::mapping::{Field, Quoting};
use syntax::{TextRange, TextSize};

use super::{Drafter, Entry, GAP};
use crate::Edit;
use crate::authoring::paths::{OFFERED, Suggestion, Words};
use crate::edit::{before_on_line, indentation, padding, starts_line};

impl<'db> Drafter<'db> {
    /// Whole paths for the empty path at `offset` of `entry`, the best first.
    pub fn paths(&self, entry: &Entry<'db>, offset: TextSize) -> Vec<Suggestion> {
        let db = self.db;
        let named = entry.element(offset).map_or(Vec::new(), |element| entry.places(db, element));
        let (Some(entity), Some(attribute)) = (entry.entity, entry.attribute) else {
            return if entry.is_attribute() { Vec::new() } else { self.supertype_paths(&named) };
        };
        let subject = Words::of(&attribute.get(db).name);
        // The path ends at the entry's own MIM element, or else at what the attribute's target maps to.
        let target = entry.assertion_to.or(attribute.ty(db).named());
        let mut goals = named;
        let is_to_target = goals.is_empty();
        if is_to_target {
            goals =
                target.iter().flat_map(|&target| self.elements(target)).map(Place::from).collect();
        }
        let extends =
            entry.body().is_some_and(|body| body.variants().any(|variant| variant.extends));
        let mut found = if extends {
            let mut starts = self.extended_selects(attribute);
            // With no original path, try the selects that the MIM extends, the most alike in name first.
            if starts.is_empty() {
                let own = goals.iter().flat_map(|goal| self.extensions_with(goal.decl));
                starts = own.filter_map(|extension| base_chain(db, extension).last()).collect();
                let name = attribute.ty(db).named().map_or("", |select| select.name(db));
                let likeness =
                    |select: &Decl<'db>| Words::of(name).likeness(&Words::of(select.name(db)));
                starts.sort_by(|a, b| likeness(b).total_cmp(&likeness(a)));
            }
            self.finder.suggest(&starts, &goals, &Words::default(), self.layout)
        } else if goals.is_empty() {
            // With no end to aim at, the element's own attributes are all that can be offered.
            let wants_instance = holds_instances(db, attribute.ty(db));
            self.finder.attribute_paths(
                &self.elements(entity),
                wants_instance,
                &subject,
                self.layout,
            )
        } else {
            self.finder.suggest(&self.elements(entity), &goals, &subject, self.layout)
        };
        // A path that another attribute of this entity has already goes last.
        if let Some(outer) = entry.outer {
            found.sort_by_key(|path| self.finder.is_taken(path, &subject, self.file, outer.range));
        }
        if let Some(target) = target.filter(|_| is_to_target && goals.len() == 1) {
            for suggestion in &mut found {
                suggestion.text = self.with_identity(std::mem::take(&mut suggestion.text), target);
            }
        }
        found
    }

    /// The paths for an entity: from its MIM element up to each supertype, the topmost first.
    fn supertype_paths(&self, elements: &[Place<'db>]) -> Vec<Suggestion> {
        let mut found = Vec::new();
        for element in elements {
            for &supertype in lineage(self.db, element.decl).entities[1..].iter().rev() {
                let text = self.finder.direct(element.decl, None, supertype.into(), self.layout);
                let outline =
                    format!("{} <= {}", element.decl.name(self.db), supertype.name(self.db));
                found.extend(text.map(|text| Suggestion { text, outline, route: None }));
            }
        }
        found.truncate(OFFERED);
        found
    }

    /// The likeliest values of the `aimelt` of `entry`.
    pub fn likely_elements(&self, entry: &Entry<'db>) -> Vec<Place<'db>> {
        let (db, Some(entity)) = (self.db, entry.entity) else { return Vec::new() };
        if let Some(attribute) = entry.attribute {
            let subject = Words::of(&attribute.get(db).name);
            let wants_instance = holds_instances(db, attribute.ty(db));
            return self.finder.likely_attributes(&self.elements(entity), wants_instance, &subject);
        }
        let mut above =
            lineage(db, entity).entities[1..].iter().map(|&supertype| self.elements(supertype));
        let inherited = above.find(|elements| !elements.is_empty()).unwrap_or_default();
        let likely = self.finder.likely_entities(entity, &inherited);
        self.namesake(entity).into_iter().chain(likely).map(Place::from).collect()
    }
}

/// What a value for `field` replaces, if it is empty or holds only the mark of a gap.
pub fn blank_in(text: &str, field: Field, cursor: TextSize) -> Option<TextRange> {
    let value = text[field.range].trim();
    if value.is_empty() {
        return Some(TextRange::empty(cursor));
    }
    let is_mark = value.strip_prefix(GAP).is_some_and(|note| {
        !note.starts_with(|c: char| c.is_alphanumeric() || c == '_') && !note.contains(['\n', '\r'])
    });
    is_mark.then(|| syntax::remark::trimmed(text, field.range))
}

/// A path as it has to be written at one place in a file.
pub struct Filling {
    /// The first line goes on from the cursor. Each further one is written after `indent`.
    lines: Vec<String>,
    indent: String,
}

impl Filling {
    pub fn new(text: &str, at: TextSize, quoting: Quoting, path: &str) -> Filling {
        let (before, indent) = (before_on_line(text, at), indentation(text, at));
        let lines = quoting.escape(path).lines().map(str::to_owned).collect::<Vec<_>>();
        let below = |first: &str, step: &str| -> Vec<_> {
            let rest = lines.iter().map(|line| format!("{step}{line}"));
            std::iter::once(first.to_owned()).chain(rest).collect()
        };
        let lines = match quoting {
            _ if starts_line(text, at) => return Filling { lines, indent: before.into() },
            Quoting::Xml => {
                let step = if indent.contains('\t') { "\t" } else { "  " };
                [below("", step), vec![String::new()]].concat()
            }
            // Within the braces of YAML there are no block scalars.
            Quoting::Verbatim if before.contains('{') => vec![format!("\"{}\"", lines.join(" "))],
            Quoting::Verbatim if !before.ends_with("CDATA[") => {
                let key = at - TextSize::of(before.trim_start_matches([' ', '-']));
                let step = format!("{}  ", &padding(text, key)[indent.len()..]);
                if without_properties(before).ends_with(':') {
                    below(if before.ends_with([' ', '\t']) { "|-" } else { " |-" }, &step)
                } else {
                    below("", &step)
                }
            }
            _ => vec![lines.join(" ")],
        };
        Filling { lines, indent: indent.into() }
    }

    pub fn edit(&self, text: &str, range: TextRange) -> Edit {
        Edit::lines(text, range, &self.lines.join(&format!("\n{}", self.indent)))
    }

    /// For an editor, which adds the indentation of the cursor's line itself.
    pub fn relative(&self) -> String {
        self.lines.join("\n")
    }
}

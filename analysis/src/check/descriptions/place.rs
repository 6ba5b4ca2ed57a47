//! What the dotted name in a tag or a link means, from the place where it stands.

use syntax::remark::{self, is_proposition};
use syntax::{Key, TextRange, TextSize};

use super::aspects::check_link_to_aspect;
use crate::resolve::index::{find_schema, find_short_form, similar_schema};
use crate::resolve::scope::{Binding, lookup, lookup_in, similar_name};
use crate::types::definition::NAMED_TYPES;
use crate::types::enumerators;
use crate::types::inheritance::{all_attributes, find_attribute, lineage, own_attributes};
use crate::types::relations::enumerators_named;
use crate::{Db, Decl, DeclKind, File, Findings, LocalKind, Role, Rule, Schema, Target};
use crate::{checked, spelling};

/// What the publishing tools put after a schema's name, to link to the whole of an ARM or a MIM.
const SCHEMA_ANCHORS: [&str; 2] = ["required_am_arms", "short_listing"];

fn is_passing(kind: LocalKind) -> bool {
    matches!(kind, LocalKind::QueryVariable | LocalKind::Alias)
}

/// `WR1` of `wr:WR1`.
pub(super) fn label_of(part: &str) -> &str {
    part.rsplit(':').next().unwrap_or(part)
}

/// Whether a part is the `SELF\supertype` before the name of a redeclared attribute.
fn is_group(part: &str) -> bool {
    part.get(..5).is_some_and(|start| start.eq_ignore_ascii_case("SELF\\"))
}

/// A part without the `wr:` or `SELF\` that it may start with.
fn last_name((part, range): Part<'_>) -> Part<'_> {
    let name = if is_group(part) { &part[5..] } else { label_of(part) };
    match range.end().checked_sub(TextSize::of(name)) {
        Some(start) if name.len() < part.len() => (name, TextRange::new(start, range.end())),
        _ => (name, range),
    }
}

fn starts_aspect<'db>(db: &'db dyn Db, owner: Option<Target<'db>>, part: &str) -> bool {
    let is_function =
        || matches!(owner, Some(Target::Decl(it)) if it.kind(db) == DeclKind::Function);
    part.starts_with("__")
        || is_proposition(label_of(part))
        || part.eq_ignore_ascii_case("return") && is_function()
}

/// A piece of a tag or a link, and where it is written.
pub(crate) type Part<'a> = (&'a str, TextRange);

/// Where a tag or a link stands. Its first name is looked up from there outward.
pub(crate) struct Place<'db> {
    pub db: &'db dyn Db,
    pub file: File,
    pub schema: Option<Schema<'db>>,
    pub decl: Option<Decl<'db>>,
}

enum Found<'db> {
    Yes(Target<'db>),
    /// With the name that may have been meant.
    No(Option<&'db str>),
    CannotTell,
}

/// What a tag or a link leads to.
pub(crate) struct Destination<'db> {
    /// What each part names, as far as parts are names.
    pub steps: Vec<Target<'db>>,
    pub subject: Target<'db>,
}

impl<'db> Place<'db> {
    pub fn link(
        &self,
        parts: &[Part<'_>],
        label: Option<Part<'_>>,
        role: Role,
        findings: &mut Findings<'db>,
    ) {
        let known = findings.references.len();
        let Some(found) = self.resolve(parts, Rule::DanglingLink, role, findings) else { return };
        check_link_to_aspect(self.db, found.subject, &parts[found.steps.len()..], findings);
        // A label that repeats names of the link is a reference too, so that a rename keeps them alike.
        let Some((label, range)) = label else { return };
        let mut repeated = Vec::new();
        for piece in remark::pieces(label, TextRange::up_to(TextSize::of(label)), '.') {
            let names = parts.iter().map(|&part| last_name(part));
            let mut same = names.filter(|(name, _)| name.eq_ignore_ascii_case(&label[piece]));
            let Some((_, named_at)) = same.next_back() else { return };
            let piece_at = match TextSize::of(label) {
                whole if whole == piece.len() => range,
                whole if whole == range.len() => piece + range.start(),
                _ => return,
            };
            let meant = findings.references[known..].iter().find(|it| it.range == named_at);
            repeated.extend(meant.map(|meant| (piece_at, meant.target, meant.role)));
        }
        for (range, target, role) in repeated {
            findings.refer(range, target, role);
        }
    }

    /// Follows the parts that are names. The rest are an aspect of the subject, such as `__note`.
    pub fn resolve(
        &self,
        parts: &[Part<'_>],
        rule: Rule,
        role: Role,
        findings: &mut Findings<'db>,
    ) -> Option<Destination<'db>> {
        let db = self.db;
        let mut steps: Vec<Target<'db>> = Vec::new();
        for &part in parts {
            let owner = steps.last().copied();
            if starts_aspect(db, owner, part.0) {
                break;
            }
            let (name, range) = last_name(part);
            let found = match owner {
                None => self.first((name, range), parts.len() > 1),
                Some(owner) if is_group(part.0) => self.supertype(owner, name),
                Some(owner) => self.member(owner, name),
            };
            match (found, owner) {
                (Found::Yes(target), _) => {
                    let redeclaration = self.redeclaration(parts, &steps, target);
                    // After RENAMED, the name that is written is still the supertype's.
                    let named = redeclaration.filter(|it| it.name(db).eq_ignore_ascii_case(name));
                    findings.refer(range, named.unwrap_or(target), role);
                    steps.push(redeclaration.unwrap_or(target));
                }
                (Found::CannotTell, _) => return None,
                (Found::No(_), Some(schema @ Target::Schema(_)))
                    if rule == Rule::DanglingLink && SCHEMA_ANCHORS.contains(&name) =>
                {
                    findings.refer(range, schema, Role::Implies);
                    steps.push(schema);
                }
                (Found::No(near), _) => {
                    let what = if rule == Rule::DanglingTag { "tag" } else { "link" };
                    let reason = match owner.map(|owner| owner.name(db)) {
                        _ if name.is_empty() => "a name is missing".to_owned(),
                        Some(owner) if is_group(part.0) => {
                            format!("`{owner}` has no supertype `{name}`")
                        }
                        Some(owner) => format!("`{owner}` has no `{name}`"),
                        None => format!("there is no schema or declaration `{name}`"),
                    };
                    findings
                        .report(rule, range, format!("this {what} leads nowhere: {reason}"))
                        .suggest(near);
                    return None;
                }
            }
        }
        if rule == Rule::DanglingTag && is_group(parts.get(steps.len().checked_sub(1)?)?.0) {
            let (supertype, range) = last_name(parts[steps.len() - 1]);
            let message = format!("this tag leads nowhere: it names no attribute of `{supertype}`");
            findings.report(rule, range, message);
            return None;
        }
        Some(Destination { subject: *steps.last()?, steps })
    }

    fn supertype(&self, owner: Target<'db>, name: &str) -> Found<'db> {
        let (db, key) = (self.db, Key::of(name));
        let Target::Decl(entity) = owner else { return Found::No(None) };
        let lineage = lineage(db, entity);
        let supertypes = &lineage.entities[1..];
        let visible = lookup_in(db, entity, key).and_then(Binding::likely);
        match supertypes.iter().find(|&&it| Some(it) == visible || it.key(db) == key) {
            Some(&supertype) => Found::Yes(Target::Decl(supertype)),
            None if lineage.is_incomplete => Found::CannotTell,
            None => Found::No(spelling::nearest(name, supertypes.iter().map(|it| it.name(db)))),
        }
    }

    /// In `entity.SELF\supertype.attribute`, the entity's own declaration of the attribute.
    fn redeclaration(
        &self,
        parts: &[Part<'_>],
        steps: &[Target<'db>],
        inherited: Target<'db>,
    ) -> Option<Target<'db>> {
        let (&[.., Target::Decl(entity), _], Target::Attribute(inherited)) = (steps, inherited)
        else {
            return None;
        };
        is_group(parts[steps.len() - 1].0).then_some(())?;
        let origin = inherited.origin(self.db);
        let mut own = own_attributes(self.db, entity).map(|(attr, _)| attr);
        own.find(|attr| attr.origin(self.db) == origin).map(Target::Attribute)
    }

    /// Refers to the names in bold in a description of `subject`. Only the declaration that it is, or
    /// is in, and the members of that are meant: any other bold word may be just a word.
    pub fn bold_name(&self, subject: Target<'db>, name: Part<'_>, findings: &mut Findings<'db>) {
        let (db, (name, range)) = (self.db, name);
        let owner = subject.decl().map(Target::Decl);
        let member = owner.and_then(|owner| match self.member(owner, name) {
            Found::Yes(member) if member.decl() == owner.decl() => Some(member),
            _ => None,
        });
        let candidates = [Some(subject), owner, member].into_iter().flatten();
        let alike = candidates.filter(|it| it.name(db).eq_ignore_ascii_case(name));
        if let Some(target) = alike.min_by_key(|it| it.name(db) != name) {
            findings.refer(range, target, Role::InRemark);
        }
    }

    /// The variable of a QUERY or an ALIAS, which has no name outside it.
    fn variable_around(&self, (name, range): Part<'_>) -> Option<Found<'db>> {
        let decl = self.decl?;
        let at = range.start().checked_sub(decl.offset(self.db))?;
        let named = checked(self.db, decl).locals.iter().filter(|it| it.key == Key::of(name));
        let local = named.rev().find(|it| is_passing(it.kind) && it.scope.contains(at))?;
        Some(Found::Yes(Target::Local(decl, local.name.start())))
    }

    /// An enumeration item is in the same scope as its type.
    fn item_in(&self, schema: Schema<'db>, key: Key) -> Option<Found<'db>> {
        let item = *enumerators_named(self.db, schema, key).first()?;
        Some(Found::Yes(Target::Enumerator(item)))
    }

    fn first(&self, (name, range): Part<'_>, is_qualified: bool) -> Found<'db> {
        let (db, key) = (self.db, Key::of(name));
        let as_found = |schema| Found::Yes(Target::Schema(schema));
        let short_form = || find_short_form(db, self.file, key).map(as_found);
        let schema = || find_schema(db, self.file, key).map(as_found);
        let own_schema = self
            .schema
            .filter(|it| it.key(db) == key && is_qualified)
            .map(|it| Found::Yes(Target::Schema(it)));
        let within = || {
            let enclosing = self.decl.into_iter().flat_map(|decl| decl.enclosing(db));
            enclosing
                .map(|decl| self.member(Target::Decl(decl), name))
                .find(|found| matches!(found, Found::Yes(_)))
        };
        let binding = || {
            self.decl.map_or_else(|| lookup(db, self.schema?, key), |decl| lookup_in(db, decl, key))
        };
        let declared = || {
            binding().map(|it| {
                it.likely().map_or(Found::CannotTell, |decl| Found::Yes(Target::Decl(decl)))
            })
        };
        let found = if is_qualified {
            own_schema.or_else(short_form).or_else(within).or_else(declared).or_else(schema)
        } else {
            let item = || self.item_in(self.schema?, key);
            self.variable_around((name, range))
                .or_else(within)
                .or_else(declared)
                .or_else(schema)
                .or_else(item)
        };
        // A schema that is imported and missing is reported there.
        let is_imported =
            |own: &Schema<'db>| own.imports(db).iter().any(|it| it.schema == Some(key));
        let found = found.or_else(|| self.schema.filter(is_imported).map(|_| Found::CannotTell));
        found.unwrap_or_else(|| {
            let near_schema =
                || similar_schema(db, name, self.schema.is_some_and(|it| it.is_arm(db)));
            let near_name = || similar_name(db, self.schema?, name, NAMED_TYPES);
            Found::No(if is_qualified {
                near_schema().or_else(near_name)
            } else {
                near_name().or_else(near_schema)
            })
        })
    }

    fn member(&self, owner: Target<'db>, name: &str) -> Found<'db> {
        let (db, key) = (self.db, Key::of(name));
        let decl = match owner {
            Target::Schema(schema) => {
                return match lookup(db, schema, key).map(Binding::likely) {
                    Some(Some(decl)) => Found::Yes(Target::Decl(decl)),
                    Some(None) => Found::CannotTell,
                    None => self.item_in(schema, key).unwrap_or_else(|| {
                        let names = schema.decls(db).iter().map(|decl| decl.name(db));
                        Found::No(spelling::nearest(name, names))
                    }),
                };
            }
            Target::Decl(decl) => decl,
            _ => return Found::No(None),
        };
        let attribute =
            || find_attribute(db, decl, key).first().map(|&attr| Target::Attribute(attr));
        let items = || {
            let types = std::iter::once(&decl).chain(decl.nested(db));
            types.flat_map(|&it| enumerators(db, decl.schema(db), it)).map(Target::Enumerator)
        };
        let nested = || decl.nested(db).iter().map(|&it| Target::Decl(it));
        let locals = || {
            let lasting = checked(db, decl).locals.iter().filter(|it| !is_passing(it.kind));
            lasting.map(move |local| (local.key, Target::Local(decl, local.name.start())))
        };
        let found = attribute()
            .or_else(|| items().chain(nested()).find(|it| Key::of(it.name(db)) == key))
            .or_else(|| locals().find(|&(it, _)| it == key).map(|(_, target)| target));
        match found {
            Some(target) => Found::Yes(target),
            None if lineage(db, decl).is_incomplete => Found::CannotTell,
            None => {
                let attributes = all_attributes(db, decl).into_iter().map(Target::Attribute);
                let members = attributes
                    .chain(items())
                    .chain(nested())
                    .chain(locals().map(|(_, target)| target));
                Found::No(spelling::nearest(name, members.map(|it| it.name(db))))
            }
        }
    }
}

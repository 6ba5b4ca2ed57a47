//! Tagged remarks (clause 7.1.6.3) and the links in them: references, like any name in code.

use salsa::SalsaValue;
use syntax::remark::{self, Remark, is_proposition};
use syntax::{Key, TextRange};

use crate::resolve::index::{find_schema, find_short_form, similar_schema};
use crate::resolve::scope::{Binding, lookup, lookup_in, similar_name};
use crate::types::definition::NAMED_TYPES;
use crate::types::enumerators;
use crate::types::inheritance::{all_attributes, find_attribute, lineage};
use crate::types::relations::enumerators_named;
use crate::{Db, Decl, File, Findings, LocalKind, Role, Rule, Schema, Target, checked, spelling};

/// A tagged remark, and what it is about.
#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub struct Description<'db> {
    pub subject: Target<'db>,
    /// The end of the tag, if it is no declared name: `__note`, `__example`, `wr:IP1`.
    pub aspect: Option<TextRange>,
    pub body: TextRange,
}

#[derive(Default, PartialEq, Eq, SalsaValue)]
pub struct Remarks<'db> {
    pub findings: Findings<'db>,
    pub descriptions: Vec<Description<'db>>,
}

#[salsa::tracked]
pub fn remarks<'db>(db: &'db dyn Db, file: File) -> Remarks<'db> {
    let text = file.text(db);
    let mut all = Remarks::default();
    let word = |range: TextRange| (&text[range], range);
    for &range in file.parse(db).remarks() {
        let remark = Remark::new(text, range);
        let place = || Place {
            db,
            file,
            schema: Schema::at(db, file, range.start()),
            decl: Decl::at(db, file, range.start()),
        };
        if let Some(tag) = remark.tag.filter(|tag| !tag.is_empty()) {
            let parts: Vec<_> = remark::pieces(text, tag, '.').map(word).collect();
            let named = parts
                .iter()
                .take_while(|(part, _)| !part.starts_with("__") && !is_proposition(label_of(part)))
                .count();
            let subject = place().resolve(
                &parts[..named],
                Rule::DanglingTag,
                Role::InRemark,
                &mut all.findings,
            );
            let aspect =
                parts.get(named).map(|(_, first)| TextRange::new(first.start(), tag.end()));
            all.descriptions.extend(subject.map(|subject| Description {
                subject,
                aspect,
                body: remark.body,
            }));
        }
        for link in remark.links() {
            let parts: Vec<_> = remark::pieces(text, link.target, '.').map(word).collect();
            place().link(&parts, link.label.map(word), Role::InRemark, &mut all.findings);
        }
    }
    all
}

fn is_passing(kind: LocalKind) -> bool {
    matches!(kind, LocalKind::QueryVariable | LocalKind::Alias)
}

/// `WR1` of `wr:WR1`.
fn label_of(part: &str) -> &str {
    part.rsplit(':').next().unwrap_or(part)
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

impl<'db> Place<'db> {
    pub fn link(
        &self,
        parts: &[Part<'_>],
        label: Option<Part<'_>>,
        role: Role,
        findings: &mut Findings<'db>,
    ) {
        let named = parts
            .iter()
            .take_while(|(part, _)| !part.starts_with("__") && !is_proposition(label_of(part)))
            .count();
        let target = self.resolve(&parts[..named], Rule::DanglingLink, role, findings);
        // A label that repeats the name is a reference too, so that a rename keeps them alike.
        if let (Some(target), Some((label, range)), Some((last, _))) = (target, label, parts.last())
            && label.eq_ignore_ascii_case(last)
        {
            findings.refer(range, target, role);
        }
    }

    fn resolve(
        &self,
        parts: &[Part<'_>],
        rule: Rule,
        role: Role,
        findings: &mut Findings<'db>,
    ) -> Option<Target<'db>> {
        let mut owner: Option<Target<'db>> = None;
        for &(part, range) in parts {
            let name = label_of(part);
            let range = TextRange::new(range.end() - syntax::TextSize::of(name), range.end());
            match owner.map_or_else(
                || self.first((name, range), parts.len() > 1),
                |owner| self.member(owner, name),
            ) {
                Found::Yes(target) => {
                    findings.refer(range, target, role);
                    owner = Some(target);
                }
                Found::CannotTell => return None,
                Found::No(near) => {
                    let what = if rule == Rule::DanglingTag { "tag" } else { "link" };
                    let reason = match owner {
                        Some(owner) => format!("`{}` has no `{name}`", owner.name(self.db)),
                        None => format!("there is no schema or declaration `{name}`"),
                    };
                    findings
                        .report(rule, range, format!("this {what} leads nowhere: {reason}"))
                        .suggest(near);
                    return None;
                }
            }
        }
        owner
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

//! The rules that are not evaluated because a user has waived them, by name or by a remark.

use analysis::scope::import_closure;
use analysis::{Db, Decl, File, FileKind, Rule, Schema, Workspace, index, spelling};
use syntax::Key;

use crate::schema::{Constraint, constraints, declarations};

/// The rules of `governing` that one of `names` or an allow remark waives. A name is `item.WR1`,
/// or `item` for all the rules of that declaration.
pub fn waived_rules<'db>(
    db: &'db dyn Db,
    governing: &[Schema<'db>],
    names: &[String],
) -> Vec<Constraint<'db>> {
    let mut waived = Vec::new();
    for &schema in governing {
        let named = names.iter().flat_map(|name| rules_named(db, schema, name));
        for rule in named.chain(waived_by_remarks(db, schema)) {
            if !waived.contains(&rule) {
                waived.push(rule);
            }
        }
    }
    waived
}

fn owner_of(name: &str) -> &str {
    name.split_once('.').map_or(name, |(owner, _)| owner)
}

fn rules_named<'db>(db: &'db dyn Db, schema: Schema<'db>, name: &str) -> Vec<Constraint<'db>> {
    let key = Key::of(owner_of(name));
    let owners = declarations(db, schema).iter().filter(|decl| decl.key(db) == key);
    let mut rules: Vec<_> = owners.flat_map(|&owner| constraints(db, owner)).collect();
    rules.retain(|rule| !name.contains('.') || rule.name.eq_ignore_ascii_case(name));
    rules
}

fn waived_by_remarks<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<Constraint<'db>> {
    let mut waived = Vec::new();
    for member in import_closure(db, schema) {
        for &(code, covered) in analysis::allowances(db, member.file(db)) {
            if !matches!(code, Rule::RuleViolated | Rule::UniqueViolated) {
                continue;
            }
            let is_touched = |decl: &&Decl<'db>| decl.range(db).intersect(covered).is_some();
            for &decl in member.decls(db).iter().filter(is_touched) {
                // A remark on the first line of a declaration covers all its rules.
                let covers_all = covered.contains(decl.offset(db));
                let is_covered = |rule: &Constraint<'db>| {
                    let shared = rule.place(db).1.intersect(covered);
                    covers_all || shared.is_some_and(|shared| !shared.is_empty())
                };
                if declarations(db, schema).contains(&decl) {
                    let rules = constraints(db, decl).into_iter().filter(is_covered);
                    waived.extend(rules.filter(|rule| rule.code(db) == code));
                }
            }
        }
    }
    waived
}

/// Why a waiver has no effect on `governing`, if it names none of their rules.
pub fn why_waiver_is_idle<'db>(
    db: &'db dyn Db,
    governing: &[Schema<'db>],
    name: &str,
) -> Option<String> {
    if governing.iter().any(|&schema| !rules_named(db, schema, name).is_empty()) {
        return None;
    }
    let owner = owner_of(name);
    let siblings = governing.iter().flat_map(|&schema| rules_named(db, schema, owner));
    let siblings: Vec<_> = siblings.map(|rule| format!("`{}`", rule.name)).collect();
    let decls = governing.iter().flat_map(|&schema| declarations(db, schema));
    let advice = if !siblings.is_empty() {
        format!("; `{owner}` has {}", siblings.join(", "))
    } else if Rule::from_code(name).is_some() {
        "; that is a code, whose level `[rules]` in express.toml sets".to_owned()
    } else if let Some(near) = spelling::nearest(owner, decls.map(|decl| decl.name(db))) {
        format!("; did you mean `{near}{}`?", &name[owner.len()..])
    } else {
        String::new()
    };
    Some(format!("the schema has no rule `{name}` to waive{advice}"))
}

/// Whether a waiver that is idle for `governing` may be meant for another schema of the workspace.
/// One list in express.toml serves the files of all schemas.
pub fn is_waiver_for_another_schema<'db>(
    db: &'db dyn Db,
    governing: &[Schema<'db>],
    name: &str,
) -> bool {
    let key = Key::of(owner_of(name));
    let files = Workspace::get(db).files(db).iter().copied();
    let is_other = |file: &File| governing.iter().all(|schema| schema.file(db) != *file);
    let mut others = files.filter(|file| file.kind(db) == FileKind::Express).filter(is_other);
    let is_named = |decl: &Decl<'db>| {
        let rules = constraints(db, *decl);
        rules.iter().any(|rule| !name.contains('.') || rule.name.eq_ignore_ascii_case(name))
    };
    others.any(|file| {
        index::mentions(db, file, key)
            && analysis::schemas(db, file)
                .iter()
                .any(|schema| schema.declared(db, key).as_ref().is_some_and(is_named))
    })
}

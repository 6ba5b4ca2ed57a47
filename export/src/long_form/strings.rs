//! Makes the qualified names in strings name the long form.

use analysis::body::body;
use analysis::scope::import_closure;
use analysis::{Decl, Reference, Role, Schema, Target, checked};
use rustc_hash::FxHashMap;
use syntax::SyntaxKind::*;
use syntax::{Key, Node};

use super::copy::Edits;
use super::{Notice, Writer};

/// A string literal, and the names in it that the checker has resolved.
struct Literal<'db> {
    parent: Node<'db>,
    node: Node<'db>,
    names: Vec<&'db Reference<'db>>,
    /// The schema that it names, or goes on naming, if the long form is not made from that one.
    foreign: Option<Schema<'db>>,
}

impl<'db> Writer<'_, 'db> {
    pub(super) fn rewrite_strings(&self, decl: Decl<'db>, edits: &mut Edits) {
        for literal in self.literals(decl) {
            let text = match literal.names[..] {
                _ if literal.foreign.is_some() => None,
                [] => self.unresolved_string(literal.parent, literal.node),
                _ => Some(self.resolved_string(decl, literal.node, &literal.names)),
            };
            if let Some(text) = text {
                edits.replace(literal.node, text);
            }
        }
    }

    pub(super) fn warn_of_foreign_strings(&mut self, decl: Decl<'db>) {
        let db = self.db;
        let body = body(db, decl);
        let unknown: FxHashMap<_, _> = body
            .exprs()
            .filter_map(|(id, expr)| Some((expr.focus.start(), body.unknown_schema_in(id)?)))
            .collect();
        for Literal { parent, node, names, foreign } in self.literals(decl) {
            let schema = match (foreign, names.first().map(|first| first.target)) {
                (Some(schema), Some(Target::Schema(_))) => schema.name(db).to_owned(),
                (None, None) if self.unresolved_string(parent, node).is_none() => {
                    let Some(&schema) = unknown.get(&node.start()) else { continue };
                    schema.to_owned()
                }
                _ => continue,
            };
            let message = format!(
                "{} stays as it is, and matches nothing in the long form: `{schema}` is not imported",
                node.text()
            );
            let offset = decl.offset(db) + node.start();
            self.warnings.push(Notice { file: decl.file(db), offset, message });
        }
    }

    /// Those of `decl` itself, and not of the declarations in it.
    fn literals(&self, decl: Decl<'db>) -> Vec<Literal<'db>> {
        let db = self.db;
        let all = checked(db, decl).references.iter();
        let mut names: Vec<_> =
            all.filter(|it| matches!(it.role, Role::InString | Role::InStringContinued)).collect();
        names.sort_by_key(|it| it.range.start());
        names.dedup_by_key(|it| it.range);
        let is_nested = |node: Node<'_>| {
            let range = node.range() + decl.offset(db);
            decl.nested(db).iter().any(|nested| nested.range(db).contains_range(range))
        };
        let is_string = |it: &Node<'_>| matches!(it.kind(), STRING_LITERAL | ENCODED_LITERAL);
        let is_foreign = |schema: &Schema<'db>| !import_closure(db, self.root).contains(schema);
        let mut literals = Vec::new();
        for parent in decl.node(db).descendants() {
            let mut named = None;
            for node in parent.children().filter(is_string).filter(|&node| !is_nested(node)) {
                let first = names.partition_point(|it| it.range.start() < node.start());
                let end = names.partition_point(|it| it.range.start() < node.range().end());
                let names = names[first..end].to_vec();
                named = match names.first().map(|first| first.target) {
                    Some(Target::Schema(schema)) => Some(schema),
                    // A constant holds the name of the schema.
                    Some(target) => named.or(target.decl().map(|decl| decl.schema(db))),
                    None => None,
                };
                literals.push(Literal { parent, node, names, foreign: named.filter(is_foreign) });
            }
        }
        literals
    }

    /// A name that `+` splits is put whole where it starts.
    fn resolved_string(
        &self,
        decl: Decl<'db>,
        literal: Node<'db>,
        names: &[&Reference<'db>],
    ) -> String {
        let db = self.db;
        let mut text = literal.text().to_owned();
        for reference in names.iter().rev() {
            let name = match reference.target {
                Target::Schema(_) => self.names.schema.clone(),
                Target::Decl(it) if self.contents.has(it) => self.names.of(db, it).to_owned(),
                Target::Decl(it) => self.names.of_absent(db, it),
                // A role is an explicit attribute, which a name from RENAMED no longer is.
                Target::Attribute(attr) => attr.origin(db).get(db).name.to_string(),
                _ => continue,
            };
            if !self.is_spelt(decl, reference, &name) {
                let new = if reference.role == Role::InString { &name } else { "" };
                let range = std::ops::Range::<usize>::from(reference.range - literal.start());
                text.replace_range(range, &new.to_ascii_uppercase());
            }
        }
        text
    }

    /// Whether the name that `piece` is a part of already reads `name`.
    fn is_spelt(&self, decl: Decl<'db>, piece: &Reference<'db>, name: &str) -> bool {
        let db = self.db;
        let text = &decl.file(db).text(db)[decl.range(db)];
        let is_same = |it: &&Reference<'db>| it.target == piece.target;
        let pieces: Vec<_> = checked(db, decl).references.iter().filter(is_same).collect();
        let end = pieces.iter().position(|&it| it == piece).map_or(0, |at| at + 1);
        let first = pieces[..end].iter().rposition(|it| it.role == Role::InString).unwrap_or(0);
        let rest = pieces[first + 1..].iter().take_while(|it| it.role == Role::InStringContinued);
        let whole: String =
            [&pieces[first]].into_iter().chain(rest).map(|it| &text[it.range]).collect();
        whole.eq_ignore_ascii_case(name)
    }

    /// The checker resolves only strings that it can read as whole names. Annex G also wants the schema
    /// changed in a pattern for LIKE, in an encoded string, or where it is joined to its dot later.
    fn unresolved_string(&self, parent: Node<'db>, literal: Node<'db>) -> Option<String> {
        let db = self.db;
        let value = literal.string_value()?;
        let (schema, rest) = value.split_at(value.find('.').unwrap_or(value.len()));
        let may_be_joined = parent.has(PLUS) || parent.has(ASSIGN);
        if schema.bytes().any(|it| it.is_ascii_lowercase()) || rest.is_empty() && !may_be_joined {
            return None;
        }
        let key = syntax::is_identifier(schema).then(|| Key::of(schema))?;
        import_closure(db, self.root).iter().find(|it| it.key(db) == key)?;
        let value = self.names.schema.to_ascii_uppercase() + rest;
        Some(if literal.kind() == STRING_LITERAL {
            format!("'{}'", value.replace('\'', "''"))
        } else {
            let digits: String = value.chars().map(|it| format!("{:08X}", it as u32)).collect();
            format!("\"{digits}\"")
        })
    }
}

//! Entities that ONEOF leaves without any instance (annex B).

use syntax::SyntaxKind::*;
use syntax::{Node, ast};

use crate::check::CodeCheck;
use crate::types::combination::{Forbidden, exclusion};
use crate::types::inheritance::{is_a, lineage};
use crate::{Decl, Rule};

impl<'db> CodeCheck<'_, 'db> {
    pub(in crate::check) fn impossible_entity(&mut self, node: ast::Entity<'db>) {
        let (db, schema) = (self.db, self.schema);
        // With one supertype it can only inherit the fault, which is reported further up.
        let Some(supertypes @ [_, _, ..]) = self.decl.entity(db).map(|own| &own.supertypes[..])
        else {
            return;
        };
        if let Some(Forbidden::Excluded { by, one, other }) = exclusion(db, schema, &[self.decl])
            && !is_a(db, one, other)
            && !is_a(db, other, one)
            && supertypes.iter().all(|&supertype| exclusion(db, schema, &[supertype]).is_none())
            && let Some(name) = node.name()
        {
            let [by, one, other] = [by, one, other].map(|decl| decl.name(db));
            let message = format!(
                "`{}` can have no instance: it is both `{one}` and `{other}`, which the ONEOF in `{by}` keeps apart",
                name.text()
            );
            self.report(Rule::ImpossibleEntity, name.range(), message);
        }
    }

    pub(in crate::check) fn overlapping_oneofs(&mut self, expression: Node<'db>) {
        let db = self.db;
        for oneof in expression.descendants().filter(|node| node.kind() == ONEOF_EXPR) {
            let members: Vec<(Node<'db>, Decl<'db>)> =
                oneof.all(NAME_REF).filter_map(|name| Some((name, self.declared(name)?))).collect();
            let all: rustc_hash::FxHashSet<_> = members.iter().map(|&(_, member)| member).collect();
            // Annex C writes `ONEOF (a, a)` on purpose, and to drop one `a` would change the meaning.
            let is_operand = |part: &Node<'db>| !part.is_token() || part.kind() == NAME_REF;
            if let [_, (name, _), ..] = members[..]
                && all.len() == 1
                && oneof.children().filter(is_operand).count() == members.len()
            {
                if !self.schema.is_long_form(db) {
                    let message = format!(
                        "`{}` is listed twice in this ONEOF and nothing else is, so it can have no instance",
                        name.text()
                    );
                    self.report(Rule::RepeatedName, name.range(), message);
                }
                continue;
            }
            let mut seen = rustc_hash::FxHashSet::default();
            for &(name, member) in &members {
                let ancestry = lineage(db, member);
                if !seen.insert(member) {
                    let message = format!("`{}` is listed twice in this ONEOF", name.text());
                    self.report(Rule::RepeatedName, name.range(), message).remove_from(oneof, name);
                } else if let Some(supertype) =
                    ancestry.entities[1..].iter().find(|ancestor| all.contains(ancestor))
                    && !ancestry.is_cyclic
                    && *supertype != self.decl
                {
                    let message = format!(
                        "`{}` can have no instance: it is a subtype of `{}`, and this ONEOF keeps the two apart",
                        name.text(),
                        supertype.name(db)
                    );
                    self.report(Rule::OverlappingOneof, name.range(), message)
                        .remove_from(oneof, name);
                }
            }
        }
    }
}

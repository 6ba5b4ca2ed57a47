//! Constants and derived attributes that are computed from themselves.

use super::CodeCheck;
use crate::body::{Body, ExprSpan};
use crate::resolve::search::reachable;
use crate::types::definition::AttributeKind;
use crate::types::inheritance::{Attr, MAX_ANCESTORS, all_attributes};
use crate::{Db, Decl, DeclKind, Role, Rule, Target};

fn constants_in<'db>(db: &'db dyn Db, body: &Body<'db>) -> Vec<Decl<'db>> {
    let read = body.references.iter().filter(|it| it.role == Role::Reads);
    read.filter_map(|it| match it.target {
        Target::Decl(decl) if decl.kind(db) == DeclKind::Constant => Some(decl),
        _ => None,
    })
    .collect()
}

/// The constants that a constant mentions. An edit that keeps them leaves its readers alone.
#[salsa::tracked(returns(deref))]
fn constants_read<'db>(db: &'db dyn Db, constant: Decl<'db>) -> Vec<Decl<'db>> {
    constants_in(db, &Body::of(db, constant))
}

/// The attributes of SELF in `span`, each by its first declaration.
fn attributes_in<'db>(db: &'db dyn Db, body: &Body<'db>, span: ExprSpan) -> Vec<Attr<'db>> {
    span.ids().filter_map(|id| Some(body.attribute_of_self(id)?.origin(db))).collect()
}

/// For each attribute of an entity, those of SELF that it is derived from.
#[salsa::tracked(returns(deref))]
fn attributes_read<'db>(db: &'db dyn Db, entity: Decl<'db>) -> Vec<Vec<Attr<'db>>> {
    let body = Body::of(db, entity);
    let values = body.attributes.iter().map(|code| code.value);
    values
        .map(|value| value.map_or(Vec::new(), |it| attributes_in(db, &body, body.span(it))))
        .collect()
}

/// Whether `next` leads from `start` to `goal`. A longer chain than the limit is given up.
fn leads_to<T: Copy + Eq + std::hash::Hash>(start: T, goal: T, next: impl Fn(T) -> Vec<T>) -> bool {
    let mut steps = 0..MAX_ANCESTORS;
    reachable([start], |item| steps.next().map_or(Vec::new(), |_| next(item))).contains(&goal)
}

impl<'db> CodeCheck<'_, 'db> {
    pub(super) fn circular_constant(&mut self) {
        let (db, own) = (self.db, self.decl);
        let is_circular = |&it: &Decl<'db>| leads_to(it, own, |it| constants_read(db, it).to_vec());
        if let Some(first) = constants_in(db, self.body).into_iter().find(is_circular)
            && let Some(name) = own.node(db).name()
        {
            let way = if first == own {
                String::new()
            } else {
                format!(", by way of `{}`", first.name(db))
            };
            let message =
                format!("the constant `{}` is defined in terms of itself{way}", name.text());
            self.report(Rule::CircularConstant, name.range(), message);
        }
    }

    pub(super) fn circular_derivations(&mut self) {
        let (db, body, entity) = (self.db, self.body, self.decl);
        let derived = std::cell::LazyCell::new(|| {
            let all = all_attributes(db, entity).into_iter();
            all.filter(|it| it.get(db).kind == AttributeKind::Derived)
                .map(|it| (it.origin(db), it))
                .collect::<Vec<_>>()
        });
        let sources = |origin: Attr<'db>| match derived.iter().find(|(it, _)| *it == origin) {
            Some((_, attr)) if attr.entity == entity => {
                let value = body.attributes.get(attr.index as usize).and_then(|it| it.value);
                value.map_or(Vec::new(), |it| attributes_in(db, body, body.span(it)))
            }
            Some((_, attr)) => attributes_read(db, attr.entity)
                .get(attr.index as usize)
                .cloned()
                .unwrap_or_default(),
            None => Vec::new(),
        };
        for (index, value) in
            (0..).zip(&body.attributes).filter_map(|(index, it)| Some((index, it.value?)))
        {
            let own = Attr { entity, index };
            let origin = own.origin(db);
            let is_new = origin == own;
            let circular = body.span(value).ids().find_map(|id| {
                // What is inherited cannot lead to a new attribute, unless it is redeclared here.
                let read = body
                    .attribute_of_self(id)
                    .filter(|it| !is_new || it.entity == entity || self.redeclares_any())?;
                leads_to(read.origin(db), origin, sources).then_some((id, read))
            });
            if let Some((id, read)) = circular {
                let is_direct = read.origin(db) == origin;
                let way = if is_direct {
                    String::new()
                } else {
                    format!(", by way of `{}`", read.get(db).name)
                };
                let mut message = format!("`{}` is derived from itself{way}", own.get(db).name);
                if is_direct && !is_new {
                    message.push_str(": once it is redeclared as derived, it has no other value");
                }
                self.report(Rule::CircularDerivation, body[id].focus, message);
            }
        }
    }

    fn redeclares_any(&self) -> bool {
        self.decl
            .entity(self.db)
            .is_some_and(|it| it.attributes.iter().any(|it| it.redeclares.is_some()))
    }
}

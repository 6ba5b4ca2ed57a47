//! Compares the attributes that an entity declares.

use analysis::definition::AttributeKind;
use analysis::inheritance::{Attr, own_attributes};
use analysis::{Db, Decl};
use syntax::SyntaxKind::*;
use syntax::{Key, Node, ast};

use super::canonical::{reordering, shown};
use super::code::{Code, Term, differing_words};
use super::comparison::{Comparison, Kept};
use super::review::Part;
use super::verdict::Verdict;

/// One attribute as it is written, of the several that a declaration may name.
#[derive(Clone, Copy)]
pub struct Declared<'db> {
    pub attr: Attr<'db>,
    pub node: ast::Attribute<'db>,
    /// Its name, or `SELF\supertype.name`.
    head: Node<'db>,
}

/// What a declaration of an attribute says.
#[derive(PartialEq)]
struct Meaning<'db> {
    kind: AttributeKind,
    is_optional: bool,
    /// The first name of what it redeclares.
    redeclares: Option<Key>,
    ty: Option<Term<'db>>,
    derivation: Option<Term<'db>>,
    inverts: Option<Key>,
}

impl<'db> Declared<'db> {
    fn all(db: &'db dyn Db, entity: Decl<'db>) -> impl Iterator<Item = Declared<'db>> {
        let nodes =
            ast::Entity::cast(entity.node(db)).into_iter().flat_map(ast::Entity::attributes);
        let heads = nodes.flat_map(|node| node.declared().map(move |head| (node, head)));
        let named = heads.filter(|&(_, head)| ast::Attribute::name_in(head).is_some());
        named.zip(own_attributes(db, entity)).map(|((node, head), (attr, _))| Declared {
            attr,
            node,
            head,
        })
    }

    pub fn of(db: &'db dyn Db, attr: Attr<'db>) -> Option<Declared<'db>> {
        Declared::all(db, attr.entity).nth(attr.index as usize)
    }

    /// The first name of the attribute that an inverse follows back.
    pub fn inverts(self, db: &'db dyn Db) -> Option<Key> {
        let (_, name) = self.node.inverted()?;
        Some(self.inverted(db).map_or(name.key(), |origin| origin.get(db).key))
    }

    pub fn inverted(self, db: &'db dyn Db) -> Option<Attr<'db>> {
        let code =
            analysis::body::body(db, self.attr.entity).attributes.get(self.attr.index as usize)?;
        Some(code.inverts?.origin(db))
    }

    fn meaning(self, db: &'db dyn Db) -> Meaning<'db> {
        let attribute = self.attr.get(db);
        let first_name =
            |name| self.attr.redeclared(db).map_or(name, |it| it.origin(db).get(db).key);
        Meaning {
            kind: attribute.kind,
            is_optional: attribute.is_optional,
            redeclares: attribute.redeclares.map(|(_, name)| first_name(name)),
            ty: Code::attribute_type(db, self.attr),
            derivation: Code::derivation(db, self.attr),
            inverts: self.inverts(db),
        }
    }

    fn text(self) -> String {
        let after_colon = self.node.children().skip_while(|it| it.kind() != COLON).skip(1);
        let definition: Vec<_> =
            after_colon.filter(|it| it.kind() != SEMICOLON).map(shown).collect();
        let head = (self.head.kind() == QUALIFIED_ATTR).then(|| format!("{} : ", shown(self.head)));
        head.unwrap_or_default() + &definition.join(" ")
    }

    fn kind(self) -> &'static str {
        match self.node.kind() {
            DERIVED_ATTR => "derived_attribute",
            INVERSE_ATTR => "inverse_attribute",
            _ => "attribute",
        }
    }
}

type Version<'db> = Option<(Declared<'db>, Meaning<'db>)>;

impl<'db> Comparison<'_, 'db> {
    pub fn attributes(&self, entity: Kept<'db>) -> Vec<Part> {
        let (old_db, new_db) = (self.old.db, self.new.db);
        let read = |db, entity| Declared::all(db, entity).map(move |it| (it, it.meaning(db)));
        let mut unmatched: Vec<_> = read(old_db, entity.old).collect();
        let mut pairs = Vec::new();
        for (new, meaning) in read(new_db, entity.new) {
            let is_namesake =
                |old: &Declared<'db>| old.attr.get(old_db).key == new.attr.get(new_db).key;
            let same = unmatched.iter().position(|(old, was)| is_namesake(old) && *was == meaning);
            let index = same.or_else(|| unmatched.iter().position(|(old, _)| is_namesake(old)));
            let old = index.map(|index| unmatched.remove(index));
            if same.is_none() {
                pairs.push((old, Some((new, meaning))));
            }
        }
        let changed = unmatched.into_iter().map(|old| (Some(old), None)).chain(pairs);
        let mut parts: Vec<_> =
            changed.filter_map(|(old, new)| self.attribute(entity, old, new)).collect();

        let stored = |db: &'db dyn Db, entity| {
            let own = own_attributes(db, entity).map(|(_, attribute)| attribute);
            own.filter(|it| it.is_constructed()).map(|it| &*it.name).collect()
        };
        let order = reordering(stored(old_db, entity.old), stored(new_db, entity.new));
        parts.extend(
            order.map(|[old, new]| {
                Part::between("attribute_order", Some(old), Some(new), misread())
            }),
        );
        parts
    }

    fn attribute(&self, entity: Kept<'db>, old: Version<'db>, new: Version<'db>) -> Option<Part> {
        let (was, is) = (old.as_ref().map(|it| it.0), new.as_ref().map(|it| it.0));
        let judge = |instantiable: Kept<'db>| {
            let kept = was.map_or(Verdict::SAFE, |old| self.survives(instantiable, old.attr));
            kept.or(|| is.map_or(Verdict::SAFE, |new| self.fits(instantiable, new.attr)))
        };
        let mut verdict = Verdict::worst(self.instantiable(entity).into_iter().map(judge));
        if let (Some(old), None) = (was, is) {
            verdict = verdict.or(|| self.moved_up(entity, old.attr));
        }
        let (old_text, new_text) = (was.map(Declared::text), is.map(Declared::text));
        if old_text == new_text && !verdict.is_breaking() {
            return None;
        }
        let (db, latest) = is.map(|it| (self.new.db, it)).or(was.map(|it| (self.old.db, it)))?;
        let mut part = Part::between(latest.kind(), old_text, new_text, verdict)
            .named(&*latest.attr.get(db).name);
        if let (Some((_, old)), Some((_, new))) = (&old, &new)
            && old.ty == new.ty
            && let Some((old, new)) = old.derivation.as_ref().zip(new.derivation.as_ref())
        {
            part.words =
                differing_words((self.old.db, entity.old, old), (self.new.db, entity.new, new));
        }
        Some(part)
    }

    fn moved_up(&self, entity: Kept<'db>, old: Attr<'db>) -> Verdict {
        let db = self.new.db;
        match self.layouts(entity).by_old(old) {
            Some((was, Some(now))) if was.origin() == old => {
                Verdict::safe(format!("it is inherited from {}", now.origin().entity.name(db)))
            }
            _ => Verdict::SAFE,
        }
    }
}

pub fn misread() -> Verdict {
    Verdict::rewrite("values stand in another order")
}

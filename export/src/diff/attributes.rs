//! Compares the attributes that an entity declares.

use analysis::body::body;
use analysis::definition::AttributeKind;
use analysis::inheritance::{Attr, own_attributes};
use analysis::{Db, Decl};
use syntax::SyntaxKind::*;
use syntax::{Key, Node, ast};

use super::canonical::{reordering, shown};
use super::code::{Code, Term, differing_words};
use super::comparison::{Comparison, Kept};
use super::correspondence::Names;
use super::declaration::files_unaffected;
use super::influence::Fact;
use super::review::{Action, Part};
use super::verdict::Verdict;

/// One attribute as it is written. In `x, y : REAL` two attributes share a node.
#[derive(Clone, Copy)]
pub struct Declared<'db> {
    pub attr: Attr<'db>,
    pub node: ast::Attribute<'db>,
    /// Its name, or `SELF\supertype.name`.
    head: Node<'db>,
}

/// What a declaration of an attribute says, in a form that can be compared across versions.
#[derive(PartialEq)]
struct Meaning<'db> {
    kind: AttributeKind,
    is_optional: bool,
    /// The name of the first declaration of what it redeclares.
    redeclares: Option<Key>,
    ty: Option<Term<'db>>,
    derivation: Option<Term<'db>>,
    inverts: Option<Key>,
}

impl<'db> Declared<'db> {
    pub fn all(db: &'db dyn Db, entity: Decl<'db>) -> impl Iterator<Item = Declared<'db>> {
        let nodes =
            ast::Entity::cast(entity.node(db)).into_iter().flat_map(ast::Entity::attributes);
        let heads = nodes.flat_map(|node| node.declared().map(move |head| (node, head)));
        let named = heads.filter(|&(_, head)| ast::Attribute::name_in(head).is_some());
        (0..).zip(named).map(move |(index, (node, head))| Declared {
            attr: Attr { entity, index },
            node,
            head,
        })
    }

    pub fn of(db: &'db dyn Db, attr: Attr<'db>) -> Option<Declared<'db>> {
        Declared::all(db, attr.entity).nth(attr.index as usize)
    }

    /// For an inverse attribute, the name of [`Declared::inverted`], or else the name after FOR.
    pub fn inverts(self, names: Names<'db>) -> Option<Key> {
        let (_, name) = self.node.inverted()?;
        Some(self.inverted(names.db).map_or(name.key(), |origin| names.of_attribute(origin)))
    }

    /// The first declaration of the attribute that an inverse attribute follows back.
    pub fn inverted(self, db: &'db dyn Db) -> Option<Attr<'db>> {
        let code = body(db, self.attr.entity).attributes.get(self.attr.index as usize)?;
        Some(code.inverts?.origin(db))
    }

    fn meaning(self, names: Names<'db>) -> Meaning<'db> {
        let attribute = self.attr.get(names.db);
        let redeclares = match self.attr.redeclared(names.db) {
            Some(redeclared) => Some(names.of_attribute(redeclared.origin(names.db))),
            None => attribute.redeclares.map(|(_, name)| name),
        };
        Meaning {
            kind: attribute.kind,
            is_optional: attribute.is_optional,
            redeclares,
            ty: Code::attribute_type(names, self.attr),
            derivation: Code::derivation(names, self.attr),
            inverts: self.inverts(names),
        }
    }

    /// What follows the name, or the whole of a redeclaration.
    fn text(self) -> String {
        let after_colon = self.node.children().skip_while(|child| child.kind() != COLON).skip(1);
        let definition: Vec<_> =
            after_colon.filter(|child| child.kind() != SEMICOLON).map(shown).collect();
        match self.head.kind() {
            QUALIFIED_ATTR => format!("{} : {}", shown(self.head), definition.join(" ")),
            _ => definition.join(" "),
        }
    }

    fn kind(self) -> &'static str {
        match self.node.kind() {
            DERIVED_ATTR => "derived_attribute",
            INVERSE_ATTR => "inverse_attribute",
            _ => "attribute",
        }
    }
}

/// One version of an attribute.
struct Stated<'db> {
    declared: Declared<'db>,
    /// Its name in the newer version.
    name: Key,
    meaning: Meaning<'db>,
}

fn stated<'db>(names: Names<'db>, entity: Decl<'db>) -> Vec<Stated<'db>> {
    let read = |declared: Declared<'db>| Stated {
        declared,
        name: names.of_attribute(declared.attr),
        meaning: declared.meaning(names),
    };
    Declared::all(names.db, entity).map(read).collect()
}

/// The names of the attributes that `entity` adds to a file's values, in order.
fn written_names<'db>(names: Names<'db>, entity: Decl<'db>) -> Vec<&'db str> {
    let written = own_attributes(names.db, entity).filter(|(_, own)| own.is_constructed());
    written.map(|(attr, _)| names.attribute_text(attr)).collect()
}

impl<'db> Comparison<'_, 'db> {
    pub fn attributes(&self, entity: Kept<'db>) -> Vec<Part> {
        // Pair the attributes by name. Redeclarations may share a name, so prefer one that is unchanged.
        let (mut unmatched, mut later) = (stated(self.old.names, entity.old), Vec::new());
        for new in stated(self.new.names, entity.new) {
            let same =
                unmatched.iter().position(|old| old.name == new.name && old.meaning == new.meaning);
            let index = same.or_else(|| unmatched.iter().position(|old| old.name == new.name));
            let old = index.map(|index| unmatched.remove(index));
            later.extend(
                old.as_ref().and_then(|old| self.renamed_attribute(old.declared, new.declared)),
            );
            if same.is_none() {
                later.extend(self.attribute(entity, old, Some(new)));
            }
        }
        let removed =
            unmatched.into_iter().filter_map(|old| self.attribute(entity, Some(old), None));
        let mut parts: Vec<_> = removed.chain(later).collect();

        let olds = written_names(self.old.names, entity.old);
        if let Some([old, new]) = reordering(olds, written_names(self.new.names, entity.new)) {
            parts.push(Part::between("attribute_order", Some(old), Some(new), misread()));
        }
        parts
    }

    /// The rename of an attribute, where it is first declared. Files do not name attributes, but a rule
    /// may look for one by its name alone.
    fn renamed_attribute(&self, old: Declared<'db>, new: Declared<'db>) -> Option<Part> {
        let (before, after) = (old.attr.get(self.old.db), new.attr.get(self.new.db));
        if before.key == after.key || before.redeclares.is_some() {
            return None;
        }
        let verdict = self
            .if_depended_on(
                Fact::Value(old.attr),
                Fact::Presence(before.key),
                "may read it by its old name",
            )
            .or(|| self.newly_present(new.attr))
            .or(|| self.if_spelt(before.key, after.key))
            .or(files_unaffected);
        let part = Part::new(Action::Modified, new.kind(), verdict).named(&*after.name);
        Some(Part { renamed_from: Some(before.name.to_string()), ..part })
    }

    /// An attribute that was added, removed or changed.
    fn attribute(
        &self,
        entity: Kept<'db>,
        old: Option<Stated<'db>>,
        new: Option<Stated<'db>>,
    ) -> Option<Part> {
        let (was, is) =
            (old.as_ref().map(|old| old.declared), new.as_ref().map(|new| new.declared));
        let judge = |instantiable: Kept<'db>| {
            let kept = was.map_or(Verdict::SAFE, |old| self.survives(instantiable, old.attr));
            kept.or(|| is.map_or(Verdict::SAFE, |new| self.fits(instantiable, new.attr)))
        };
        let mut verdict = Verdict::worst(self.instantiable(entity).into_iter().map(judge));
        let (old_text, new_text) = (was.map(Declared::text), is.map(Declared::text));
        if old_text == new_text && !verdict.is_breaking() {
            return None;
        }

        let moved_to = was.filter(|_| is.is_none()).and_then(|old| self.moved_up(entity, old.attr));
        let moved_from =
            is.filter(|_| was.is_none()).and_then(|new| self.moved_down(entity, new.attr));
        if moved_to.is_some() || moved_from.is_some() {
            verdict = verdict.or(files_unaffected);
        }
        let (db, latest) = if is.is_some() { (self.new.db, is?) } else { (self.old.db, was?) };
        let part = Part::between(latest.kind(), old_text, new_text, verdict);
        let mut part = Part { moved_to, moved_from, ..part.named(&*latest.attr.get(db).name) };

        // If only the expression of a derived attribute differs, point at the words.
        if let (Some(old), Some(new)) = (&old, &new)
            && old.meaning.ty == new.meaning.ty
            && let (Some(old), Some(new)) = (&old.meaning.derivation, &new.meaning.derivation)
        {
            part.words =
                differing_words((self.old.db, entity.old, old), (self.new.db, entity.new, new));
        }
        Some(part)
    }

    /// The supertype that now declares an attribute which `entity` declared.
    fn moved_up(&self, entity: Kept<'db>, old: Attr<'db>) -> Option<String> {
        match self.slots(entity).by_old(old)? {
            (was, Some(now)) if was.origin == old => {
                Some(now.origin.entity.name(self.new.db).into())
            }
            _ => None,
        }
    }

    /// The supertype that declared an attribute which `entity` now declares.
    fn moved_down(&self, entity: Kept<'db>, new: Attr<'db>) -> Option<String> {
        match self.slots(entity).by_new(new)? {
            (Some(was), now) if now.origin == new => {
                Some(was.origin.entity.name(self.old.db).into())
            }
            _ => None,
        }
    }
}

/// The verdict on values that have changed places. It is breaking, since an old file may be read
/// without any error and yet mean something else.
pub fn misread() -> Verdict {
    Verdict::breaking("values stand in another order, so existing files are misread")
}

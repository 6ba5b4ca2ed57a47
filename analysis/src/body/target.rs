//! What a name can mean, and the part that it plays where it stands.

use salsa::SalsaValue;
use syntax::{Key, Node, TextRange, TextSize, ast};

use crate::items::builtins::Builtin;
use crate::types::Ty;
use crate::types::definition::Enumerator;
use crate::types::inheritance::Attr;
use crate::{Db, Decl, File, Schema};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, SalsaValue)]
pub enum Target<'db> {
    Schema(Schema<'db>),
    Decl(Decl<'db>),
    Attribute(Attr<'db>),
    /// An attribute of a value of unknown type: any that has this name in the import closure.
    AnyAttribute(Key),
    Enumerator(Enumerator<'db>),
    /// A variable or a label, by its offset in the declaration that it is in.
    Local(Decl<'db>, TextSize),
    Builtin(&'static Builtin),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declares,
    Reads,
    Writes,
    Calls,
    /// Names an item in an interface specification.
    Imports,
    /// The new name after AS.
    Aliases,
    /// The old name in `SELF\entity.attribute : …`.
    Redeclares,
    /// `SELF`, or another word that means the target without spelling its name.
    Implies,
    InString,
    /// The rest of a name that `+` splits between strings.
    InStringContinued,
    InRemark,
    InMapping,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, SalsaValue)]
pub struct Reference<'db> {
    pub range: TextRange,
    pub target: Target<'db>,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalKind {
    Parameter,
    Variable,
    Alias,
    RepeatVariable,
    QueryVariable,
    TypeLabel,
    DomainRule,
    UniqueRule,
}

impl LocalKind {
    pub fn word(self) -> &'static str {
        match self {
            LocalKind::Parameter => "parameter",
            LocalKind::Variable => "local variable",
            LocalKind::Alias => "alias",
            LocalKind::RepeatVariable => "loop variable",
            LocalKind::QueryVariable => "query variable",
            LocalKind::TypeLabel => "type label",
            LocalKind::DomainRule => "domain rule",
            LocalKind::UniqueRule => "uniqueness rule",
        }
    }

    pub fn is_value(self) -> bool {
        !matches!(self, LocalKind::TypeLabel | LocalKind::DomainRule | LocalKind::UniqueRule)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub struct Local<'db> {
    pub key: Key,
    pub kind: LocalKind,
    pub name: TextRange,
    pub scope: TextRange,
    pub ty: Ty<'db>,
}

impl<'db> Target<'db> {
    /// The declaration that it is, or is in.
    pub fn decl(self) -> Option<Decl<'db>> {
        match self {
            Target::Decl(decl) | Target::Local(decl, _) => Some(decl),
            Target::Attribute(attr) => Some(attr.entity),
            Target::Enumerator(item) => Some(item.owner),
            Target::Schema(_) | Target::AnyAttribute(_) | Target::Builtin(_) => None,
        }
    }

    /// Its file, the token that names it there, and the node that declares it.
    pub fn declaration(self, db: &'db dyn Db) -> Option<(File, Node<'db>, Node<'db>)> {
        if let Target::Schema(schema) = self {
            return Some((schema.file(db), schema.placed(db).name()?, schema.placed(db)));
        }
        let decl = self.decl()?;
        let node = decl.placed(db);
        let (name, whole) = match self {
            Target::Attribute(attr) => {
                let all = ast::Entity::cast(node)?.attributes();
                let mut named = all.flat_map(|it| {
                    it.declared().filter_map(ast::Attribute::name_in).map(move |name| (name, *it))
                });
                named.nth(attr.index as usize)?
            }
            Target::Enumerator(item) => {
                let name = node.data_type()?.listed_names().nth(item.index as usize)?;
                (name, name)
            }
            Target::Local(_, offset) => match node.path_to(node.start() + offset)[..] {
                [.., whole, name] => (name, whole),
                _ => return None,
            },
            _ => (node.name()?, node),
        };
        Some((decl.file(db), name, whole))
    }

    /// Its name, as its declaration spells it.
    pub fn name(self, db: &'db dyn Db) -> &'db str {
        match self {
            Target::Schema(schema) => schema.name(db),
            Target::Decl(decl) => decl.name(db),
            Target::Attribute(attr) => &attr.get(db).name,
            Target::Enumerator(item) => item.name(db),
            Target::Builtin(builtin) => builtin.name,
            Target::Local(..) | Target::AnyAttribute(_) => {
                self.declaration(db).map_or("", |(_, name, _)| name.text())
            }
        }
    }
}

//! Gives each string a number, so that strings are compared and hashed as numbers.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::schema::{Dictionary, TypeId};

/// The first numbers are those of [`TypeId`]: all spellings of a type's qualified name are one string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextId(pub u32);

impl From<TypeId> for TextId {
    fn from(id: TypeId) -> TextId {
        TextId(id.0)
    }
}

/// A machine's table goes on from its program's.
pub(crate) struct Texts<'a> {
    dictionary: &'a Dictionary<'a>,
    base: Option<&'a Texts<'a>>,
    first: u32,
    /// Each text with its number, which is its place here unless it spells one that has another.
    own: IndexMap<Cow<'a, str>, TextId, FxBuildHasher>,
}

impl<'a> Texts<'a> {
    pub fn new(dictionary: &'a Dictionary<'a>) -> Texts<'a> {
        let first = dictionary.types.len() as u32;
        Texts { dictionary, base: None, first, own: IndexMap::default() }
    }

    pub fn after(base: &'a Texts<'a>) -> Texts<'a> {
        let first = base.first + base.own.len() as u32;
        Texts { dictionary: base.dictionary, base: Some(base), first, own: IndexMap::default() }
    }

    pub fn intern(&mut self, text: Cow<'a, str>) -> TextId {
        if let Some(&id) = self.own.get(&*text) {
            return id;
        }
        let known = self.base.and_then(|base| base.own.get(&*text).copied());
        let known = known.or_else(|| self.qualified_name(&text));
        let id = known.unwrap_or(TextId(self.first + self.own.len() as u32));
        self.own.insert(text, id);
        id
    }

    /// `SCHEMA.TYPE` or `SCHEMA.ENTITY.ATTRIBUTE`, which must be in upper case (clause 15.25).
    fn qualified_name(&mut self, text: &str) -> Option<TextId> {
        let (schema, rest) = text.split_once('.')?;
        let (name, attribute) = rest.split_once('.').map_or((rest, None), |it| (it.0, Some(it.1)));
        let id = self.dictionary.find(schema, name)?;
        if text.bytes().any(|byte| byte.is_ascii_lowercase()) {
            return None;
        }
        let Some(attribute) = attribute else { return Some(id.into()) };
        let role = format!("{}.{attribute}", self.dictionary[id].qualified);
        (role != text).then(|| self.intern(role.into()))
    }

    pub fn get(&self, id: TextId) -> &str {
        match (id.0.checked_sub(self.first), self.base) {
            (Some(index), _) => self.own.get_index(index as usize).map_or("", |(text, _)| text),
            (None, Some(base)) => base.get(id),
            (None, None) => &self.dictionary[TypeId(id.0)].qualified,
        }
    }

    /// The type that a string names.
    #[inline]
    pub fn as_type(&self, id: TextId) -> Option<TypeId> {
        ((id.0 as usize) < self.dictionary.types.len()).then_some(TypeId(id.0))
    }
}

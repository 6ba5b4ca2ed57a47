//! Gives each string a number, so that strings are compared and hashed as numbers.
//!
//! A type or an attribute can be spelt with any schema that interfaces it. So what TYPEOF and ROLESOF
//! give is a *name*, which equals all its spellings. Every other string equals only itself.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::schema::{Dictionary, TypeId};

/// The first numbers are those of [`TypeId`], and stand for the names of types.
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
    /// Each text, and whether it is the name of a role, with its [meaning](Self::meaning).
    own: IndexMap<(Cow<'a, str>, bool), TextId, FxBuildHasher>,
}

impl<'a> Texts<'a> {
    pub fn new(dictionary: &'a Dictionary<'a>) -> Texts<'a> {
        let first = dictionary.types.len() as u32;
        let mut texts = Texts { dictionary, base: None, first, own: IndexMap::default() };
        texts.add(("".into(), false));
        texts
    }

    pub fn after(base: &'a Texts<'a>) -> Texts<'a> {
        let first = base.first + base.own.len() as u32;
        Texts { dictionary: base.dictionary, base: Some(base), first, own: IndexMap::default() }
    }

    #[inline]
    pub fn intern(&mut self, text: Cow<'a, str>) -> TextId {
        // Nearly every point and curve has the empty name, which is the first text after the types.
        if text.is_empty() {
            return TextId(self.dictionary.types.len() as u32);
        }
        self.add((text, false))
    }

    /// The name of an attribute, as ROLESOF gives it. `attribute` is in upper case.
    pub fn role_name(&mut self, entity: TypeId, attribute: &str) -> TextId {
        self.add((format!("{}.{attribute}", self.dictionary[entity].qualified).into(), true))
    }

    fn add(&mut self, key: (Cow<'a, str>, bool)) -> TextId {
        if let Some(id) = self.find(&key).or_else(|| self.base?.find(&key)) {
            return id;
        }
        let name = if key.1 { None } else { self.name_spelt_by(&key.0) };
        let id = TextId(self.first + self.own.len() as u32);
        self.own.insert(key, name.unwrap_or(id));
        id
    }

    #[inline]
    fn find(&self, key: &(Cow<'a, str>, bool)) -> Option<TextId> {
        Some(TextId(self.first + self.own.get_index_of(key)? as u32))
    }

    /// `SCHEMA.TYPE` or `SCHEMA.ENTITY.ATTRIBUTE`, which must be in upper case (clause 15.25).
    fn name_spelt_by(&mut self, text: &str) -> Option<TextId> {
        let (schema, rest) = text.split_once('.')?;
        if text.bytes().any(|byte| byte.is_ascii_lowercase()) {
            return None;
        }
        match rest.split_once('.') {
            None => Some(self.dictionary.find(schema, rest)?.into()),
            Some((entity, attribute)) => {
                Some(self.role_name(self.dictionary.find(schema, entity)?, attribute))
            }
        }
    }

    #[inline]
    fn entry(&self, id: TextId) -> Option<(&(Cow<'a, str>, bool), &TextId)> {
        match id.0.checked_sub(self.first) {
            Some(index) => self.own.get_index(index as usize),
            None => self.base?.own.get_index(id.0.checked_sub(self.base?.first)? as usize),
        }
    }

    pub fn get(&self, id: TextId) -> &str {
        match self.entry(id) {
            Some(((text, _), _)) => text,
            None => &self.dictionary[TypeId(id.0)].qualified,
        }
    }

    /// The name that a string spells, or else the string itself.
    #[inline]
    pub fn meaning(&self, id: TextId) -> TextId {
        self.entry(id).map_or(id, |(_, &meaning)| meaning)
    }

    /// Says which type a string spells, where two schemas each have a type of that name.
    pub fn set_meaning(&mut self, id: TextId, ty: TypeId) {
        if let Some(index) = id.0.checked_sub(self.first) {
            self.own[index as usize] = ty.into();
        }
    }

    /// Whether it comes from TYPEOF or ROLESOF.
    #[inline]
    pub fn is_name(&self, id: TextId) -> bool {
        self.entry(id).is_none_or(|(&(_, is_role), _)| is_role)
    }

    #[inline]
    pub fn are_equal(&self, one: TextId, other: TextId) -> bool {
        one == other || self.meaning(one) == other || self.meaning(other) == one
    }

    /// The type that a string names.
    #[inline]
    pub fn as_type(&self, id: TextId) -> Option<TypeId> {
        let TextId(number) = self.meaning(id);
        ((number as usize) < self.dictionary.types.len()).then_some(TypeId(number))
    }
}

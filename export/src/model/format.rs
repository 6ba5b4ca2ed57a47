//! The data that `express-lsp model` prints. Each field is a key of the JSON.
//!
//! Within one version keys are only added, so no other crate can build these types or match them whole.

use serde::Serialize;

pub const VERSION: u32 = 1;

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Model {
    pub format: u32,
    pub schema: String,
    /// The string after the schema's name.
    pub version: Option<String>,
    pub description: Option<String>,
    pub entities: Vec<Entity>,
    pub types: Vec<DefinedType>,
    pub constants: Vec<Constant>,
    pub functions: Vec<Algorithm>,
    pub procedures: Vec<Algorithm>,
    pub rules: Vec<GlobalRule>,
}

/// What every declaration has.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Head {
    /// No other declaration of the model has it.
    pub name: String,
    pub declared_in: String,
    pub declared_as: String,
    pub interfaced: &'static str,
    pub description: Option<String>,
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Entity {
    #[serde(flatten)]
    pub head: Head,
    #[serde(rename = "abstract")]
    pub is_abstract: bool,
    pub supertypes: Vec<String>,
    /// Direct or not, each after its own.
    pub all_supertypes: Vec<String>,
    pub subtypes: Vec<String>,
    pub constraints: Vec<SubtypeConstraint>,
    /// The arguments of a simple instance.
    pub slots: Vec<Slot>,
    /// The arguments of its record in a complex instance.
    pub own_slots: Vec<Slot>,
    /// What it says itself of inherited explicit attributes.
    pub redeclarations: Vec<Redeclaration>,
    pub derived: Vec<DerivedAttribute>,
    pub inverses: Vec<InverseAttribute>,
    pub unique_rules: Vec<UniqueRule>,
    pub where_rules: Vec<DomainRule>,
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct SubtypeConstraint {
    /// `None` for the entity's own SUPERTYPE OF.
    pub name: Option<String>,
    pub total_over: Vec<String>,
    pub expression: Option<Subtypes>,
}

#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Subtypes {
    Entity { name: String },
    OneOf { operands: Vec<Subtypes> },
    And { operands: Vec<Subtypes> },
    AndOr { operands: Vec<Subtypes> },
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Slot {
    /// As `entity` first declares it.
    pub name: String,
    pub entity: String,
    /// A name that no other slot of the instance has. It follows RENAMED.
    pub field: String,
    pub optional: bool,
    pub derived: bool,
    /// The type by which a file writes it.
    #[serde(rename = "type")]
    pub ty: Type,
    /// The types of its narrowest redeclarations. A value must be of all.
    pub narrowed_to: Vec<Type>,
    pub description: Option<String>,
}

/// An attribute, by its first declaration.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct AttributeName {
    pub entity: String,
    pub name: String,
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Redeclaration {
    pub name: String,
    pub redeclares: AttributeName,
    pub optional: bool,
    pub derived: bool,
    #[serde(rename = "type")]
    pub ty: Type,
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct DerivedAttribute {
    pub name: String,
    pub entity: String,
    pub redeclares: Option<AttributeName>,
    #[serde(rename = "type")]
    pub ty: Type,
    pub expression: String,
    pub description: Option<String>,
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct InverseAttribute {
    pub name: String,
    pub entity: String,
    pub redeclares: Option<AttributeName>,
    #[serde(rename = "type")]
    pub ty: Type,
    pub inverts: AttributeName,
    pub description: Option<String>,
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct UniqueRule {
    pub label: Option<String>,
    pub attributes: Vec<AttributeName>,
    pub description: Option<String>,
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct DomainRule {
    pub label: Option<String>,
    pub expression: String,
    pub description: Option<String>,
}

/// A type where it is used.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Type {
    /// `kind` is `entity`, `defined`, `select` or `enumeration`.
    Named {
        kind: &'static str,
        name: String,
    },
    /// `kind` is `string` or `binary`.
    Text {
        kind: &'static str,
        width: Option<Bound>,
        fixed: bool,
    },
    Real {
        kind: &'static str,
        precision: Option<Bound>,
    },
    /// `kind` is `array`, `bag`, `list`, `set` or `aggregate`.
    Aggregate {
        kind: &'static str,
        lower: Option<Bound>,
        upper: Option<Bound>,
        unique: bool,
        optional: bool,
        element: Box<Type>,
    },
    Plain {
        kind: &'static str,
    },
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Bound {
    Constant(i64),
    /// The text of an expression that depends on the data.
    Computed(String),
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct DefinedType {
    #[serde(flatten)]
    pub head: Head,
    /// `defined`, `select` or `enumeration`.
    pub kind: &'static str,
    /// What the declaration of a `defined` one names.
    pub underlying: Option<Type>,
    /// What that comes to, past every type that merely names another.
    pub resolved: Option<Type>,
    pub extensible: bool,
    pub based_on: Option<String>,
    pub extensions: Vec<String>,
    /// What a select lists, with its bases and extensions.
    pub members: Vec<String>,
    /// What a select can hold, with each select within it opened.
    pub choices: Vec<Choice>,
    pub items: Vec<Item>,
    pub where_rules: Vec<DomainRule>,
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Choice {
    pub kind: &'static str,
    pub name: String,
    /// `reference` for `#12`, or `typed` for `NAME(value)`.
    pub written: &'static str,
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Item {
    pub name: String,
    /// The enumeration or extension that lists it.
    pub listed_by: String,
    pub description: Option<String>,
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Constant {
    #[serde(flatten)]
    pub head: Head,
    #[serde(rename = "type")]
    pub ty: Type,
    pub expression: String,
    /// A number, a string or a boolean, if the expression comes to one.
    pub value: serde_json::Value,
}

/// A function or a procedure.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Algorithm {
    #[serde(flatten)]
    pub head: Head,
    pub parameters: Vec<Parameter>,
    pub result: Option<Type>,
    pub text: String,
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    pub name: String,
    pub var: bool,
    #[serde(rename = "type")]
    pub ty: Type,
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct GlobalRule {
    #[serde(flatten)]
    pub head: Head,
    pub entities: Vec<String>,
    pub where_rules: Vec<DomainRule>,
    pub text: String,
}

//! Typed views of the tree. Every part is optional, as the text may be half typed.

use std::ops::Deref;

use crate::Node;
use crate::SyntaxKind::{self, *};

macro_rules! views {
    ($($(#[$doc:meta])* $name:ident: $kinds:pat,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name<'a>(Node<'a>);

        impl<'a> $name<'a> {
            pub fn cast(node: Node<'a>) -> Option<Self> {
                matches!(node.kind(), $kinds).then_some(Self(node))
            }
        }

        impl<'a> Deref for $name<'a> {
            type Target = Node<'a>;

            fn deref(&self) -> &Node<'a> {
                &self.0
            }
        }
    )*};
}

views! {
    Schema: SCHEMA_DECL,
    Interface: INTERFACE,
    InterfaceItem: INTERFACE_ITEM,
    Entity: ENTITY_DECL,
    /// One attribute declaration, which may name several explicit attributes.
    Attribute: EXPLICIT_ATTR | DERIVED_ATTR | INVERSE_ATTR,
    /// `SELF\entity.attribute`, perhaps `RENAMED`.
    QualifiedAttribute: QUALIFIED_ATTR,
    /// A select or an enumeration.
    ConstructedType: SELECT_TYPE | ENUMERATION_TYPE,
    Algorithm: FUNCTION_DECL | PROCEDURE_DECL | RULE_DECL,
    SubtypeConstraint: SUBTYPE_CONSTRAINT_DECL,
    Call: CALL_EXPR | CALL_STMT,
}

/// Parts that many kinds of node have.
impl<'a> Node<'a> {
    /// The name that this node declares: of a declaration, a variable or a rule's label.
    #[inline]
    pub fn name(self) -> Option<Node<'a>> {
        self.child(NAME)
    }

    /// The type of an attribute, variable, constant, defined type or function, or of an aggregate's elements.
    #[inline]
    pub fn data_type(self) -> Option<Node<'a>> {
        self.children().find(|child| child.kind().is_type())
    }

    #[inline]
    pub fn expressions(self) -> impl Iterator<Item = Node<'a>> + Clone {
        self.children_with_trivia().filter(|child| child.kind().is_expression())
    }

    #[inline]
    pub fn statements(self) -> impl Iterator<Item = Node<'a>> + Clone {
        self.children_with_trivia().filter(|child| child.kind().is_statement())
    }

    /// The declarations directly in a schema or an algorithm, constants included.
    pub fn declarations(self) -> impl Iterator<Item = Node<'a>> {
        self.children().flat_map(|child| {
            let constants = (child.kind() == CONSTANT_BLOCK).then(|| child.all(CONSTANT_DECL));
            let itself = child.kind().is_declaration().then_some(child);
            constants.into_iter().flatten().chain(itself)
        })
    }

    /// The domain rules of an entity, a type or a global rule.
    pub fn domain_rules(self) -> impl Iterator<Item = Node<'a>> {
        self.all(WHERE_CLAUSE).flat_map(|clause| clause.all(DOMAIN_RULE))
    }

    /// The names in this node's parenthesised list.
    pub fn listed_names(self) -> impl Iterator<Item = Node<'a>> {
        let is_name = |node: &Node<'_>| matches!(node.kind(), NAME | NAME_REF);
        self.all(NAME_LIST).flat_map(move |list| list.children().filter(is_name))
    }

    /// The characters that a string literal stands for.
    pub fn string_value(self) -> Option<String> {
        let text = self.text();
        match self.kind() {
            STRING_LITERAL => {
                let inner = text.strip_prefix('\'')?.strip_suffix('\'')?;
                Some(if inner.contains('\'') { inner.replace("''", "'") } else { inner.to_owned() })
            }
            ENCODED_LITERAL => {
                let digits = text.strip_prefix('"')?.strip_suffix('"')?.as_bytes().chunks(8);
                let character =
                    |hex| char::from_u32(u32::from_str_radix(str::from_utf8(hex).ok()?, 16).ok()?);
                digits.map(character).collect()
            }
            _ => None,
        }
    }
}

impl<'a> Schema<'a> {
    pub fn all_in(root: Node<'a>) -> impl Iterator<Item = Schema<'a>> {
        root.children().filter_map(Schema::cast)
    }

    pub fn version(self) -> Option<Node<'a>> {
        self.children()
            .take_while(|child| child.kind() != SEMICOLON)
            .find(|child| child.kind().is_literal())
    }

    pub fn interfaces(self) -> impl Iterator<Item = Interface<'a>> {
        self.0.children().filter_map(Interface::cast)
    }
}

impl<'a> Interface<'a> {
    pub fn is_use(self) -> bool {
        self.has(USE_KW)
    }

    pub fn schema(self) -> Option<Node<'a>> {
        self.child(NAME_REF)
    }

    /// Whether there is no list, so that it takes all it may.
    pub fn is_whole(self) -> bool {
        !self.has(ITEM_LIST)
    }

    pub fn items(self) -> impl Iterator<Item = InterfaceItem<'a>> {
        self.0.all(ITEM_LIST).flat_map(|list| list.children().filter_map(InterfaceItem::cast))
    }
}

impl<'a> InterfaceItem<'a> {
    pub fn original(self) -> Option<Node<'a>> {
        self.child(NAME_REF)
    }

    pub fn alias(self) -> Option<Node<'a>> {
        self.name()
    }
}

impl<'a> Entity<'a> {
    pub fn is_abstract(self) -> bool {
        self.child(SUPERTYPE_CLAUSE).is_some_and(|clause| clause.has(ABSTRACT_KW))
    }

    pub fn supertype_expression(self) -> Option<Node<'a>> {
        supertype_expression(self.child(SUPERTYPE_CLAUSE)?)
    }

    pub fn supertypes(self) -> impl Iterator<Item = Node<'a>> {
        self.0.all(SUBTYPE_CLAUSE).flat_map(Node::listed_names)
    }

    /// Explicit, derived and inverse, in the order of the text.
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        let within = |child: Node<'a>| {
            let clause =
                matches!(child.kind(), DERIVE_CLAUSE | INVERSE_CLAUSE).then(|| child.children());
            std::iter::once(child).chain(clause.into_iter().flatten())
        };
        self.0.children().flat_map(within).filter_map(Attribute::cast)
    }

    pub fn unique_rules(self) -> impl Iterator<Item = Node<'a>> {
        self.0.all(UNIQUE_CLAUSE).flat_map(|clause| clause.all(UNIQUE_RULE))
    }
}

fn supertype_expression(owner: Node<'_>) -> Option<Node<'_>> {
    let is_one =
        |kind: SyntaxKind| matches!(kind, NAME_REF | ONEOF_EXPR | SUPERTYPE_EXPR | SUPERTYPE_GROUP);
    owner.children().find(|child| is_one(child.kind()))
}

impl<'a> Attribute<'a> {
    /// What it declares: `NAME` tokens and `QUALIFIED_ATTR` nodes.
    pub fn declared(self) -> impl Iterator<Item = Node<'a>> {
        self.0.children().filter(|child| matches!(child.kind(), NAME | QUALIFIED_ATTR))
    }

    /// The token that gives a `declared` attribute its name.
    pub fn name_in(declared: Node<'a>) -> Option<Node<'a>> {
        match QualifiedAttribute::cast(declared) {
            Some(qualified) => qualified.renamed().or(qualified.attribute()),
            None => Some(declared),
        }
    }

    pub fn is_optional(self) -> bool {
        self.has(OPTIONAL_KW)
    }

    /// What follows `FOR` in an inverse attribute: perhaps an entity, and an attribute.
    pub fn inverted(self) -> Option<(Option<Node<'a>>, Node<'a>)> {
        let target = self.child(INVERSE_TARGET)?;
        let mut names = target.all(NAME_REF);
        let first = names.next()?;
        if target.has(DOT) { Some((Some(first), names.next()?)) } else { Some((None, first)) }
    }
}

impl<'a> QualifiedAttribute<'a> {
    pub fn entity(self) -> Option<Node<'a>> {
        self.child(NAME_REF)
    }

    pub fn attribute(self) -> Option<Node<'a>> {
        self.all(NAME_REF).nth(1)
    }

    pub fn renamed(self) -> Option<Node<'a>> {
        self.name()
    }
}

impl<'a> ConstructedType<'a> {
    pub fn is_extensible(self) -> bool {
        self.has(EXTENSIBLE_KW)
    }

    pub fn is_generic_entity(self) -> bool {
        self.has(GENERIC_ENTITY_KW)
    }

    pub fn based_on(self) -> Option<Node<'a>> {
        self.child(TYPE_REF)
    }
}

impl<'a> Algorithm<'a> {
    /// The `PARAMETER` nodes, each of which may name several parameters.
    pub fn parameters(self) -> impl Iterator<Item = Node<'a>> {
        self.0.child(PARAMETER_LIST).into_iter().flat_map(|list| list.all(PARAMETER))
    }

    /// The `LOCAL_VARIABLE` nodes, each of which may name several variables.
    pub fn locals(self) -> impl Iterator<Item = Node<'a>> {
        self.0.all(LOCAL_BLOCK).flat_map(|block| block.all(LOCAL_VARIABLE))
    }
}

impl<'a> SubtypeConstraint<'a> {
    pub fn entity(self) -> Option<Node<'a>> {
        self.child(TYPE_REF)
    }

    pub fn is_abstract(self) -> bool {
        self.has(ABSTRACT_KW)
    }

    pub fn total_over(self) -> impl Iterator<Item = Node<'a>> {
        self.0.all(TOTAL_OVER_CLAUSE).flat_map(Node::listed_names)
    }

    pub fn supertype_expression(self) -> Option<Node<'a>> {
        supertype_expression(self.0)
    }
}

impl<'a> Call<'a> {
    pub fn callee(self) -> Option<Node<'a>> {
        self.0.children().next()
    }

    pub fn arguments(self) -> impl Iterator<Item = Node<'a>> + Clone {
        self.0.all(ARGUMENT_LIST).flat_map(Node::expressions)
    }
}

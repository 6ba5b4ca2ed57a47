//! Encodes highlights as semantic tokens, of the standard types only, so that every theme colours them.

use ide::Kind;
use tower_lsp::lsp_types::*;

use crate::lsp::state::view::View;
use crate::lsp::workers::large_data;

const TYPES: [(&[Kind], SemanticTokenType); 16] = [
    (&[Kind::Schema], SemanticTokenType::NAMESPACE),
    (&[Kind::Entity], SemanticTokenType::CLASS),
    (&[Kind::Type], SemanticTokenType::TYPE),
    (&[Kind::Select], SemanticTokenType::INTERFACE),
    (&[Kind::Enumeration], SemanticTokenType::ENUM),
    (&[Kind::Item], SemanticTokenType::ENUM_MEMBER),
    (&[Kind::Attribute], SemanticTokenType::PROPERTY),
    (&[Kind::Variable, Kind::Constant], SemanticTokenType::VARIABLE),
    (&[Kind::Function], SemanticTokenType::FUNCTION),
    (&[Kind::Rule, Kind::Label], SemanticTokenType::METHOD),
    (&[Kind::Parameter], SemanticTokenType::PARAMETER),
    (&[Kind::TypeLabel], SemanticTokenType::TYPE_PARAMETER),
    (&[Kind::Keyword], SemanticTokenType::KEYWORD),
    (&[Kind::Operator], SemanticTokenType::OPERATOR),
    (&[Kind::Text], SemanticTokenType::STRING),
    (&[Kind::Number], SemanticTokenType::NUMBER),
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.into_iter().map(|(_, name)| name).collect(),
        token_modifiers: vec![
            SemanticTokenModifier::DECLARATION,
            SemanticTokenModifier::DEFAULT_LIBRARY,
            SemanticTokenModifier::ABSTRACT,
            SemanticTokenModifier::READONLY,
        ],
    }
}

pub fn tokens(view: &View, within: ide::Location) -> Option<SemanticTokens> {
    if large_data::is_too_dense(view.db(), within) {
        return None;
    }
    let (types, mut last) = (TYPES, Position::default());
    let encode = |it: ide::Highlight| {
        let token_type = types.iter().position(|(kinds, _)| kinds.contains(&it.kind))? as u32;
        let Range { start, end } = view.range(within.file, it.range);
        let before = std::mem::replace(&mut last, start);
        let modifiers =
            [it.is_declaration, it.is_builtin, it.is_abstract, it.kind == Kind::Constant];
        Some(SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character
                - if start.line == before.line { before.character } else { 0 },
            length: end.character - start.character,
            token_type,
            token_modifiers_bitset: modifiers
                .iter()
                .rev()
                .fold(0, |bits, &is_set| bits << 1 | u32::from(is_set)),
        })
    };
    let data = view.ide.highlights(within).into_iter().filter_map(encode).collect();
    Some(SemanticTokens { result_id: None, data })
}

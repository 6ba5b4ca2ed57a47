//! Writes a draft as an exchange file.

use analysis::Decl;
use analysis::model::{self, Slot};
use analysis::types::Ty;

use super::choices::{Choices, innermost};
use super::draft::{Draft, Node, Term};

/// A comment above a node, or with no node above all of them.
pub(super) type Comment = (Option<usize>, String);

pub(super) fn write<'db>(
    choices: &Choices<'db>,
    draft: &Draft<'db>,
    comments: &[Comment],
) -> String {
    let schema = choices.schema.name(choices.db).to_ascii_uppercase();
    let mut text = format!("FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n");
    text += &comments_on(None, comments);
    for (index, node) in draft.nodes.iter().enumerate() {
        text += &comments_on(Some(index), comments);
        text += &format!("#{}={};\n", index + 1, instance(choices, node));
    }
    text += "ENDSEC;\nEND-ISO-10303-21;\n";
    beginning(&text) + &text
}

/// The lines before FILE_SCHEMA. They hold a checksum (FNV-1a) of the `rest`, by which a later run
/// knows that nobody has edited the file.
fn beginning(rest: &str) -> String {
    let checksum = rest
        .bytes()
        .fold(0x811c_9dc5_u32, |sum, byte| (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('An example'),'2;1');\n\
         FILE_NAME('','',(''),(''),'','express-lsp example {checksum:08x}','');\n"
    )
}

/// Whether `text` is an example as it was written, with no edit since but of its line ends.
pub fn is_example_text(text: &str) -> bool {
    let text = text.replace("\r\n", "\n");
    text.find("FILE_SCHEMA").is_some_and(|at| text[..at] == beginning(&text[at..]))
}

fn comments_on(node: Option<usize>, comments: &[Comment]) -> String {
    let mut text = String::new();
    for (_, comment) in comments.iter().filter(|(own, _)| *own == node) {
        // A message quotes the schema, whose text must not end the comment or leave ASCII.
        let comment = comment.replace('…', "...").replace("*/", "* /").replace("/*", "/ *");
        let comment = comment.replace(|character: char| !matches!(character, ' '..='~'), "?");
        text += &format!("/* {comment} */\n");
    }
    text
}

fn keyword<'db>(choices: &Choices<'db>, decl: Decl<'db>) -> String {
    choices.interface.local_name(choices.db, decl).to_ascii_uppercase()
}

fn instance<'db>(choices: &Choices<'db>, node: &Node<'db>) -> String {
    let db = choices.db;
    if let [only] = node.entities[..] {
        return record(choices, node, only, model::slots(db, only));
    }
    let mut parts = model::supertypes_first(db, &node.entities);
    parts.sort_by_cached_key(|&part| keyword(choices, part));
    let records = parts.iter().zip(model::complex_slots(db, &parts));
    let records: String = records.map(|(&part, own)| record(choices, node, part, &own)).collect();
    format!("({records})")
}

fn record<'db>(
    choices: &Choices<'db>,
    node: &Node<'db>,
    entity: Decl<'db>,
    slots: &[Slot<'db>],
) -> String {
    let db = choices.db;
    let mut arguments = Vec::new();
    for slot in slots {
        // The first declaration says how a value is written, whatever a subtype narrows it to.
        let wide = innermost(db, slot.written_by(db).ty(db)).underlying(db);
        let is_select = matches!(wide, Ty::Named(decl) if decl.is_select(db));
        let style = Style {
            is_real: matches!(wide, Ty::Real | Ty::Number),
            typed_as: slot.declared.ty(db).named().filter(|_| is_select),
        };
        let value = term(choices, node.get(slot.origin), style);
        arguments.push(if slot.is_derived { "*".to_owned() } else { value });
    }
    format!("{}({})", keyword(choices, entity), arguments.join(","))
}

#[derive(Clone, Copy, Default)]
struct Style<'db> {
    /// Whether an integer is written with a point.
    is_real: bool,
    /// The type to write around a plain value, where a subtype has narrowed a select to that type.
    typed_as: Option<Decl<'db>>,
}

fn term<'db>(choices: &Choices<'db>, value: &Term<'db>, style: Style<'db>) -> String {
    let typed = |ty: Decl<'db>, inner: &Term<'db>| {
        format!("{}({})", keyword(choices, ty), term(choices, inner, Style::default()))
    };
    match (value, style.typed_as) {
        (Term::Unset | Term::Open | Term::New(_), _) => "$".to_owned(),
        (Term::Reference(node), _) => format!("#{}", node + 1),
        (Term::Typed(ty, inner), _) => typed(*ty, inner),
        (Term::List(_), Some(ty)) if Ty::Named(ty).as_aggregate(choices.db).is_some() => {
            typed(ty, value)
        }
        (Term::List(all), _) => {
            let elements: Vec<_> = all.iter().map(|own| term(choices, own, style)).collect();
            format!("({})", elements.join(","))
        }
        (_, Some(ty)) => typed(ty, value),
        (Term::Integer(number), _) if style.is_real => format!("{number}."),
        (Term::Integer(number), _) => number.to_string(),
        (Term::Real(number), _) if number.fract() == 0.0 => format!("{number}."),
        (Term::Real(number), _) => number.to_string(),
        (Term::Text(text), _) => string(text),
        (Term::Bits(bits), _) => binary(bits),
        (Term::Item(item), _) => format!(".{item}."),
    }
}

pub(super) fn string(text: &str) -> String {
    let mut written = String::from("'");
    for character in text.chars() {
        match character {
            '\'' | '\\' => written.extend([character; 2]),
            ' '..='~' => written.push(character),
            '\0'..='\u{ffff}' => written += &format!("\\X2\\{:04X}\\X0\\", character as u32),
            _ => written += &format!("\\X4\\{:08X}\\X0\\", character as u32),
        }
    }
    written + "'"
}

/// The first digit says how many zeros were put in front to fill the first hexadecimal digit.
fn binary(bits: &str) -> String {
    let padding = bits.len().next_multiple_of(4) - bits.len();
    let padded = "0".repeat(padding) + bits;
    let mut written = format!("\"{padding}");
    for group in padded.as_bytes().chunks(4) {
        let digit = group.iter().fold(0, |digit, &bit| digit * 2 + u8::from(bit == b'1'));
        written += &format!("{digit:X}");
    }
    written + "\""
}

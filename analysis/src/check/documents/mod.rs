//! Names in the documents beside schemas: AsciiDoc, descriptions in XML, and manifests.

mod manifest;

use syntax::mapping::documents::{Document, LinkKind, is_history_title};
use syntax::mapping::{Format, Word};

use super::descriptions::{Keys, Part, Place, report_unclosed_link};
use crate::{Db, DocumentKind, File, FileKind, Findings, Role, Rule};

/// What a file that is neither a schema nor a mapping says about schemas. A `module.xml` with no
/// mapping table is such a file.
#[salsa::tracked]
pub(crate) fn checked_document<'db>(db: &'db dyn Db, file: File) -> Findings<'db> {
    let text = file.text(db);
    let document = match file.kind(db) {
        FileKind::Document(DocumentKind::AsciiDoc) => Document::of_asciidoc(text),
        FileKind::Document(DocumentKind::Descriptions) | FileKind::Mapping(Format::Xml) => {
            Document::of_xml(text)
        }
        FileKind::Document(DocumentKind::Manifest) => return manifest::check(db, file),
        _ => return Findings::default(),
    };
    let is_history =
        is_history_title(&file.path(db).file_stem().unwrap_or_default().to_string_lossy());
    let place = Place { db, file, schema: None, decl: None };
    let (mut findings, mut keys) = (Findings::default(), Keys::default());
    for link in &document.links {
        let (parts, label): (Vec<_>, _) =
            (link.parts.iter().map(part).collect(), link.label.as_ref().map(part));
        match &link.kind {
            LinkKind::Key(bold) => key(&place, &parts, bold, &mut keys, &mut findings),
            LinkKind::Plain if !is_history => {
                place.link(&parts, label, Role::InRemark, &mut findings)
            }
            // It still leads to what has that name today, but is neither reported nor renamed.
            _ => {
                let reported = findings.diagnostics.len();
                place.link(&parts, label, Role::Implies, &mut findings);
                findings.diagnostics.truncate(reported);
            }
        }
    }
    for &opener in document.unclosed.iter().filter(|_| !is_history) {
        report_unclosed_link(opener, &mut findings);
    }
    if let Some(fault) = document.fault {
        report_fault(fault, &mut findings);
    }
    findings.finish()
}

impl File {
    /// Whether it is a document that names something in a schema, or tries to.
    pub fn has_links(self, db: &dyn Db) -> bool {
        let findings = checked_document(db, self);
        !findings.references.is_empty() || !findings.diagnostics.is_empty()
    }
}

fn part(word: &Word) -> Part<'_> {
    (&word.text, word.range)
}

/// The key of an `ext_description`, which is what a tag is to a remark.
fn key<'db>(
    place: &Place<'db>,
    parts: &[Part<'_>],
    bold: &[Word],
    keys: &mut Keys<'db>,
    findings: &mut Findings<'db>,
) {
    let Some(found) = place.resolve(parts, Rule::DanglingTag, Role::InRemark, findings) else {
        return;
    };
    let aspect = parts.get(found.steps.len()).map_or("", |part| part.0);
    keys.claim(place, &found, (aspect, parts[0].1.cover(parts[parts.len() - 1].1)), findings);
    for name in bold {
        place.bold_name(found.subject, part(name), findings);
    }
}

fn report_fault(fault: syntax::mapping::Problem, findings: &mut Findings<'_>) {
    let message = format!("{}; names after this may not be checked", fault.message);
    let diagnostic = findings.report(Rule::DocumentSyntax, fault.range, message);
    diagnostic.fixes.extend(fault.repair.map(crate::Fix::Edit));
}

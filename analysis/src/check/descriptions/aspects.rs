//! The ends of tags and links that are no declared names: notes, examples and informal propositions.

use syntax::remark::{Remark, is_proposition};

use super::place::label_of;
use super::{Part, described};
use crate::{Db, Decl, File, Findings, Rule, Target, spelling};

/// Those that the publishing tools know.
const ASPECTS: [&str; 12] = [
    "__note",
    "__example",
    "__figure",
    "__table",
    "__expressg",
    "__fund_cons",
    "__title",
    "__status",
    "__identifier",
    "__published_in",
    "__supersedes",
    "__schema_file",
];

/// Whether a subject has one such description at most. It may have many notes, unless they are named.
pub(crate) fn is_single(aspect: &str) -> bool {
    let last = aspect.rsplit('.').next().unwrap_or(aspect);
    !last.starts_with("__") || last.contains(':')
}

/// An unknown aspect may be another tool's, so only a near miss is reported.
pub(super) fn check_spelling(parts: &[Part<'_>], findings: &mut Findings<'_>) {
    for &(part, range) in parts {
        let kind = part.split(':').next().unwrap_or(part);
        if !kind.starts_with("__") || ASPECTS.iter().any(|it| it.eq_ignore_ascii_case(kind)) {
            continue;
        }
        let names = ASPECTS.iter().map(|it| &it[2..]);
        if let Some(near) = spelling::nearest(&kind[2..], names) {
            let message = format!("this tag leads nowhere: there is no kind of remark `{kind}`");
            let near = format!("__{near}{}", &part[kind.len()..]);
            findings.report(Rule::DanglingTag, range, message).suggest(Some(&near));
        }
    }
}

pub(super) fn check_link_to_aspect<'db>(
    db: &'db dyn Db,
    subject: Target<'db>,
    parts: &[Part<'_>],
    findings: &mut Findings<'db>,
) {
    let (Some(&(first, start)), Some(&(_, end))) = (parts.first(), parts.last()) else { return };
    let home = match subject {
        Target::Schema(schema) => Some(schema.file(db)),
        _ => subject.decl().map(|decl| decl.file(db)),
    };
    let all = home.map_or(&[][..], |home| aspects(db, home));
    // The result of a function is there without a description, and propositions may be kept in XML.
    if !first.starts_with("__") && (all.is_empty() || !is_proposition(label_of(first))) {
        return;
    }
    let wanted = parts.iter().map(|part| part.0).collect::<Vec<_>>().join(".");
    let present = all.iter().filter(|it| it.0 == subject).map(|it| &*it.1);
    if !present.clone().any(|it| essence(it).eq_ignore_ascii_case(essence(&wanted))) {
        let message = format!("this link leads nowhere: `{}` has no `{wanted}`", subject.name(db));
        let near = spelling::nearest(&wanted, present);
        findings.report(Rule::DanglingLink, start.cover(end), message).suggest(near);
    }
}

/// `wr:IP1` and `IP1` are one.
fn essence(aspect: &str) -> &str {
    match aspect.split_once(':') {
        Some((_, label)) if !aspect.starts_with("__") => label,
        _ => aspect,
    }
}

/// The subject and aspect of each description in a file. Links are not followed for this, so two
/// files can link to each other's notes.
#[salsa::tracked(returns(deref))]
fn aspects<'db>(db: &'db dyn Db, file: File) -> Vec<(Target<'db>, Box<str>)> {
    let text = file.text(db);
    let mut all = Vec::new();
    for &range in file.parse(db).remarks() {
        let remark = Remark::new(text, range);
        if let Some((_, it)) = described(db, file, remark, &mut Findings::default()) {
            all.push((it.subject, it.aspect.map_or("", |aspect| &text[aspect]).into()));
        } else if let Some(label) = remark.proposition() {
            let owner = Decl::at(db, file, range.start());
            all.extend(owner.map(|owner| (Target::Decl(owner), text[label].into())));
        }
    }
    all
}

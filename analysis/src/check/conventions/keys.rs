//! The spelling of tags and links, which the publishing tools compare letter for letter.

use syntax::remark::{self, Remark, is_proposition};
use syntax::{TextRange, TextSize};

use crate::check::descriptions::remarks;
use crate::{Db, File, Findings, LocalKind, Reference, Role, Rule};

pub(super) fn check<'db>(db: &'db dyn Db, file: File, findings: &mut Findings<'db>) {
    let text = file.text(db);
    let mut names: Vec<_> = remarks(db, file).findings.references.iter().collect();
    names.sort_by_key(|name| name.range.start());
    let names_in = |range: TextRange| {
        let at = |offset| names.partition_point(|name| name.range.start() < offset);
        &names[at(range.start())..at(range.end())]
    };
    for &range in file.parse(db).remarks() {
        let remark = Remark::new(text, range);
        if remark.tag.is_none() {
            unreadable_key(text, remark, findings);
        }
        let links = remark.links().map(|link| (link.target, "link"));
        for (key, what) in remark.tag.map(|tag| (tag, "tag")).into_iter().chain(links) {
            for name in names_in(key).iter().filter(|name| name.role == Role::InRemark) {
                let (written, declared) = (&text[name.range], name.target.name(db));
                if written != declared && written.eq_ignore_ascii_case(declared) {
                    let message =
                        format!("this {what} has `{written}`, which is declared as `{declared}`");
                    findings.report(Rule::LinkCase, name.range, message).replace_with(declared);
                }
            }
            for part in remark::pieces(text, key, '.').skip(1) {
                let named = names_in(part).first().copied();
                proposition_key(db, (&text[part], part), named, findings);
            }
        }
    }
}

fn proposition_key<'db>(
    db: &'db dyn Db,
    (written, part): (&str, TextRange),
    named: Option<&Reference<'db>>,
    findings: &mut Findings<'db>,
) {
    let (prefix, label) = written.rsplit_once(':').map_or((None, written), |it| (Some(it.0), it.1));
    let kind = named.map(|name| name.target.local(db).map(|local| local.kind));
    let wanted = match kind {
        _ if written.starts_with("__") => return,
        None if is_proposition(label) => format!("wr:{}", label.to_ascii_uppercase()),
        // A name that leads nowhere is reported as that, and a bare label is the standard's own tag.
        None => return,
        Some(_) if prefix.is_none() => return,
        Some(Some(LocalKind::DomainRule)) => format!("wr:{label}"),
        Some(Some(LocalKind::UniqueRule)) => format!("ur:{label}"),
        Some(_) => label.to_owned(),
    };
    if written != wanted {
        report_key(written, &wanted, part, findings);
    }
}

/// A space or a hyphen, as in `"s.e.wr:IP 1"`, makes the remark one with no tag at all.
fn unreadable_key(text: &str, remark: Remark<'_>, findings: &mut Findings<'_>) {
    let Some((key, _)) = text[remark.body].strip_prefix('"').and_then(|rest| rest.split_once('"'))
    else {
        return;
    };
    let key = TextRange::at(remark.body.start() + TextSize::of('"'), TextSize::of(key));
    for part in remark::pieces(text, key, '.').skip(1) {
        let letters = text[part].replace(|c: char| !c.is_alphanumeric(), "").to_ascii_uppercase();
        let word = letters.trim_end_matches(|c: char| c.is_ascii_digit());
        let wanted = match word {
            "IP" | "WRIP" | "IPIP" => "wr:IP",
            "WR" | "WRWR" => "wr:WR",
            "UR" | "URUR" => "ur:UR",
            _ => continue,
        };
        if word.len() < letters.len() && !text[part].bytes().all(remark::is_tag_byte) {
            report_key(&text[part], &format!("{wanted}{}", &letters[word.len()..]), part, findings);
        }
    }
}

fn report_key(written: &str, wanted: &str, range: TextRange, findings: &mut Findings<'_>) {
    let message = format!("the key `{written}` should be `{wanted}`");
    findings.report(Rule::PropositionKey, range, message).replace_with(wanted);
}

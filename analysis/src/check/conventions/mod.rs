//! The conventions of ISO TC 184/SC 4 for published schemas: the `sc4` profile.

mod keys;
mod markup;

use syntax::remark::{Remark, is_proposition};
use syntax::{Key, Node, TextRange, TextSize, ast, span};

use crate::check::descriptions::remarks;
use crate::resolve::scope::spelling_in;
use crate::{Db, Decl, DeclKind, Diagnostic, File, Findings, Role, Rule, Schema, Target, schemas};

pub(crate) fn check(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let mut findings = Findings::default();
    for &schema in schemas(db, file) {
        version(db, schema, &mut findings);
        arm_imports(db, schema, &mut findings);
        for &decl in schema.decls(db) {
            name_case(db, decl, &mut findings);
            let node = decl.placed(db);
            labels(node.domain_rules(), "WR", &mut findings);
            labels(
                ast::Entity::cast(node).into_iter().flat_map(ast::Entity::unique_rules),
                "UR",
                &mut findings,
            );
        }
    }
    spellings(db, file, &mut findings);
    propositions(db, file, &mut findings);
    keys::check(db, file, &mut findings);
    markup::check(db, file, &mut findings);
    ascii(file.text(db), &mut findings);
    findings.diagnostics
}

fn name_case<'db>(db: &'db dyn Db, decl: Decl<'db>, findings: &mut Findings<'db>) {
    let Some(name) = decl.placed(db).name().filter(|_| decl.kind(db).is_named_type()) else {
        return;
    };
    let mut wanted = name.text().to_ascii_lowercase();
    let is_arm_entity = decl.kind(db) == DeclKind::Entity && decl.schema(db).is_arm(db);
    if is_arm_entity {
        // Capitals further on are left alone, as abbreviations keep theirs.
        wanted = name.text().to_owned();
        if let Some(first) = wanted.get_mut(..1) {
            first.make_ascii_uppercase();
        }
    }
    if wanted != name.text() {
        let how = if is_arm_entity {
            "start with a capital, as an ARM entity"
        } else {
            "be in lower case"
        };
        findings
            .report(Rule::NameCase, name.range(), format!("`{}` should {how}", name.text()))
            .replace_with(&wanted);
    }
}

fn spellings<'db>(db: &'db dyn Db, file: File, findings: &mut Findings<'db>) {
    let text = file.text(db);
    let mut last = None;
    for reference in crate::references(db, file) {
        let is_code = matches!(
            reference.role,
            Role::Reads | Role::Writes | Role::Calls | Role::Imports | Role::Redeclares
        );
        if !is_code || last.replace(reference.range) == Some(reference.range) {
            continue;
        }
        let written = &text[reference.range];
        let declared = match (reference.target, Schema::at(db, file, reference.range.start())) {
            (Target::Builtin(_) | Target::AnyAttribute(_), _) => continue,
            (Target::Decl(decl), Some(schema)) => spelling_in(db, schema, Key::of(written), decl),
            (target, _) => target.name(db),
        };
        if declared != written && declared.eq_ignore_ascii_case(written) {
            findings
                .report(
                    Rule::ReferenceCase,
                    reference.range,
                    format!("`{written}` is declared as `{declared}`"),
                )
                .replace_with(declared);
        }
    }
}

/// Reports the first label out of sequence, as those after it are off for the same reason.
fn labels<'a>(rules: impl Iterator<Item = Node<'a>>, prefix: &str, findings: &mut Findings<'_>) {
    for (number, rule) in (1..).zip(rules) {
        let wanted = format!("{prefix}{number}");
        match rule.name() {
            Some(label) if label.text() == wanted => continue,
            Some(label) => findings
                .report(
                    Rule::LabelSequence,
                    label.range(),
                    format!("the label `{}` should be `{wanted}`", label.text()),
                )
                .replace_with(&wanted),
            None => {
                let diagnostic = findings.report(
                    Rule::LabelSequence,
                    rule.range(),
                    format!("this rule should have the label `{wanted}`"),
                );
                diagnostic.edit(
                    format!("Insert `{wanted}:`"),
                    TextRange::empty(rule.start()),
                    format!("{wanted}: "),
                )
            }
        };
        return;
    }
}

fn propositions<'db>(db: &'db dyn Db, file: File, findings: &mut Findings<'db>) {
    let text = file.text(db);
    let marker = |&range: &TextRange| {
        let label = Remark::new(text, range).proposition()?;
        Some((Decl::at(db, file, label.start())?, label))
    };
    let markers: Vec<_> = file.parse(db).remarks().iter().filter_map(marker).collect();
    let described = remarks(db, file).descriptions.iter().filter_map(|description| {
        let aspect = description.aspect?;
        let label = text[aspect].rsplit(':').next().filter(|label| is_proposition(label))?;
        Some((
            description.subject.decl()?,
            TextRange::new(aspect.end() - TextSize::of(label), aspect.end()),
        ))
    });
    let described: Vec<_> = described.collect();
    let lacks = |others: &[(Decl<'db>, TextRange)], decl: Decl<'db>, label: TextRange| {
        !others
            .iter()
            .any(|&(owner, other)| owner == decl && text[other].eq_ignore_ascii_case(&text[label]))
    };
    for &(decl, label) in markers.iter().filter(|&&(decl, label)| lacks(&described, decl, label)) {
        let tag = format!("{}.{}.wr:{}", decl.schema(db).name(db), decl.name(db), &text[label]);
        findings.report(
            Rule::UnpairedProposition,
            label,
            format!("`{}` has no description tagged \"{tag}\"", &text[label]),
        );
    }
    for &(decl, label) in described.iter().filter(|&&(decl, label)| lacks(&markers, decl, label)) {
        findings.report(
            Rule::UnpairedProposition,
            label,
            format!("`{}` has no marker `--{}:`", decl.name(db), &text[label]),
        );
    }
}

/// Reports the first character beyond ASCII on each line.
fn ascii(text: &str, findings: &mut Findings<'_>) {
    let mut at = text.len() - text.trim_start_matches('\u{feff}').len();
    while let Some((len, c)) = text[at..].char_indices().find(|(_, c)| !c.is_ascii()) {
        at += len;
        findings.report(
            Rule::NonAscii,
            span(at, at + c.len_utf8()),
            format!("`{c}` (U+{:04X}) is not ASCII", c as u32),
        );
        at += text[at..].find(['\n', '\r']).unwrap_or(text.len() - at);
    }
}

fn arm_imports<'db>(db: &'db dyn Db, schema: Schema<'db>, findings: &mut Findings<'db>) {
    for name in
        schema.interface_nodes(db).filter(|_| schema.is_arm(db)).filter_map(ast::Interface::schema)
    {
        if crate::resolve::index::find_schema(db, schema.file(db), name.key())
            .is_some_and(|source| !source.is_arm(db))
        {
            findings.report(
                Rule::ArmImport,
                name.range() + schema.offset(db),
                format!("an ARM imports only ARMs, and `{}` is not one", name.text()),
            );
        }
    }
}

fn version<'db>(db: &'db dyn Db, schema: Schema<'db>, findings: &mut Findings<'db>) {
    let Some(literal) = ast::Schema::cast(schema.placed(db)).and_then(ast::Schema::version) else {
        return;
    };
    let name = schema.name(db);
    let message = match literal.string_value().as_deref().and_then(identified_schema) {
        Some(named) if named.replace('-', "_").eq_ignore_ascii_case(name) => return,
        Some(named) => format!("the version identifier names `{named}`, not `{name}`"),
        None => format!(
            "the version identifier of `{name}` should have the form {{ iso standard 10303 part(N) version(N) schema(1) {}(N) }}",
            name.to_ascii_lowercase().replace('_', "-")
        ),
    };
    findings.report(Rule::SchemaVersion, literal.range(), message);
}

/// The schema that a well-formed identifier names.
fn identified_schema(identifier: &str) -> Option<&str> {
    fn arc(text: &str) -> Option<&str> {
        let (name, number) = text.strip_suffix(')')?.split_once('(')?;
        number.parse::<u32>().is_ok().then_some(name)
    }
    let words: Vec<_> =
        identifier.trim().strip_prefix('{')?.strip_suffix('}')?.split_whitespace().collect();
    let ["iso", "standard", "10303", part, version, object, name] = words[..] else { return None };
    let is_sound = arc(part)? == "part"
        && arc(version)? == "version"
        && matches!(arc(object)?, "schema" | "object");
    arc(name).filter(|_| is_sound)
}

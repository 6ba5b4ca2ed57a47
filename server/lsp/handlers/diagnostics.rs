//! Diagnostics in the protocol's terms: for the checker to push, and for clients that pull.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::PathBuf;

use analysis::{Database, File, FileKind, Rule, Severity, Workspace};
use syntax::LineIndex;
use tower_lsp::lsp_types::*;

use crate::lsp::state::host::{self, Host};
use crate::lsp::state::known_problems;
use crate::lsp::state::project_plan::{Placement, Purpose};
use crate::lsp::state::view::View;
use crate::lsp::workers::large_data;

/// Each megabyte of a long form takes some twenty of memory to check, and a library has hundreds.
/// Those that are not open are checked only while they stay below this size together.
const GENERATED_BUDGET: usize = 12 << 20;

const SOURCE: &str = "express-lsp";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint {
    hash: u64,
    pub is_empty: bool,
    /// Whether it has a fault in the syntax or the structure of an exchange file.
    pub has_faulty_data: bool,
    /// When its document was last edited, if it is open.
    pub edition: Option<u64>,
}

/// All that is wrong with one file.
#[derive(Clone)]
pub struct Report {
    pub uri: Url,
    /// Of its file, which the URI may reach through a link.
    pub path: PathBuf,
    /// How many problems are held back as known.
    pub hidden: usize,
    pub version: Option<i32>,
    pub edition: Option<u64>,
    pub items: Vec<Diagnostic>,
}

impl Report {
    pub fn empty(uri: Url) -> Report {
        Report {
            path: host::key(&uri),
            uri,
            hidden: 0,
            version: None,
            edition: None,
            items: Vec::new(),
        }
    }

    pub fn of(view: &View, file: File) -> Option<Report> {
        Report::with(view, file, || view.ide.diagnostics(file))
    }

    /// Without what is found by running a mapping on its examples.
    pub fn without_examples(view: &View, file: File) -> Option<Report> {
        Report::with(view, file, || analysis::diagnostics(view.db(), file))
    }

    /// Only the syntax and the structure of an exchange file.
    pub fn without_rules(view: &View, file: File) -> Option<Report> {
        Report::with(view, file, || runtime::examples::structure_diagnostics(view.db(), file))
    }

    fn with<'a>(
        view: &View,
        file: File,
        find: impl FnOnce() -> &'a [analysis::Diagnostic],
    ) -> Option<Report> {
        let found = if file.is_library(view.db()) { &[] } else { find() };
        let (shown, document) = (known_problems::shown(view, file, found), view.document(file));
        Some(Report {
            path: file.path(view.db()).to_owned(),
            hidden: found.len() - shown.len(),
            uri: view.uri(file)?,
            version: document.map(|it| it.version),
            edition: document.map(|it| it.touched),
            items: shown.iter().map(|it| convert(view, file, it)).collect(),
        })
    }

    pub fn fingerprint(&self) -> Fingerprint {
        let parts = self.items.iter().map(|it| {
            let Range { start, end } = it.range;
            let level =
                [DiagnosticSeverity::ERROR, DiagnosticSeverity::WARNING, DiagnosticSeverity::HINT]
                    .map(|level| it.severity == Some(level));
            let related = it.related_information.iter().flatten().next();
            let rule_line = related.map(|related| related.location.range.start.line);
            ([start.line, start.character, end.line, end.character], level, &it.message, rule_line)
        });
        let hash =
            BuildHasherDefault::<DefaultHasher>::default().hash_one(parts.collect::<Vec<_>>());
        let has_faulty_data = self.items.iter().any(is_fault_of_data);
        Fingerprint {
            hash,
            is_empty: self.items.is_empty(),
            has_faulty_data,
            edition: self.edition,
        }
    }

    /// The answer to a pull: `Err` if it is the one that the client has.
    fn pulled(
        self,
        previous: Option<&str>,
    ) -> Result<FullDocumentDiagnosticReport, UnchangedDocumentDiagnosticReport> {
        let result_id = format!("{:x}", self.fingerprint().hash);
        match previous == Some(&result_id) {
            true => Err(UnchangedDocumentDiagnosticReport { result_id }),
            false => {
                Ok(FullDocumentDiagnosticReport { result_id: Some(result_id), items: self.items })
            }
        }
    }

    pub fn into_document_report(self, previous: Option<&str>) -> DocumentDiagnosticReport {
        match self.pulled(previous) {
            Ok(full) => RelatedFullDocumentDiagnosticReport {
                related_documents: None,
                full_document_diagnostic_report: full,
            }
            .into(),
            Err(same) => RelatedUnchangedDocumentDiagnosticReport {
                related_documents: None,
                unchanged_document_diagnostic_report: same,
            }
            .into(),
        }
    }
}

fn is_fault_of_data(diagnostic: &Diagnostic) -> bool {
    let Some(NumberOrString::String(code)) = &diagnostic.code else { return false };
    Rule::from_code(code).is_some_and(|rule| {
        let needs_rules =
            matches!(rule, Rule::RuleViolated | Rule::UniqueViolated | Rule::UnmetExpectation);
        rule.group() == "data" && rule.info().level == Severity::Error && !needs_rules
    })
}

pub fn convert(view: &View, file: File, diagnostic: &analysis::Diagnostic) -> Diagnostic {
    let is_unused = matches!(
        diagnostic.rule,
        Rule::UnusedImport | Rule::RepeatedImport | Rule::UnusedLocal | Rule::UnusedParameter
    );
    let can_fade = || {
        view.client.lists(
            "/textDocument/publishDiagnostics/tagSupport/valueSet",
            DiagnosticTag::UNNECESSARY,
        )
    };
    Diagnostic {
        range: view.range(file, diagnostic.range),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Info => DiagnosticSeverity::INFORMATION,
            Severity::Hint => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(diagnostic.rule.code().into())),
        code_description: explanation(view, diagnostic.rule),
        source: Some(SOURCE.into()),
        message: diagnostic.message.clone(),
        related_information: related(view, file, diagnostic),
        tags: (is_unused && can_fade()).then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    }
}

/// The rule that a finding in an exchange file is about, and the offenders of a global rule.
fn related(
    view: &View,
    file: File,
    diagnostic: &analysis::Diagnostic,
) -> Option<Vec<DiagnosticRelatedInformation>> {
    const MOST_OFFENDERS: usize = 200;
    if !view.client.has("/textDocument/publishDiagnostics/relatedInformation") {
        return None;
    }
    let (name, place) = view.ide.rule_behind(file, diagnostic)?;
    let mut places = vec![(place, format!("the rule `{name}`"))];
    let exchange = runtime::examples::exchange(view.db(), file);
    let offenders = runtime::examples::offenders_behind(view.db(), file, diagnostic);
    for instance in
        offenders.iter().take(MOST_OFFENDERS).filter_map(|&number| exchange.find(number))
    {
        let place = ide::Location { file, range: instance.head_range() };
        places.push((place, format!("#{} violates it", instance.number())));
    }
    let information = |(place, message)| {
        Some(DiagnosticRelatedInformation { location: view.location(place)?, message })
    };
    places.into_iter().map(information).collect()
}

/// The address at which the client shows what `express-lsp.explain` says of a rule.
fn explanation(view: &View, rule: Rule) -> Option<CodeDescription> {
    let template = view.client.text("/experimental/expressExplainUri")?;
    Some(CodeDescription { href: Url::parse(&template.replace("{code}", rule.code())).ok()? })
}

/// The faults in `express.toml` files and their manifests.
pub fn of_settings(view: &View) -> Vec<Report> {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    // A manifest is a file of the project, and has a report of its own.
    for error in view.project().errors.iter().filter(|it| view.project().find(&it.path).is_none()) {
        let lines = LineIndex::new(&error.text);
        let [start, end] = [error.range.start, error.range.end].map(|offset| {
            let place = lines.line_col(&error.text, (offset as u32).into(), view.client.encoding);
            Position::new(place.line, place.col)
        });
        all.entry(&error.path).or_default().push(Diagnostic {
            range: Range::new(start, end),
            severity: Some(DiagnosticSeverity::ERROR),
            source: Some(SOURCE.into()),
            message: error.message.clone(),
            ..Diagnostic::default()
        });
    }
    all.into_iter()
        .filter_map(|(path, items)| Some(Report { items, ..Report::empty(view.uri_of(path)?) }))
        .collect()
}

/// The open files, each in its own project: the last edited first, and other exchange files last.
pub fn open_files(host: &Host) -> Vec<(Purpose, File)> {
    let mut documents: Vec<_> = host.documents.values().collect();
    documents.sort_by_key(|it| std::cmp::Reverse(it.touched));
    if let [_, others @ ..] = &mut documents[..] {
        others.sort_by_key(|it| it.is_data);
    }
    let placements = documents.into_iter().filter_map(|it| it.placement.as_ref());
    let file = |placement: &Placement| {
        host.project_state(&placement.purpose)?.files.get(&placement.path).copied()
    };
    placements.filter_map(|placement| Some((placement.purpose.clone(), file(placement)?))).collect()
}

/// Those of a project's `files` that are reported on while they are closed: those in the editor's
/// folders, if it has any.
pub fn reported_files(view: &View, db: &Database, files: &[File]) -> Vec<File> {
    let is_wanted = |file: &File| {
        let is_in_folder = match view.state.purpose {
            Purpose::Folder(_) => view.in_folders(file.path(db)).is_some(),
            Purpose::Elsewhere(_) => view.folders.is_empty(),
            Purpose::Guest(_) => false,
        };
        is_in_folder && !file.is_library(db) && view.is_home_of(file.path(db))
    };
    let wanted = files.iter().copied().filter(is_wanted);
    let (generated, mut written): (Vec<_>, Vec<_>) = wanted.partition(|file| file.is_generated(db));
    if generated.iter().map(|file| file.source(db).size()).sum::<usize>() <= GENERATED_BUDGET {
        written.extend(generated);
    }
    written
}

/// Examples come last.
pub fn closed_files(view: &View) -> Vec<File> {
    let mut files = closed_among(view, Workspace::get(view.db()).files(view.db()));
    files.sort_by_key(|file| file.kind(view.db()) == FileKind::Data);
    files
}

pub fn closed_examples(view: &View) -> Vec<File> {
    closed_among(view, analysis::examples(view.db()))
}

fn closed_among(view: &View, files: &[File]) -> Vec<File> {
    let mut files = reported_files(view, view.db(), files);
    files.retain(|&file| view.document(file).is_none());
    files
}

/// The files that one project reports on, open or closed.
pub fn own_files(view: &View) -> Vec<File> {
    let is_at_home = |file: &File| {
        let placement = view.document(*file).and_then(|it| it.placement.as_ref());
        placement.is_some_and(|it| it.purpose == view.state.purpose)
    };
    view.state.open.keys().copied().filter(is_at_home).chain(closed_files(view)).collect()
}

/// All that one project reports, but for what has to wait for a large exchange file.
pub fn of_project(view: &View) -> Vec<Report> {
    let files = own_files(view).into_iter().filter(|&file| !large_data::is_slow(view.db(), file));
    let mut reports: Vec<_> = files.filter_map(|file| Report::of(view, file)).collect();
    if !matches!(view.state.purpose, Purpose::Guest(_)) {
        reports.extend(of_settings(view));
    }
    reports
}

pub fn of_workspace(
    reports: impl Iterator<Item = Report>,
    previous: &[PreviousResultId],
) -> WorkspaceDiagnosticReport {
    let mut known: BTreeMap<_, _> = previous.iter().map(|it| (host::key(&it.uri), it)).collect();
    let mut all: Vec<_> = reports.map(|it| (known.remove(&host::key(&it.uri)), it)).collect();
    all.retain(|(previous, report)| previous.is_some() || !report.items.is_empty());
    all.extend(known.into_values().map(|gone| (Some(gone), Report::empty(gone.uri.clone()))));
    let item = |(previous, report): (Option<&PreviousResultId>, Report)| {
        let (uri, version) = (report.uri.clone(), report.version.map(i64::from));
        match report.pulled(previous.map(|it| it.value.as_str())) {
            Ok(full) => WorkspaceFullDocumentDiagnosticReport {
                uri,
                version,
                full_document_diagnostic_report: full,
            }
            .into(),
            Err(same) => WorkspaceUnchangedDocumentDiagnosticReport {
                uri,
                version,
                unchanged_document_diagnostic_report: same,
            }
            .into(),
        }
    };
    WorkspaceDiagnosticReport { items: all.into_iter().map(item).collect() }
}

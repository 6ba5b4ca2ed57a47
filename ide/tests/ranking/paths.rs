//! Measures the suggestions against the published paths, and fits the weights of the ranking.

use analysis::mapping::{Place, module};
use analysis::model::paths::{NodeId, Route};
use analysis::{Database, File};

use express_lsp_ide::ranking::{
    Finder, Layout, PATH_WEIGHTS as WEIGHTS, Precedent, Words, mapping_files, precedents_in,
};

use crate::{Choices, report, score, stride};

type Values = [f32; WEIGHTS.len()];

/// One published path of an attribute, and the routes that were found between its ends.
struct Case {
    /// The index of its mapping.
    module: usize,
    has_hops: bool,
    /// With whether each takes the hops of the published path.
    candidates: Choices<{ WEIGHTS.len() }>,
}

#[derive(Clone, Copy, PartialEq)]
enum Given {
    All,
    NoMappings,
    NoAttribute,
}

fn ends(finder: &Finder<'_>, way: &Precedent) -> Option<(NodeId, NodeId)> {
    let last = way.stops.last()?.last()?;
    Some((finder.graph.named(way.stops[0][0])?, finder.graph.named(*last)?))
}

/// Each path of an attribute, as the ways through its branches.
fn published(db: &Database, file: File) -> impl Iterator<Item = &[Precedent]> {
    let paths = precedents_in(db, file).chunk_by(|a, b| a.range == b.range);
    paths.filter(|ways| !ways[0].subject.is_empty())
}

/// The cases, and how many paths have an end that is no name of their MIM and cannot be asked for.
fn cases(db: &Database, given: Given) -> (Vec<Case>, usize) {
    let (mut cases, mut unasked) = (Vec::new(), 0);
    for (index, file) in mapping_files(db).enumerate().step_by(stride()) {
        let Some(mim) = module(db, file).mim else { continue };
        let others = mapping_files(db).filter(|&other| other != file && given != Given::NoMappings);
        let finder = Finder::learning_from(db, mim, others);
        for ways in published(db, file) {
            let Some((start, goal)) = ends(&finder, &ways[0]) else {
                unasked += 1;
                continue;
            };
            let is_published = |route: &Route| {
                ways.iter().filter(|way| ends(&finder, way) == Some((start, goal))).any(|way| {
                    route.hops().map(Some).eq(way.hops.iter().map(|hop| hop.within(&finder.graph)))
                })
            };
            let subject =
                if given == Given::NoAttribute { &Words::default() } else { &ways[0].subject };
            let found = finder.candidates(start, goal, subject, ways[0].last_attribute.is_some());
            cases.push(Case {
                module: index,
                has_hops: !ways[0].hops.is_empty(),
                candidates: found
                    .iter()
                    .map(|(route, features)| (features.values(), is_published(route)))
                    .collect(),
            });
        }
    }
    (cases, unasked)
}

/// How many candidates come before the published path.
fn rank(case: &Case, weights: &Values) -> Option<usize> {
    let mut scored: Vec<_> = case
        .candidates
        .iter()
        .map(|(values, is_published)| (score(values, weights), *is_published))
        .collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.iter().position(|&(_, is_published)| is_published)
}

#[test]
#[ignore = "reads the corpus"]
fn the_published_path_is_among_those_offered() {
    let (db, _) = crate::library();
    let weights: Values = std::array::from_fn(|index| WEIGHTS[index].1);
    for (given, title) in [
        (Given::All, "own mapping left out"),
        (Given::NoAttribute, "and no ARM attribute given"),
        (Given::NoMappings, "all mappings left out"),
    ] {
        let (cases, unasked) = cases(&db, given);
        let ranks = |hard: bool| -> Vec<_> {
            cases
                .iter()
                .filter(|case| case.has_hops || !hard)
                .map(|case| rank(case, &weights))
                .collect()
        };
        let offered = report(&format!("{title} ({unasked} not asked)"), &ranks(false));
        report("  of which follow an attribute", &ranks(true));
        assert!(given != Given::All || offered >= 85.0);
    }
}

#[test]
#[ignore = "reads the corpus"]
fn every_offered_path_passes_the_checker() {
    let (mut db, _) = crate::library();
    let (mut count, mut faults) = (0, Vec::new());
    for (index, file) in
        mapping_files(&db).collect::<Vec<_>>().into_iter().enumerate().step_by(stride())
    {
        let sides = module(&db, file);
        let (Some(arm), Some(mim)) = (sides.arm, sides.mim) else { continue };
        let entities =
            analysis::closure::closure_declarations(&db, arm, &[analysis::DeclKind::Entity]);
        let Some(entity) = entities.first() else { continue };
        let mut paths = Vec::new();
        let finder =
            Finder::learning_from(&db, mim, mapping_files(&db).filter(|&other| other != file));
        for ways in published(&db, file) {
            let Some((start, goal)) = ends(&finder, &ways[0]) else { continue };
            let [start, goal] = [start, goal].map(|node| &finder.graph.nodes[node]);
            let attribute =
                ways[0].last_attribute.and_then(|key| finder.graph.attribute_named(goal.key, key));
            let goals = [Place { decl: goal.decl, attribute }];
            let layout = [Layout::Published, Layout::Compact][index / stride() % 2];
            paths.extend(finder.suggest(&[start.decl], &goals, &ways[0].subject, layout));
        }
        count += paths.len();
        let original = file.text(&db).to_owned();
        let name = entity.name(&db);
        let entry = |path: &str| match original.starts_with('<') {
            true => format!("<ae entity=\"{name}\"><refpath><![CDATA[{path}]]></refpath></ae>\n"),
            false => {
                format!("- entity: {name}\n  refpath: |-\n    {}\n", path.replace('\n', "\n    "))
            }
        };
        let entries: String = paths.iter().map(|path| entry(&path.text)).collect();
        let text = match original.starts_with('<') {
            true => format!("<module><mapping_table>{entries}</mapping_table></module>"),
            false => format!("ae:\n{entries}"),
        };
        db.set_text(file, Ok(text.clone().into()));
        let written =
            analysis::mapping::parsed(&db, file).into_iter().flat_map(|mapping| mapping.paths());
        for path in written {
            let mut within = analysis::diagnostics(&db, file).iter();
            if let Some(fault) = within.find(|fault| path.range.contains_range(fault.range)) {
                faults.push(format!(
                    "{}: {}\n{}",
                    fault.rule.code(),
                    fault.message,
                    path.display(&text)
                ));
            }
        }
        db.set_text(file, Ok(original.into()));
    }
    println!("{count} paths offered");
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults[..faults.len().min(12)].join("\n\n")
    );
}

/// Takes the paths of entities too, and both ends of each branch.
#[test]
#[ignore = "reads the corpus"]
fn a_path_is_found_wherever_the_corpus_has_one_that_the_checker_accepts() {
    let (db, _) = crate::library();
    let (mut count, mut missed) = (0, Vec::new());
    for file in mapping_files(&db).step_by(stride()) {
        let Some(mim) = module(&db, file).mim else { continue };
        let finder = Finder::learning_from(&db, mim, std::iter::empty());
        let mut asked = std::collections::HashSet::new();
        for way in precedents_in(&db, file) {
            let mut faults = analysis::diagnostics(&db, file).iter();
            if faults.any(|fault| way.range.contains_range(fault.range)) {
                continue;
            }
            // A word at the end that is no name of the MIM is a value, such as an enumeration item.
            let graph = &finder.graph;
            let mut names = way.stops.iter().flatten().filter_map(|&key| graph.named(key));
            let (start, goal) = (graph.named(way.stops[0][0]), names.next_back());
            if !asked.insert((start, goal, way.last_attribute)) {
                continue;
            }
            let is_found = start.zip(goal).is_some_and(|(start, goal)| {
                let [start, goal] = [start, goal].map(|node| &graph.nodes[node]);
                let attribute =
                    way.last_attribute.and_then(|key| graph.attribute_named(goal.key, key));
                let goals = [Place { decl: goal.decl, attribute }];
                !finder.suggest(&[start.decl], &goals, &way.subject, Layout::Compact).is_empty()
            });
            count += 1;
            if !is_found {
                missed.push(format!(
                    "{}\n{}",
                    file.path(&db).display(),
                    &file.text(&db)[way.range]
                ));
            }
        }
    }
    println!("{count} pairs of ends, {} with no path", missed.len());
    assert!(count > 0 && missed.is_empty(), "{}", missed.join("\n\n"));
}

/// The supertypes of `land_physical_template` stand in one ONEOF, which is no fault of a path to it.
#[test]
#[ignore = "reads the corpus"]
fn a_path_leads_from_a_land_to_its_template() {
    let (db, files) = crate::library();
    let file = files.into_iter().find(|file| file.path(&db).ends_with("land/mim.exp")).unwrap();
    let mim = analysis::schemas(&db, file)[0];
    let paths =
        express_lsp_ide::suggest_paths(&db, mim, "land", "land_physical_template", None).unwrap();
    assert!(paths[0].contains("product_definition_relationship"), "{paths:?}");
}

fn fitted(cases: &[&Case]) -> Values {
    crate::fitted(cases.iter().map(|case| &case.candidates), 0.0004)
}

#[cfg_attr(debug_assertions, expect(dead_code, reason = "it takes too long"))]
#[cfg_attr(not(debug_assertions), test, ignore = "reads the corpus")]
fn fit() {
    const FOLDS: usize = 4;
    let (db, _) = crate::library();
    let sets = [Given::All, Given::NoAttribute, Given::NoMappings].map(|given| cases(&db, given).0);
    let all: Vec<_> = sets.iter().flatten().collect();
    for ((name, _), weight) in WEIGHTS.iter().zip(fitted(&all)) {
        println!("    {name} = {weight:.2},");
    }
    let without =
        |fold| Vec::from_iter(all.iter().copied().filter(|case| case.module % FOLDS != fold));
    let by_fold: Vec<_> = (0..FOLDS).map(|fold| fitted(&without(fold))).collect();
    let ranks = sets.map(|set| {
        Vec::from_iter(set.iter().map(|case| rank(case, &by_fold[case.module % FOLDS])))
    });
    let offered = report("weights fitted on other modules", &ranks[0]);
    report("  no ARM attribute given", &ranks[1]);
    report("  all mappings left out", &ranks[2]);
    assert!(offered >= 85.0);
}

//! Measures the rankings of paths, drafts and completions on the published module library, and fits
//! their weights.
//!
//! `EXPRESS_LSP_SHARED=… cargo test -p express-lsp-ide --release --test ranking -- --ignored --nocapture`
//! gives the full figures. A debug build fits no weights, and takes a sample unless
//! `EXPRESS_LSP_STRIDE` is 1.

mod completion;
mod drafts;
mod paths;

use std::path::PathBuf;

use analysis::{Database, File, FileKind, fixture};

/// One case in this many is taken.
fn stride() -> usize {
    let default = if cfg!(debug_assertions) { 8 } else { 1 };
    std::env::var("EXPRESS_LSP_STRIDE").map_or(default, |stride| stride.parse().unwrap())
}

fn library() -> (Database, Vec<File>) {
    let shared = std::env::var_os("EXPRESS_LSP_SHARED").expect("EXPRESS_LSP_SHARED names a folder");
    let root = PathBuf::from(shared).join("corpus/stepmod");
    let (mut folders, mut files) = (vec![root.clone()], Vec::new());
    while let Some(folder) = folders.pop() {
        for entry in std::fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            if path.is_dir() {
                folders.push(path);
            } else if FileKind::of(&path).is_some() {
                let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
                files.push((path.strip_prefix(&root).unwrap().to_owned(), text));
            }
        }
    }
    files.sort();
    let mut db = Database::default();
    let files = fixture::load(&mut db, files);
    (db, files)
}

/// `ranks` say how many items came before the published one. Prints how often it is first and how
/// often among the first five, and returns the second percentage.
fn report(title: &str, ranks: &[Option<usize>]) -> f64 {
    let share = |most: usize| {
        let within = ranks.iter().flatten().filter(|&&rank| rank < most);
        100.0 * within.count() as f64 / ranks.len() as f64
    };
    let (count, first, five) = (ranks.len(), share(1), share(5));
    println!("{title}: {count} cases, {first:.1}% first, {five:.1}% among five");
    five
}

/// The features of each thing that could be offered, with whether it is the published one.
type Choices<const N: usize> = Vec<([f32; N], bool)>;

fn score(values: &[f32], weights: &[f32]) -> f32 {
    values.iter().zip(weights).map(|(value, weight)| value * weight).sum()
}

/// Softmax regression by AdaGrad: the weights under which the published choices are likeliest.
fn fitted<'a, const N: usize>(cases: impl Iterator<Item = &'a Choices<N>>, decay: f32) -> [f32; N] {
    let (mut weights, mut squares) = ([0.0; N], [1.0_f32; N]);
    let mut order: Vec<_> =
        cases.filter(|choices| choices.iter().any(|(_, is_published)| *is_published)).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..12 {
        random.shuffle(&mut order);
        for choices in &order {
            let scores: Vec<_> =
                choices.iter().map(|(values, _)| score(values, &weights)).collect();
            let best = scores.iter().copied().fold(f32::MIN, f32::max);
            let total: f32 = scores.iter().map(|score| (score - best).exp()).sum();
            let mut slopes = weights.map(|weight| decay * weight);
            for ((values, is_published), score) in choices.iter().zip(scores) {
                let error = (score - best).exp() / total - f32::from(*is_published);
                for (slope, value) in slopes.iter_mut().zip(values) {
                    *slope += error * value;
                }
            }
            for (index, slope) in slopes.into_iter().enumerate() {
                squares[index] += slope * slope;
                weights[index] -= 0.25 * slope / squares[index].sqrt();
            }
        }
    }
    weights
}

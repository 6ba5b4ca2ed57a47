//! Finds the name that a misspelt one was meant to be.

/// The candidate that is fewest slips away from `name`, if few enough. Letter case is no slip.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > 200 {
        return None;
    }
    let allowed = (name.len() / 3).clamp(1, 2) + usize::from(name.len() >= 24);
    let lower = name.to_ascii_lowercase();
    let counts = letter_counts(name);
    let distance = |candidate: &'a str| {
        // A slip changes the length by one at most, and the counts of two letters at most.
        (candidate.len().abs_diff(name.len()) <= allowed).then_some(())?;
        let unlike: usize = letter_counts(candidate)
            .iter()
            .zip(counts)
            .map(|(a, b)| usize::from(a.abs_diff(b)))
            .sum();
        (unlike <= 2 * allowed).then_some(())?;
        let distance = strsim::osa_distance(&lower, &candidate.to_ascii_lowercase());
        (distance > 0 && distance <= allowed && distance < name.len())
            .then_some((distance, candidate))
    };
    candidates.into_iter().filter_map(distance).min().map(|(_, candidate)| candidate)
}

fn letter_counts(name: &str) -> [u8; 32] {
    let mut counts = [0u8; 32];
    name.bytes().for_each(|byte| {
        counts[usize::from(byte % 32)] = counts[usize::from(byte % 32)].wrapping_add(1)
    });
    counts
}

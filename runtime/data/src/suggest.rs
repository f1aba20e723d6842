//! Finds the name that a user most likely meant.

/// Longer names are compared by their start, which bounds the work.
const COMPARED_CHARS: usize = 64;

pub fn nearest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let comparable = |name: &str| {
        name.chars()
            .take(COMPARED_CHARS)
            .collect::<String>()
            .to_lowercase()
    };
    let given = comparable(given);
    let closeness = |name: &str| {
        let name = comparable(name);
        strsim::normalized_damerau_levenshtein(&given, &name) + strsim::jaro_winkler(&given, &name)
    };
    let scored = known.into_iter().map(|name| (closeness(name), name));
    scored
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, name)| name)
}

/// A sentence to append to "unknown name", or nothing when no name is known.
pub fn suggestion<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(given, known)
        .map(|name| format!(" Did you mean `{name}`?"))
        .unwrap_or_default()
}

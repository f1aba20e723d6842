//! Patterns of paths, as Hadoop writes them: `*`, `?`, `[a-c]` and `{this,that}`.

use polars::prelude::*;

const SPECIAL: [char; 4] = ['*', '?', '[', '{'];
const MAX_ALTERNATIVES: usize = 1_000;

pub fn is_glob(text: &str) -> bool {
    text.contains(SPECIAL)
}

/// The folders of a pattern that have no wildcard, with their last slash.
pub fn fixed_folders(pattern: &str) -> &str {
    let fixed = &pattern[..pattern.find(SPECIAL).unwrap_or(pattern.len())];
    &fixed[..fixed.rfind('/').map_or(0, |slash| slash + 1)]
}

/// The patterns with no braces that together mean the same.
pub fn alternatives(pattern: &str) -> PolarsResult<Vec<String>> {
    let mut pending = vec![pattern.to_owned()];
    let mut done = Vec::new();
    while let Some(next) = pending.pop() {
        polars_ensure!(pending.len() + done.len() < MAX_ALTERNATIVES, ComputeError: "a pattern's braces may give {MAX_ALTERNATIVES} choices");
        let innermost = next.split_once('}').and_then(|(start, after)| {
            let (before, choices) = start.rsplit_once('{')?;
            Some((before, choices, after))
        });
        match innermost {
            Some((before, choices, after)) => {
                pending.extend(
                    choices
                        .split(',')
                        .map(|choice| format!("{before}{choice}{after}")),
                );
            }
            None => done.push(next),
        }
    }
    done.sort();
    done.dedup();
    Ok(done)
}

/// Of text with no braces.
pub fn pattern(text: &str) -> PolarsResult<glob::Pattern> {
    glob::Pattern::new(text)
        .map_err(|why| polars_err!(ComputeError: "`{text}` is not a pattern: {why}"))
}

/// Tests the last part of a path against a pattern.
pub fn name_test(text: &str) -> PolarsResult<impl Fn(&str) -> bool + use<>> {
    let patterns = alternatives(text)?;
    let patterns: Vec<_> = patterns
        .iter()
        .map(|each| pattern(each))
        .collect::<PolarsResult<_>>()?;
    Ok(move |path: &str| {
        let name = path.rsplit('/').next().unwrap_or(path);
        patterns.iter().any(|pattern| pattern.matches(name))
    })
}

//! Says when a missing method of polars is behind a feature that is off. rustc cannot see that.

/// A line for each feature: its name, a colon, and the methods and functions that it adds.
const OFF: &str = include_str!("polars-features.txt");
const OWNERS: &str = "Expr LazyFrame DataFrame Series Column LazyGroupBy ChunkedArray";

/// `message` is that of rustc's error.
pub fn explain(message: &str) -> Option<String> {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let name = quoted.next()?;
    let is_polars =
        |word: &str| word.ends_with("NameSpace") || OWNERS.split(' ').any(|own| own == word);
    let is_method = message.starts_with("no ")
        && super::tokens::words(quoted.next()?)
            .into_iter()
            .any(is_polars);
    if !is_method && !message.starts_with("cannot find function") {
        return None;
    }
    let mut features = OFF.lines().filter_map(|line| line.split_once(':'));
    let (feature, _) =
        features.find(|(_, names)| names.split_whitespace().any(|own| own == name))?;
    Some(format!(
        "polars has `{name}` behind its feature `{feature}`, which is off in oxbook's build"
    ))
}

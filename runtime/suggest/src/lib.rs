//! Finds the name that a user most likely meant. A far name would mislead, so none is given.

/// Longer names are compared and listed by their start, which bounds the work and the message.
const MAX_CHARS: usize = 64;
const MAX_SLIPS: usize = 3;
const MAX_LISTED: usize = 10;

/// The closest name, if it differs only by case, separators, a few slips or its ending.
pub fn nearest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let given = comparable(given);
    let score = |name: &'a str| {
        let other = comparable(name);
        let slips = strsim::damerau_levenshtein(&given, &other);
        is_close(&given, &other, slips).then(|| (slips, strsim::jaro_winkler(&given, &other), name))
    };
    known
        .into_iter()
        .filter_map(score)
        .min_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)))
        .map(|(.., name)| name)
}

/// A sentence to append to "unknown name", or nothing when no name is close.
pub fn suggestion<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(given, known)
        .map(|name| format!(" Did you mean `{name}`?"))
        .unwrap_or_default()
}

/// The same, but when no name is close it lists the first few. It is empty only when there are no names.
pub fn suggestion_or_choices<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<_> = known.into_iter().collect();
    let close = suggestion(given, known.iter().copied());
    if !close.is_empty() || known.is_empty() {
        return close;
    }
    let quoted = |name: &&str| match name.char_indices().nth(MAX_CHARS) {
        Some((end, _)) => format!("`{}…`", &name[..end]),
        None => format!("`{name}`"),
    };
    let listed: Vec<_> = known.iter().take(MAX_LISTED).map(quoted).collect();
    let listed = listed.join(", ");
    match known.len() {
        1 => format!(" There is only {listed}."),
        ..=MAX_LISTED => format!(" The choices are {listed}."),
        all => format!(" The choices are {listed} and {} more.", all - MAX_LISTED),
    }
}

fn comparable(name: &str) -> String {
    name.chars()
        .filter(|character| !matches!(character, '_' | '-' | ' '))
        .take(MAX_CHARS)
        .flat_map(char::to_lowercase)
        .collect()
}

fn is_close(given: &str, name: &str, slips: usize) -> bool {
    let given_chars = given.chars().count();
    let name_chars = name.chars().count();
    let is_mistyped = slips <= (given_chars.max(name_chars) / 3).min(MAX_SLIPS);
    let is_cut_short = name.starts_with(given) && (given_chars >= 3 || slips == 1);
    let runs_on = given.starts_with(name) && slips <= name_chars.min(2);
    given_chars > 0 && (is_mistyped || is_cut_short || runs_on)
}

#[cfg(test)]
mod tests {
    use super::*;

    const NAMES: &str = "random array_except date_add date_sub sum min v tripDistance tipAmount \
        tollsAmount regexp_replace regexp_extract";

    #[test]
    fn a_close_name_is_found() {
        for (given, meant) in [
            ("tipAmont", "tipAmount"),
            ("smu", "sum"),
            ("DATE_ADD", "date_add"),
            ("datesub", "date_sub"),
            ("trip_distance", "tripDistance"),
            ("TIP", "tipAmount"),
            ("regex_replace", "regexp_replace"),
            ("sums", "sum"),
            ("vv", "v"),
        ] {
            assert_eq!(nearest(given, NAMES.split(' ')), Some(meant), "{given}");
        }
    }

    #[test]
    fn a_far_name_is_not() {
        for given in [
            "window",
            "aes_decrypt",
            "x",
            "variant",
            "max",
            "minute",
            "",
            "_",
        ] {
            assert_eq!(suggestion(given, NAMES.split(' ')), "", "{given}");
        }
    }

    #[test]
    fn choices_stand_in_for_a_close_name() {
        let hint = |given, known: &str| suggestion_or_choices(given, known.split_whitespace());
        assert_eq!(hint("tips", "fare tip"), " Did you mean `tip`?");
        assert_eq!(hint("zone", "fare tip"), " The choices are `fare`, `tip`.");
        assert_eq!(hint("zone", "fare"), " There is only `fare`.");
        assert_eq!(hint("zone", ""), "");
        assert!(hint("zone", NAMES).ends_with("`tollsAmount` and 2 more."));
        assert!(hint("zone", &"é".repeat(9_999)).len() < 200);
    }
}

//! Keeps secrets out of `%env` and the history.

use std::sync::LazyLock;

use regex::{Captures, Regex};

const MASK: &str = "<hidden>";
const SECRET_NAME: &str =
    r"(?i-u:key|token|secret|passw|credential|auth|connection_?string|(?:\b|_)(?:sas|pat|pwd|pass)(?:\b|_))";

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the patterns are tested")
}

/// A variable's value, as it may be shown.
pub fn mask_value(name: &str, value: &str) -> String {
    static NAME: LazyLock<Regex> = LazyLock::new(|| pattern(SECRET_NAME));
    if name != "PWD" && NAME.is_match(name) { MASK.into() } else { mask_urls(value) }
}

/// A cell's text, as it may be shown.
pub fn mask_code(code: &str) -> String {
    static ASSIGNMENT: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"(?m)^(\s*(?:%env|:env|:build_env)[ \t]+([^\s=]+)[ \t=]+)(.+)$"));
    mask_urls(&ASSIGNMENT.replace_all(code, |found: &Captures| found[1].to_owned() + &mask_value(&found[2], &found[3])))
}

fn mask_urls(text: &str) -> String {
    static IN_URL: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r#"(?i)(://[^\s/:@]*:)[^\s/@]+(@)|([?&;](?:[a-z-]*signature|sig|[a-z_-]*token|accountkey)=)[^\s&;'"`]+"#,
        )
    });
    IN_URL.replace_all(text, format!("${{1}}${{3}}{MASK}${{2}}")).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secrets_are_masked_and_the_rest_is_not() {
        assert_eq!(mask_value("AZURE_STORAGE_SAS", "x"), MASK);
        assert_eq!(mask_value("PATH", "/bin"), "/bin");
        assert_eq!(
            mask_value("URL", "https://me:pw@host/a?sv=1&sig=abc"),
            "https://me:<hidden>@host/a?sv=1&sig=<hidden>"
        );
        assert_eq!(mask_code("%env MY_TOKEN = a b\n%env N=1"), "%env MY_TOKEN = <hidden>\n%env N=1");
    }
}

//! Keeps secrets out of `%env`, the history, and the lines of code that errors quote.

use std::sync::LazyLock;

use oxbook_wire::Failure;
use regex::{Captures, Regex};

const MASK: &str = "<hidden>";
const SECRET_NAME: &str = r"(?i-u:key|token|secret|passw|credential|auth|connection_?string|(?:\b|_)(?:sas|pat|pwd|pass)(?:\b|_))";

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the patterns are tested")
}

/// A variable's value, as it may be shown.
pub fn mask_value(name: &str, value: &str) -> String {
    static NAME: LazyLock<Regex> = LazyLock::new(|| pattern(SECRET_NAME));
    if name != "PWD" && NAME.is_match(name) {
        MASK.into()
    } else {
        mask_urls(value)
    }
}

/// A cell's text, as it may be shown.
pub fn mask_code(code: &str) -> String {
    static ASSIGNMENT: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"(?m)^(\s*(?:%env|:env|:build_env)[ \t]+([^\s=]+)[ \t=]+)(.+)$"));
    static SETTING: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r#"(?i)(fs\.(?:azure\.(?:sas\.|account\.(?:key|oauth2\.client\.secret))|s3a\.(?:bucket\.[\w.-]+\.)?(?:secret|session)\.)[\w.-]*[`'"]?[ \t]*=?[ \t]*)('[^'\n]*'|"[^"\n]*"|[^\s;]+)"#,
        )
    });
    static OPTION: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r#"(?i)(\b(?:sas|sas_?token|account_?key|secret_?access_?key|session_?token|bearer_?token|service_?account_?key)[`'"]?[\s=,]+)('[^'\n]*'?|"[^"\n]*"?)"#,
        )
    });
    let code = ASSIGNMENT.replace_all(code, |found: &Captures| {
        found[1].to_owned() + &mask_value(&found[2], &found[3])
    });
    let hidden = format!("${{1}}{MASK}");
    mask_urls(&OPTION.replace_all(&SETTING.replace_all(&code, &hidden), &hidden))
}

/// An error may quote any part of a line, so where a cell holds a secret, its lines are left out.
pub fn mask_failure(failure: Failure, code: &str) -> Failure {
    if mask_code(code) == code {
        return failure;
    }
    let is_quotation = |line: &str| {
        line.split_once('|')
            .is_some_and(|(margin, _)| margin.len() < 40)
    };
    let unquoted = |detail: String| {
        detail
            .lines()
            .filter(|line| !is_quotation(line))
            .map(|line| mask_code(line) + "\n")
            .collect::<String>()
    };
    let (masked, mut message) = (mask_code(code), mask_urls(&failure.message));
    for secret in code
        .split(|c: char| c.is_whitespace() || "'\"`;".contains(c))
        .filter(|word| word.len() > 5 && !masked.contains(word) && !word.contains("://"))
    {
        message = message.replace(secret, MASK);
    }
    Failure {
        message,
        detail: failure.detail.map(unquoted),
        ..failure
    }
}

fn mask_urls(text: &str) -> String {
    static IN_URL: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r#"(?i)(://[^\s/:@]*:)[^\s/@]+(@)|([?&;](?:[a-z-]*signature|sig|[a-z_-]*token|accountkey)=)[^\s&;'"`]+"#,
        )
    });
    IN_URL
        .replace_all(text, format!("${{1}}${{3}}{MASK}${{2}}"))
        .into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secrets_are_masked_and_the_rest_is_not() {
        assert_eq!(mask_value("AZURE_STORAGE_SAS", "x"), MASK);
        assert_eq!(
            mask_code("SET fs.azure.sas.c.a.blob.core.windows.net = sv=1&x=y;"),
            "SET fs.azure.sas.c.a.blob.core.windows.net = <hidden>;"
        );
        assert_eq!(
            mask_code(r#"(path 'a', sas_token 'b') .option("account_key", "c")"#),
            r#"(path 'a', sas_token <hidden>) .option("account_key", <hidden>)"#
        );
        assert_eq!(mask_value("PATH", "/bin"), "/bin");
        assert_eq!(
            mask_value("URL", "https://me:pw@host/a?sv=1&sig=abc"),
            "https://me:<hidden>@host/a?sv=1&sig=<hidden>"
        );
        assert_eq!(
            mask_code("%env MY_TOKEN = a b\n%env N=1"),
            "%env MY_TOKEN = <hidden>\n%env N=1"
        );
    }
}

//! The words of a magic's line.

use crate::UsageError;

const RUST_KEYWORDS: &str = "_ abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self Self static \
    struct super trait true try type typeof unsafe unsized use virtual where while yield";

/// The first word within `line_length` bytes, and all that follows it.
pub fn first(text: &str, line_length: usize) -> (&str, &str) {
    let word = text[..line_length].trim_start();
    let start = line_length - word.len();
    text[start..].split_at(word.find(char::is_whitespace).unwrap_or(word.len()))
}

pub fn variable_name(name: String) -> Result<String, UsageError> {
    let is_identifier = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name
            .chars()
            .all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
    if is_identifier && !RUST_KEYWORDS.split(' ').any(|keyword| keyword == name) {
        return Ok(name);
    }
    Err(UsageError(format!(
        "`{name}` cannot name a Rust variable. Choose a name such as `result`."
    )))
}

/// Shell-style words, taken one at a time because the rest of the line may be SQL.
pub struct Words<'a> {
    pub rest: &'a str,
}

impl Words<'_> {
    /// `-- ` starts a SQL comment, and `--x` a flag.
    pub fn at_flag(&self) -> bool {
        let word = self.rest.trim_start();
        word.starts_with('-')
            && word
                .trim_start_matches('-')
                .starts_with(char::is_alphabetic)
    }

    /// Takes the next word if it is `flag`.
    pub fn switch(&mut self, flag: &str) -> bool {
        let (word, rest) = first(self.rest, self.rest.len());
        if word == flag {
            self.rest = rest;
        }
        word == flag
    }

    pub fn value(&mut self) -> Result<Option<String>, UsageError> {
        if self.at_flag() {
            Ok(None)
        } else {
            self.next()
        }
    }

    pub fn next(&mut self) -> Result<Option<String>, UsageError> {
        let text = self.rest.trim_start();
        if text.is_empty() {
            return Ok(None);
        }
        // A word ends at the first space before which its quotes are all closed.
        let ends = text
            .match_indices(char::is_whitespace)
            .map(|(end, _)| end)
            .chain([text.len()]);
        for end in ends {
            // The empty quotes keep a leading `#` from starting a shell comment.
            if let Some(words) = shlex::split(&format!("''{}", &text[..end])) {
                self.rest = &text[end..];
                return Ok(Some(words.concat()));
            }
        }
        Err(UsageError(format!("A quote is not closed in `{text}`.")))
    }
}

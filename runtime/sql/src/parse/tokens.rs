//! Tokens as Spark reads them: its string escapes, its number suffixes and `|>`.

use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Span, Token, TokenWithSpan, Tokenizer};

use super::dialect::Spark;
use crate::error::{Error, Result, bail};

const MAX_BYTES: usize = 1 << 20;
const MAX_NESTING: usize = 200;
pub const PIPE: Token = Token::VerticalBarRightAngleBracket;

pub fn check_size(text: &str) -> Result<()> {
    if text.len() > MAX_BYTES {
        bail!("SQL may be 1 MiB long. Put large lists in a table.");
    }
    Ok(())
}

/// The tokens of `text`, without spaces, comments and hints.
pub fn read(text: &str) -> Result<Vec<TokenWithSpan>> {
    check_size(text)?;
    let raw = Tokenizer::new(&Spark, text)
        .with_unescape(false)
        .tokenize_with_location();
    let raw = raw.map_err(|error| {
        Error::new(format!("Syntax error: {}.", error.message))
            .at(Span::new(error.location, error.location))
    })?;
    let mut tokens: Vec<TokenWithSpan> = Vec::new();
    let mut depth = 0_usize;
    for TokenWithSpan { token, span } in raw {
        let touches = tokens
            .last()
            .is_some_and(|last| last.span.end == span.start);
        match token {
            Token::LParen | Token::LBracket => depth += 1,
            Token::RParen | Token::RBracket => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > MAX_NESTING {
            return Err(Error::new(format!(
                "SQL may nest {MAX_NESTING} brackets deep. Split it into views."
            ))
            .at(span));
        }
        let token = match (tokens.last().map(|last| &last.token), token) {
            (_, Token::Whitespace(_)) => continue,
            (Some(Token::Number(digits, false)), Token::Word(word))
                if touches && word.quote_style.is_none() =>
            {
                let suffix = word.value.to_ascii_uppercase();
                let is_number = ["Y", "S", "L", "F", "D", "BD"].contains(&suffix.as_str());
                let joined = if is_number {
                    Token::Number(format!("{digits}{suffix}"), false)
                } else {
                    Token::make_word(&format!("{digits}{}", word.value), None)
                };
                replace_last(&mut tokens, joined, span);
                continue;
            }
            (
                Some(Token::Word(word)),
                Token::SingleQuotedString(raw) | Token::DoubleQuotedString(raw),
            ) if touches && word.value.eq_ignore_ascii_case("r") => {
                replace_last(&mut tokens, Token::SingleQuotedString(raw), span);
                continue;
            }
            (Some(Token::Pipe), Token::Gt) if touches => {
                replace_last(&mut tokens, PIPE, span);
                continue;
            }
            (_, Token::Number(digits, true)) => Token::Number(digits + "L", false),
            (_, Token::SingleQuotedString(raw)) => Token::SingleQuotedString(unescape(&raw, '\'')),
            (_, Token::DoubleQuotedString(raw)) => Token::SingleQuotedString(unescape(&raw, '"')),
            (_, Token::Word(word)) if word.quote_style.is_some() => {
                Token::make_word(&word.value.replace("``", "`"), Some('`'))
            }
            (_, token) => token,
        };
        match (tokens.last().map(|last| &last.token), token) {
            (Some(Token::SingleQuotedString(first)), Token::SingleQuotedString(second))
                if !is_option_key(&tokens) =>
            {
                let joined = Token::SingleQuotedString(format!("{first}{second}"));
                replace_last(&mut tokens, joined, span);
            }
            (_, token) => tokens.push(TokenWithSpan { token, span }),
        }
    }
    Ok(tokens)
}

fn replace_last(tokens: &mut [TokenWithSpan], token: Token, end: Span) {
    if let Some(last) = tokens.last_mut() {
        *last = TokenWithSpan {
            token,
            span: last.span.union(&end),
        };
    }
}

/// Adjacent strings are one string, except in `OPTIONS ('path' '…')`.
fn is_option_key(tokens: &[TokenWithSpan]) -> bool {
    let open = tokens
        .iter()
        .rposition(|token| matches!(token.token, Token::LParen | Token::RParen));
    open.and_then(|open| open.checked_sub(1))
        .is_some_and(|before| {
            let word = tokens[before].token.to_string().to_ascii_uppercase();
            ["OPTIONS", "TBLPROPERTIES", "DBPROPERTIES"].contains(&word.as_str())
        })
}

pub fn is_keyword(token: &Token, keywords: &[Keyword]) -> bool {
    matches!(token, Token::Word(word) if keywords.contains(&word.keyword))
}

fn unescape(raw: &str, quote: char) -> String {
    let mut units: Vec<u16> = Vec::new();
    let mut chars = raw.chars();
    while let Some(next) = chars.next() {
        let rest = chars.as_str();
        let code = |from: usize, to: usize, radix| {
            u32::from_str_radix(
                rest.get(from..to)
                    .filter(|digits| !digits.starts_with('+'))?,
                radix,
            )
            .ok()
            .map(|code| (code, to))
        };
        let numeric = match rest.chars().next() {
            Some('u') => code(1, 5, 16),
            Some('U') => code(1, 9, 16),
            Some('0' | '1') => code(0, 3, 8),
            _ => None,
        };
        let character = match (next, numeric) {
            ('\\', Some((code, length))) => {
                chars = rest[length..].chars();
                // Half of a surrogate pair is not a character yet.
                char::from_u32(code).ok_or(code as u16)
            }
            ('\\', None) => Ok(match chars.next().unwrap_or('\\') {
                '0' => '\0',
                'b' => '\u{8}',
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'Z' => '\u{1a}',
                wildcard @ ('%' | '_') => {
                    units.push(b'\\'.into());
                    wildcard
                }
                other => other,
            }),
            _ if next == quote => Ok(chars.next().unwrap_or(quote)),
            _ => Ok(next),
        };
        match character {
            Ok(character) => units.extend(&*character.encode_utf16(&mut [0; 2])),
            Err(half) => units.push(half),
        }
    }
    String::from_utf16_lossy(&units)
}

//! `IDENTIFIER(text)`, which stands for the name that the text spells. It becomes quoted words, so it is never read as SQL.

use sqlparser::ast::Expr;
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::tokens::{check_size, is_keyword};
use super::whole;
use crate::error::{Error, Result};

/// Gives the text of a constant expression.
pub type Evaluate<'e> = &'e mut dyn FnMut(&Expr) -> Result<String>;

pub fn is_used(tokens: &[TokenWithSpan]) -> bool {
    (0..tokens.len()).any(|place| starts_clause(tokens, place))
}

pub fn replaced(tokens: &[TokenWithSpan], evaluate: Evaluate) -> Result<Vec<TokenWithSpan>> {
    let mut output = Vec::with_capacity(tokens.len());
    let mut place = 0;
    while let Some(token) = tokens.get(place) {
        if !starts_clause(tokens, place) {
            output.push(token.clone());
            place += 1;
            continue;
        }
        let brackets = first_brackets(&tokens[place + 1..]);
        place += 1 + brackets.len();
        let span = token.span.union(&tokens[place - 1].span);
        let argument = whole(replaced(brackets, evaluate)?, |parser| {
            Ok(parser.parse_expr()?)
        })?;
        let text = evaluate(&argument).map_err(|error| error.at(span))?;
        check_size(&text)?;
        let mut name = name(&text).ok_or_else(|| {
            let start: String = text.chars().take(80).collect();
            Error::new(format!(
                "IDENTIFIER takes a name, but got '{start}'. Put backticks around a part with spaces or signs."
            ))
            .at(span)
        })?;
        if let ([Token::Word(word)], Some(Token::LParen)) =
            (&mut name[..], tokens.get(place).map(|next| &next.token))
        {
            // A function is known by its plain name. The word is still no keyword.
            word.quote_style = word
                .quote_style
                .filter(|_| !word.value.chars().all(is_name_part));
        }
        output.extend(name.into_iter().map(|token| TokenWithSpan { token, span }));
    }
    Ok(output)
}

fn starts_clause(tokens: &[TokenWithSpan], place: usize) -> bool {
    use Keyword::*;
    let at = |place: usize| tokens.get(place).map_or(&Token::EOF, |found| &found.token);
    let is_call = *at(place + 1) == Token::LParen
        && matches!(at(place), Token::Word(word) if word.quote_style.is_none() && word.value.eq_ignore_ascii_case("identifier"));
    // A table of that name may be followed by its columns. What `SET` takes is not SQL.
    let lists_columns = || {
        matches!(at(place + 2), Token::Word(word) if word.keyword != CASE)
            && matches!(at(place + 3), Token::Word(_) | Token::Comma | Token::RParen)
            && (matches!(at(place.wrapping_sub(1)), Token::RParen | Token::Period)
                || is_keyword(
                    at(place.wrapping_sub(1)),
                    &[AS, INTO, OVERWRITE, TABLE, VIEW, EXISTS, WITH, RECURSIVE],
                ))
    };
    is_call && !lists_columns() && !is_keyword(at(0), &[SET])
}

/// The tokens from an opening bracket to the one that closes it, or to the end.
fn first_brackets(tokens: &[TokenWithSpan]) -> &[TokenWithSpan] {
    let mut depth = 0;
    let close = tokens.iter().position(|token| {
        depth += i32::from(token.token == Token::LParen) - i32::from(token.token == Token::RParen);
        depth == 0
    });
    close.map_or(tokens, |close| &tokens[..=close])
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The words and dots of a name, if that is all that the text holds.
fn name(text: &str) -> Option<Vec<Token>> {
    let mut tokens = Vec::new();
    let mut chars = text.chars().peekable();
    loop {
        let mut part = String::new();
        while chars.next_if(|c| c.is_whitespace()).is_some() {}
        if chars.next_if_eq(&'`').is_some() {
            loop {
                match chars.next()? {
                    '`' if chars.next_if_eq(&'`').is_none() => break,
                    other => part.push(other),
                }
            }
        } else {
            part.extend(std::iter::from_fn(|| chars.next_if(|c| is_name_part(*c))));
        }
        if part.is_empty() {
            return None;
        }
        tokens.push(Token::make_word(&part, Some('`')));
        match chars.find(|c| !c.is_whitespace()) {
            None => return Some(tokens),
            Some('.') => tokens.push(Token::Period),
            Some(_) => return None,
        }
    }
}

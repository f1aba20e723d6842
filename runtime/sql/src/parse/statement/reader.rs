//! The small parts of statements: words, names, lists, and pieces of SQL that are read later.

use oxbook_data::catalog::same_name;
use sqlparser::ast::{Ident, Query};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Span, Token, TokenWithSpan};

use super::super::{nesting, tokens};
use crate::error::{Error, Result};
use crate::script::Offsets;

pub const CATALOG: &str = "spark_catalog";

/// Databricks calls the same catalog by the second name.
pub fn is_catalog(name: &Ident) -> bool {
    [CATALOG, "hive_metastore"]
        .iter()
        .any(|own| own.eq_ignore_ascii_case(&name.value))
}

pub fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

fn is_word(token: &Token, word: &str) -> bool {
    matches!(token, Token::Word(own) if own.quote_style.is_none() && own.value.eq_ignore_ascii_case(word))
}

/// Reading by words, since many of Spark's are no keywords of sqlparser's.
pub trait Reader {
    /// Whether these words are next. `|` separates the choices for one.
    fn sees(&self, words: &str) -> bool;
    /// As [`Self::sees`], and moves past them.
    fn takes(&mut self, words: &str) -> bool;
    /// As [`Self::takes`], unless nothing follows, and so the word is itself a name.
    fn takes_before_name(&mut self, word: &str) -> bool;
    fn needs(&mut self, words: &str) -> Result<()>;
    fn is_at(&self, token: &Token) -> bool;
    /// The string after `word`, if that is next.
    fn text_after(&mut self, word: &str) -> Result<Option<String>>;
    fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>>;
    fn bracketed<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>>;
    fn path(&mut self) -> Result<Vec<Ident>>;
    fn database(&mut self) -> Result<Ident>;
    /// The tokens up to where `ends` holds outside any bracket or `CASE`. There must be some.
    fn until(&mut self, ends: impl Fn(&Self) -> bool) -> Result<Fragment>;
    /// An expression that ends at a comma, a bracket or one of `words`.
    fn value_before(&mut self, words: &str) -> Result<Fragment>;
    fn rest(&mut self) -> Result<Fragment>;
    /// `(key = 'value', …)`, in which the `=` may be left out.
    fn pairs(&mut self) -> Result<Vec<(String, String)>>;
    fn key(&mut self) -> Result<String>;
}

impl Reader for Parser<'_> {
    fn sees(&self, words: &str) -> bool {
        words.split(' ').enumerate().all(|(index, choices)| {
            let token = &self.peek_nth_token_ref(index).token;
            choices.split('|').any(|word| is_word(token, word))
        })
    }

    fn takes(&mut self, words: &str) -> bool {
        let is_next = self.sees(words);
        if is_next {
            words.split(' ').for_each(|_| self.advance_token());
        }
        is_next
    }

    fn takes_before_name(&mut self, word: &str) -> bool {
        !matches!(self.peek_nth_token_ref(1).token, Token::EOF | Token::Period) && self.takes(word)
    }

    fn needs(&mut self, words: &str) -> Result<()> {
        match self.takes(words) {
            true => Ok(()),
            false => Ok(self.expected(&words.replace('|', " or "), self.peek_token())?),
        }
    }

    fn is_at(&self, token: &Token) -> bool {
        self.peek_token_ref().token == *token
    }

    fn text_after(&mut self, word: &str) -> Result<Option<String>> {
        if !self.takes(word) {
            return Ok(None);
        }
        let next = self.next_token();
        match next.token {
            Token::SingleQuotedString(text) => Ok(Some(text)),
            _ => Ok(self.expected("text in quotes", next)?),
        }
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.consume_token(&Token::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn bracketed<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.expect_token(&Token::LParen)?;
        let items = self.list(item)?;
        self.expect_token(&Token::RParen)?;
        Ok(items)
    }

    fn path(&mut self) -> Result<Vec<Ident>> {
        let mut parts = vec![self.parse_identifier()?];
        while self.consume_token(&Token::Period) {
            parts.push(self.parse_identifier()?);
        }
        Ok(parts)
    }

    fn database(&mut self) -> Result<Ident> {
        match &self.path()?[..] {
            [name] => Ok(name.clone()),
            [catalog, name] if is_catalog(catalog) => Ok(name.clone()),
            parts => Err(unknown_catalog(&parts[0])),
        }
    }

    fn until(&mut self, ends: impl Fn(&Self) -> bool) -> Result<Fragment> {
        let mut tokens: Vec<TokenWithSpan> = Vec::new();
        let mut brackets = 0_usize;
        let mut cases = 0_usize;
        loop {
            let is_field = tokens
                .last()
                .is_some_and(|last| last.token == Token::Period);
            let is_outside = brackets == 0 && !is_field;
            let is_over = is_outside && (self.is_at(&Token::RParen) || cases == 0 && ends(self));
            match &self.peek_token_ref().token {
                token if is_over || *token == Token::EOF => break,
                Token::LParen | Token::LBracket => brackets += 1,
                Token::RParen | Token::RBracket => brackets = brackets.saturating_sub(1),
                token if is_outside && is_word(token, "CASE") => cases += 1,
                token if is_outside && is_word(token, "END") => cases = cases.saturating_sub(1),
                _ => {}
            }
            tokens.push(self.next_token());
        }
        if tokens.is_empty() || brackets > 0 {
            self.expected::<()>(
                if brackets > 0 { ")" } else { "an expression" },
                self.peek_token(),
            )?;
        }
        Ok(Fragment(tokens))
    }

    fn value_before(&mut self, words: &str) -> Result<Fragment> {
        let start = self.index();
        let value = self.until(|parser| {
            let is_first = parser.index() == start;
            parser.is_at(&Token::Comma)
                || !is_first && words.split(", ").any(|words| parser.sees(words))
        })?;
        value.as_query()?;
        Ok(value)
    }

    fn rest(&mut self) -> Result<Fragment> {
        self.until(|_| false)
    }

    fn pairs(&mut self) -> Result<Vec<(String, String)>> {
        self.bracketed(|parser| {
            let key = parser.key()?;
            let _ = parser.consume_token(&Token::Eq);
            let value = parser.parse_value()?.value;
            Ok((
                key,
                value
                    .clone()
                    .into_string()
                    .unwrap_or_else(|| value.to_string()),
            ))
        })
    }

    fn key(&mut self) -> Result<String> {
        let parts: Vec<_> = self.path()?.into_iter().map(|part| part.value).collect();
        Ok(parts.join("."))
    }
}

pub fn unknown_catalog(name: &Ident) -> Error {
    Error::new(format!(
        "There is no catalog `{}`. The only one is {CATALOG}.",
        name.value
    ))
    .at(name.span)
}

/// Tokens that keep their places, so that a query made of them has its errors in the user's text.
#[derive(Clone, Default)]
pub struct Fragment(Vec<TokenWithSpan>);

impl Fragment {
    /// Of SQL that the user did not write here.
    pub fn of(text: &str) -> Result<Self> {
        let tokens = tokens::read(text)?.into_iter();
        Ok(Self(
            tokens.map(|own| TokenWithSpan::wrap(own.token)).collect(),
        ))
    }

    pub fn add(&mut self, text: &str) -> Result<()> {
        self.append(&Self::of(text)?);
        Ok(())
    }

    pub fn append(&mut self, other: &Self) {
        self.0.extend_from_slice(&other.0);
    }

    pub fn in_brackets(&self) -> Self {
        let [open, close] = [Token::LParen, Token::RParen].map(TokenWithSpan::wrap);
        Self([&[open], &self.0[..], &[close]].concat())
    }

    /// Turns each `database.table.column` into `table.column`.
    pub fn drop_database(&mut self, database: &str, table: &str) {
        let is_step = |tokens: &[TokenWithSpan], name: &str| match tokens {
            [word, dot, ..] => {
                dot.token == Token::Period
                    && matches!(&word.token, Token::Word(word) if same_name(&word.value, name))
            }
            _ => false,
        };
        let mut kept: Vec<TokenWithSpan> = Vec::new();
        let mut rest = &self.0[..];
        while let Some(next) = rest.first() {
            let start = if is_step(rest, CATALOG) { 2 } else { 0 };
            let is_field = kept.last().is_some_and(|last| last.token == Token::Period);
            if !is_field && is_step(&rest[start..], database) && is_step(&rest[start + 2..], table)
            {
                kept.extend_from_slice(&rest[start + 2..start + 4]);
                rest = &rest[start + 4..];
            } else {
                kept.push(next.clone());
                rest = &rest[1..];
            }
        }
        self.0 = kept;
    }

    pub fn is_word(&self, word: &str) -> bool {
        matches!(&self.0[..], [only] if is_word(&only.token, word))
    }

    pub fn span(&self) -> Span {
        Span::union_iter(self.0.iter().map(|token| token.span))
    }

    /// `text` is that of its statement.
    pub fn text(&self, text: &str) -> String {
        let mut offsets = Offsets::new(text);
        let span = self.span();
        text[offsets.of(span.start)..offsets.of(span.end)].into()
    }

    pub fn query(&self) -> Result<Box<Query>> {
        nesting::read(self.0.clone())
    }

    /// `SELECT` of this one expression.
    pub fn as_query(&self) -> Result<Box<Query>> {
        let mut query = Self::of("SELECT")?;
        query.append(&self.in_brackets());
        query.query()
    }
}

#[derive(Clone)]
pub struct TableName {
    pub database: Option<Ident>,
    pub name: Ident,
}

impl TableName {
    pub fn parse(parser: &mut Parser) -> Result<Self> {
        Self::of(&parser.path()?)
    }

    pub fn of(parts: &[Ident]) -> Result<Self> {
        let (database, name) = match parts {
            [name] => (None, name),
            [database, name] => (Some(database), name),
            [catalog, database, name] if is_catalog(catalog) => (Some(database), name),
            [catalog, ..] => return Err(unknown_catalog(catalog)),
            [] => return Err(Error::new("Syntax error: expected a name.")),
        };
        Ok(Self {
            database: database.cloned(),
            name: name.clone(),
        })
    }

    /// As the warehouse takes it. The database is always given, so that a dot in a quoted name is never read as one.
    pub fn within(&self, database: &str) -> String {
        format!(
            "{}.{}",
            self.database.as_ref().map_or(database, |own| &own.value),
            self.name.value
        )
    }

    /// The name that a temporary view of this name would have in the catalog.
    pub fn temporary(&self) -> Option<String> {
        match &self.database {
            None => Some(self.name.value.clone()),
            Some(own) if own.value.eq_ignore_ascii_case(GLOBAL) => {
                Some(format!("{GLOBAL}.{}", self.name.value))
            }
            Some(_) => None,
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).at(self.name.span)
    }
}

/// The database of global temporary views.
pub const GLOBAL: &str = "global_temp";

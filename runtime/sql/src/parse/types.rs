//! Spark's spelling of types.

use oxbook_data::{Constraint, Limit, Part};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;

use super::statement::reader::quoted;
use crate::value::Type;
use crate::value::decimal::MAX_PRECISION;
use crate::value::interval::Unit;

type Result<T> = std::result::Result<T, ParserError>;

const MAX_NESTING: usize = 64;

pub fn parse(parser: &mut Parser) -> Result<Type> {
    Reader::new(parser).read()
}

pub fn field(parser: &mut Parser) -> Result<(String, Type)> {
    Reader::new(parser).field()
}

/// As [`field`], adding its `NOT NULL`s and lengths to `constraints`.
pub fn column(parser: &mut Parser, constraints: &mut Vec<Constraint>) -> Result<(String, Type)> {
    let mut reader = Reader::new(parser);
    let (name, ty) = reader.field()?;
    constraints.extend(reader.limits.into_iter().map(|(path, limit)| Constraint {
        column: name.clone(),
        path: path[1..].to_vec(),
        limit,
    }));
    Ok((name, ty))
}

pub fn unit(parser: &mut Parser) -> Result<Unit> {
    let token = parser.next_token();
    Unit::parse(&token.to_string()).map_or_else(
        || parser.expected("a unit such as DAY", token),
        |(unit, _)| Ok(unit),
    )
}

/// Spells a type so that [`parse`] reads it back.
pub fn spell(ty: &Type) -> String {
    match ty {
        Type::Array(item) => format!("array<{} >", spell(item)),
        Type::Map(key, value) => format!("map<{},{} >", spell(key), spell(value)),
        Type::Struct(fields) => {
            let fields: Vec<_> = fields
                .iter()
                .map(|(name, ty)| format!("{} {}", quoted(name), spell(ty)))
                .collect();
            format!("struct<{} >", fields.join(","))
        }
        simple => simple.to_string(),
    }
}

struct Reader<'a, 'b> {
    parser: &'a mut Parser<'b>,
    depth: usize,
    /// `>>` is one token, and closes two types.
    owed_close: bool,
    /// The way to the type that is being read.
    path: Vec<Part>,
    limits: Vec<(Vec<Part>, Limit)>,
}

impl<'a, 'b> Reader<'a, 'b> {
    fn new(parser: &'a mut Parser<'b>) -> Self {
        Self {
            parser,
            depth: 0,
            owed_close: false,
            path: Vec::new(),
            limits: Vec::new(),
        }
    }

    fn read_at(&mut self, parts: &[Part]) -> Result<Type> {
        let outer = self.path.len();
        self.path.extend_from_slice(parts);
        let ty = self.read();
        self.path.truncate(outer);
        ty
    }

    fn read(&mut self) -> Result<Type> {
        let token = self.parser.next_token();
        Ok(match token.to_string().to_ascii_lowercase().as_str() {
            "void" => Type::Null,
            "boolean" => Type::Boolean,
            "tinyint" | "byte" => Type::Byte,
            "smallint" | "short" => Type::Short,
            "int" | "integer" => Type::Int,
            "bigint" | "long" => Type::Long,
            "float" | "real" => Type::Float,
            "double" => Type::Double,
            "string" => Type::String,
            "binary" => Type::Binary,
            "date" => Type::Date,
            "timestamp" | "timestamp_ltz" | "timestamp_ntz" => Type::Timestamp,
            "variant" => Type::Variant,
            "time" => match *self.sizes()? {
                [] => Type::TIME,
                [precision @ 0..=9] => Type::Time(precision as u8),
                _ => return self.parser.expected("a precision of 0 to 9", token),
            },
            "interval" if Unit::parse(&self.parser.peek_token_ref().to_string()).is_none() => {
                Type::CalendarInterval
            }
            "char" | "character" | "varchar" => {
                if let [length] = *self.sizes()? {
                    self.limits
                        .push((self.path.clone(), Limit::MaxLength(length)));
                }
                Type::String
            }
            "decimal" | "dec" | "numeric" => match *self.sizes()? {
                [] => Type::Decimal(10, 0),
                [precision @ 1..=38] => Type::Decimal(precision as u8, 0),
                [precision @ 1..=38, scale] if scale <= precision => {
                    Type::Decimal(precision as u8, scale as u8)
                }
                _ => {
                    return self.parser.expected(
                        &format!("a precision of 1 to {MAX_PRECISION}, and a scale within it"),
                        token,
                    );
                }
            },
            "interval" => {
                let first = unit(self.parser)?;
                let last = if self.parser.parse_keyword(Keyword::TO) {
                    unit(self.parser)?
                } else {
                    first
                };
                if last < first || first <= Unit::Month && last > Unit::Month {
                    return self
                        .parser
                        .expected("an interval such as DAY TO SECOND", token);
                }
                Type::Interval(first, last)
            }
            "array" => self.angled(|reader| Ok(reader.read_at(&[Part::Items])?.array()))?,
            "map" => self.angled(|reader| {
                let key = reader.read_at(&[Part::Items, Part::Field("key".into())])?;
                reader.parser.expect_token(&Token::Comma)?;
                let value = reader.read_at(&[Part::Items, Part::Field("value".into())])?;
                Ok(Type::Map(Box::new(key), Box::new(value)))
            })?,
            "struct" => self.angled(|reader| {
                let mut fields = vec![reader.field()?];
                while !reader.owed_close && reader.parser.consume_token(&Token::Comma) {
                    fields.push(reader.field()?);
                }
                Ok(Type::Struct(fields))
            })?,
            _ => {
                return self
                    .parser
                    .expected("a type such as INT, DOUBLE or STRING", token);
            }
        })
    }

    fn field(&mut self) -> Result<(String, Type)> {
        let name = self.parser.parse_identifier()?.value;
        let _ = self.parser.consume_token(&Token::Colon);
        self.path.push(Part::Field(name.clone()));
        let ty = self.read()?;
        // After `>>`, it belongs to the field around this one.
        if !self.owed_close && self.parser.parse_keywords(&[Keyword::NOT, Keyword::NULL]) {
            self.limits.push((self.path.clone(), Limit::NotNull));
        }
        self.path.pop();
        Ok((name, ty))
    }

    fn sizes(&mut self) -> Result<Vec<u64>> {
        if !self.parser.consume_token(&Token::LParen) {
            return Ok(Vec::new());
        }
        let sizes = self
            .parser
            .parse_comma_separated(Parser::parse_literal_uint)?;
        self.parser.expect_token(&Token::RParen)?;
        Ok(sizes)
    }

    fn angled(&mut self, inside: impl FnOnce(&mut Self) -> Result<Type>) -> Result<Type> {
        self.parser.expect_token(&Token::Lt)?;
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(ParserError::RecursionLimitExceeded);
        }
        let ty = inside(self)?;
        self.depth -= 1;
        if !std::mem::take(&mut self.owed_close) {
            self.owed_close = self.parser.consume_token(&Token::ShiftRight);
            if !self.owed_close {
                self.parser.expect_token(&Token::Gt)?;
            }
        }
        Ok(ty)
    }
}

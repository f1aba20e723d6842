//! `CREATE TABLE`.

use oxbook_data::catalog::same_name;
use oxbook_data::{Constraint, Limit, Remarks, SaveMode, Source, with_declared_columns};
use polars::prelude::Field;
use sqlparser::ast::{Ident, Query};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::super::types;
use super::reader::{Reader, TableName};
use crate::error::{Error, Result, bail};
use crate::value::Type;

pub struct CreateTable {
    pub table: TableName,
    pub mode: SaveMode,
    pub columns: Vec<ColumnDefinition>,
    pub partitioned_by: Vec<String>,
    pub remarks: Remarks,
    /// Whether it asks for buckets or clustering.
    pub is_clustered: bool,
    pub content: Content,
}

pub enum Content {
    Query(Box<Query>),
    Columns,
    Like(TableName),
    Files(Source),
}

pub struct ColumnDefinition {
    pub name: String,
    pub ty: Type,
    pub constraints: Vec<Constraint>,
    /// As SQL.
    pub default: Option<String>,
    pub comment: Option<String>,
}

pub fn column(parser: &mut Parser, text: &str) -> Result<ColumnDefinition> {
    let mut constraints = Vec::new();
    let (name, ty) = types::column(parser, &mut constraints)?;
    let mut column = ColumnDefinition {
        name,
        ty,
        constraints,
        default: None,
        comment: None,
    };
    loop {
        if parser.takes("NOT NULL") {
            column.constraints.push(Constraint {
                column: column.name.clone(),
                path: Vec::new(),
                limit: Limit::NotNull,
            });
        } else if parser.takes("DEFAULT") {
            column.default = Some(
                parser
                    .value_before("COMMENT|FIRST|AFTER, NOT NULL")?
                    .text(text),
            );
        } else if let Some(comment) = parser.text_after("COMMENT")? {
            column.comment = Some(comment);
        } else if parser.sees("GENERATED") {
            return Err(Error::unsupported("A generated column").at(parser.peek_token_ref().span));
        } else {
            return Ok(column);
        }
    }
}

/// Reads a comment, or the properties after the words `properties`, and says whether either was next.
pub fn remark(parser: &mut Parser, properties: &str, remarks: &mut Remarks) -> Result<bool> {
    if parser.takes(properties) {
        remarks.properties.extend(parser.pairs()?);
    } else if let Some(comment) = parser.text_after("COMMENT")? {
        remarks.comment = Some(comment);
    } else {
        return Ok(false);
    }
    Ok(true)
}

/// `None` if neither `location` nor the options give a path.
pub fn source(
    format: Option<&Ident>,
    mut options: Vec<(String, String)>,
    location: Option<String>,
) -> Option<Source> {
    let path = options
        .extract_if(.., |(key, _)| key.eq_ignore_ascii_case("path"))
        .last()
        .map(|(_, path)| path);
    let source = options
        .iter()
        .fold(Source::new(location.or(path)?), |source, (key, value)| {
            source.option(key, value)
        });
    Some(
        format
            .into_iter()
            .fold(source, |source, format| source.format(&format.value)),
    )
}

pub fn declared(source: Source, columns: &[(String, Type)]) -> Result<Source> {
    let mut fields: Vec<Field> = Vec::new();
    for (name, ty) in columns {
        if fields.iter().any(|field| same_name(&field.name, name)) {
            bail!("`{name}` is declared twice.");
        }
        if ty.outward() != *ty {
            bail!("`{name}` cannot be read from files as {ty}. Declare it as STRING, and cast it.");
        }
        fields.push(Field::new(name.into(), ty.dtype()));
    }
    Ok(with_declared_columns(source, &fields)?)
}

/// Reads `CLUSTER BY`, or the clauses of buckets, and says whether they were next.
fn clustering(parser: &mut Parser) -> Result<bool> {
    if !parser.takes("CLUSTER|CLUSTERED|SORTED BY") {
        return Ok(false);
    }
    if !parser.takes("AUTO|NONE") {
        parser.bracketed(|parser| parser.until(|parser| parser.is_at(&Token::Comma)))?;
    }
    if parser.takes("INTO") {
        parser.parse_literal_uint()?;
        parser.needs("BUCKETS")?;
    }
    Ok(true)
}

pub fn create(parser: &mut Parser, text: &str, mode: SaveMode) -> Result<CreateTable> {
    let table = TableName::parse(parser)?;
    let like = parser
        .takes("LIKE")
        .then(|| TableName::parse(parser))
        .transpose()?;
    let has_list = like.is_none() && parser.is_at(&Token::LParen);
    let columns = has_list
        .then(|| parser.bracketed(|parser| column(parser, text)))
        .transpose()?;
    let mut create = CreateTable {
        table,
        mode,
        columns: columns.unwrap_or_default(),
        partitioned_by: Vec::new(),
        remarks: Remarks::default(),
        is_clustered: false,
        content: Content::Columns,
    };
    let mut format = None;
    let mut options = Vec::new();
    let mut location = None;
    loop {
        if parser.takes("USING") || parser.takes("STORED AS") {
            format = Some(parser.parse_identifier()?);
        } else if parser.takes("OPTIONS") {
            options = parser.pairs()?;
        } else if parser.sees("LOCATION") {
            location = parser.text_after("LOCATION")?;
        } else if parser.takes("PARTITIONED BY") {
            create.partitioned_by = parser.bracketed(|parser| {
                if matches!(
                    parser.peek_nth_token_ref(1).token,
                    Token::Comma | Token::RParen
                ) {
                    return Ok(parser.parse_identifier()?.value);
                }
                let key = column(parser, text)?;
                let name = key.name.clone();
                create.columns.push(key);
                Ok(name)
            })?;
        } else if clustering(parser)? {
            create.is_clustered = true;
        } else if !remark(parser, "TBLPROPERTIES", &mut create.remarks)? {
            break;
        }
    }
    let has_options = !options.is_empty();
    let has_query = like.is_none() && (parser.takes("AS") || !parser.is_at(&Token::EOF));
    let refusal = |why: &str| Err(create.table.error(why));
    if format
        .iter()
        .any(|format| format.value.eq_ignore_ascii_case("delta"))
    {
        return refusal(
            "Delta tables are not supported. Without USING DELTA, a table still takes UPDATE, DELETE and MERGE.",
        );
    }
    create.content = match (source(format.as_ref(), options, location), like) {
        (Some(_), like) if has_query || like.is_some() => {
            return refusal(
                "A table with a path only reads it. To write a file, use `%%sql --export`.",
            );
        }
        // Its partitions are found in its folders.
        (Some(source), _) => {
            let columns = create.columns.iter().filter(|_| has_list);
            let columns: Vec<_> = columns
                .map(|column| (column.name.clone(), column.ty.clone()))
                .collect();
            Content::Files(declared(source, &columns)?)
        }
        _ if has_options
            || format.is_some_and(|format| !format.value.eq_ignore_ascii_case("parquet")) =>
        {
            return refusal(
                "A table's own rows are kept as Parquet, with no options. Write USING parquet, or give a path.",
            );
        }
        (None, Some(other)) => Content::Like(other),
        _ if has_query != create.columns.is_empty() => {
            return refusal(
                "A table takes its columns from a list or from a query. Give one of the two.",
            );
        }
        _ if has_query => Content::Query(parser.rest()?.query()?),
        _ => Content::Columns,
    };
    Ok(create)
}

//! A statement's result, which stays on the server until it is asked for.

use std::collections::HashMap;
use std::sync::Arc;

use bytes::Bytes;
use oxbook_data::{Elsewhere, Runner};
use polars::prelude::{DataFrame, IntoLazy, LazyFrame, PolarsResult};

use crate::arrow::Assembly;
use crate::error::{Error, Result};
use crate::execution::execute;
use crate::link::Link;
use crate::messages::{self, *};
use crate::translate;

/// The start of the name of a view that holds a result.
pub const HELD: &str = "_oxbook_result_";

/// The most that may be brought home, in MiB. It is asked each time, as the user may change it.
pub type Limit = fn() -> u64;

pub struct Answer {
    link: Arc<Link>,
    relation: Bytes,
    limit: Limit,
}

pub fn fetch(link: &Link, relation: Bytes, limit: Limit) -> Result<DataFrame> {
    let (mut assembly, most) = (Assembly::default(), limit());
    execute(link, relation.into(), |response| {
        response
            .batch
            .iter()
            .try_for_each(|batch| assembly.add(batch))?;
        if assembly.bytes as u64 > most << 20 {
            let advice = "Sample it, as with TABLESAMPLE (1 PERCENT), or raise the limit with `%%configure fetch_mb=…`";
            return Err(Error::new(format!(
                "The result is past the {most} MiB that may be brought from the cluster. {advice}."
            )));
        }
        Ok(())
    })?;
    assembly.finish()
}

/// Carries out a statement, unless it is a query. Gives the relation of its result.
pub fn run(link: &Link, text: &str, parameters: HashMap<String, Expression>) -> Result<Bytes> {
    let mut result = None;
    execute(link, sql_command(text, parameters), |response| {
        result = response.command_result.or(result.take());
        Ok(())
    })?;
    Ok(result
        .ok_or_else(|| Error::new("The cluster gave no result. oxbook needs Spark 4.0 or later."))?
        .relation)
}

fn sql_command(text: &str, parameters: HashMap<String, Expression>) -> Plan {
    Command {
        sql: Some(SqlCommand {
            relation: Relation::of_sql(text, parameters),
        }),
        create_view: None,
    }
    .into()
}

pub fn create_view(link: &Link, name: &str, relation: Bytes) -> Result<()> {
    let view = CreateView {
        relation,
        name: format!("`{}`", name.replace('`', "``")),
        replace: true,
    };
    execute(
        link,
        Command {
            create_view: Some(view),
            sql: None,
        }
        .into(),
        |_| Ok(()),
    )
}

fn renamed(relation: Bytes, names: impl Iterator<Item = String>) -> Bytes {
    Relation {
        rename: Some(Rename {
            relation,
            names: names.collect(),
        }),
        ..Relation::default()
    }
    .encoded()
}

fn numbered(relation: Bytes, width: usize) -> Bytes {
    renamed(relation, (0..width).map(translate::base_column))
}

/// SQL for `value` with the parts that polars has no type for as text, if it has any.
fn as_text(kind: &Option<Type>, value: &str, depth: usize) -> Option<String> {
    let kind = kind.as_ref()?;
    let each = |kind, list: &str| {
        let item = format!("item{depth}");
        Some(format!(
            "transform({list}, {item} -> {})",
            as_text(kind, &item, depth + 1)?
        ))
    };
    if let Some(array) = &kind.array {
        return each(&array.item, value);
    }
    if let Some(map) = &kind.map {
        let keys = format!("map_keys({value})");
        let values = format!("map_values({value})");
        return match (each(&map.key, &keys), each(&map.value, &values)) {
            (None, None) => None,
            (new_keys, new_values) => Some(format!(
                "map_from_arrays({}, {})",
                new_keys.unwrap_or(keys),
                new_values.unwrap_or(values)
            )),
        };
    }
    if let Some(Fields { fields }) = &kind.fields {
        let mut has_changed = false;
        let member = |field: &Field| {
            let name = format!("`{}`", field.name.replace('`', "``"));
            let own = format!("{value}.{name}");
            let text = as_text(&field.kind, &own, depth);
            has_changed |= text.is_some();
            format!("{} AS {name}", text.unwrap_or(own))
        };
        let members = fields.iter().map(member).collect::<Vec<_>>().join(", ");
        return has_changed.then(|| format!("IF({value} IS NULL, NULL, struct({members}))"));
    }
    let is_foreign = kind.calendar_interval.is_some()
        || kind.year_month_interval.is_some()
        || kind.variant.is_some();
    is_foreign.then(|| format!("CAST({value} AS STRING)"))
}

impl Answer {
    /// `None` if the statement has no columns.
    pub(crate) fn new(link: Arc<Link>, mut relation: Bytes, limit: Limit) -> Result<Option<Self>> {
        let schema = Some(SchemaQuestion {
            plan: Some(relation.clone().into()),
        });
        let request = AnalyzeRequest {
            session_id: link.session_id.clone(),
            user: link.user(),
            schema,
            version: None,
            server_id: link.server_id.clone(),
        };
        let answer: AnalyzeResponse = link.ask("AnalyzePlan", &request)?;
        let fields = answer
            .schema
            .and_then(|schema| schema.row?.fields)
            .unwrap_or_default()
            .fields;
        let names = oxbook_data::distinct_names(fields.iter().map(|field| field.name.as_str()));
        if fields
            .iter()
            .any(|field| as_text(&field.kind, "", 0).is_some())
            || names
                .iter()
                .zip(&fields)
                .any(|(name, field)| *name != field.name)
        {
            let column = |(place, field): (usize, &Field)| {
                let name = translate::base_column(place);
                Expression {
                    call: None,
                    sql: Some(Text {
                        text: as_text(&field.kind, &name, 0).unwrap_or(name),
                    }),
                    literal: None,
                }
            };
            let project = Project {
                relation: numbered(relation, fields.len()),
                expressions: fields.iter().enumerate().map(column).collect(),
            };
            relation = renamed(
                Relation {
                    project: Some(project),
                    ..Relation::default()
                }
                .encoded(),
                names.iter().map(ToString::to_string),
            );
        }
        Ok((!fields.is_empty()).then_some(Self {
            link,
            relation,
            limit,
        }))
    }

    pub fn whole(&self) -> Result<DataFrame> {
        fetch(&self.link, self.relation.clone(), self.limit)
    }

    pub fn head(&self, rows: usize) -> Result<DataFrame> {
        let limit = messages::Limit {
            relation: self.relation.clone(),
            rows: rows.try_into().unwrap_or(i32::MAX),
        };
        fetch(
            &self.link,
            Relation {
                limit: Some(limit),
                ..Relation::default()
            }
            .encoded(),
            self.limit,
        )
    }

    /// A stand-in for the whole result, with `head`'s columns, and what runs plans over it on the cluster.
    ///
    /// A view holds it there, so that it does not follow later changes to what its names mean.
    pub fn hold(self, head: &DataFrame) -> Result<(LazyFrame, Runner)> {
        let view = format!("{HELD}{}", uuid::Uuid::new_v4().simple());
        create_view(
            &self.link,
            &view,
            numbered(self.relation.clone(), head.width()),
        )?;
        let stand_in = head.clear().lazy();
        Ok((
            stand_in.clone(),
            Runner::on(Held {
                link: self.link,
                limit: self.limit,
                view,
                stand_in,
            }),
        ))
    }
}

struct Held {
    link: Arc<Link>,
    limit: Limit,
    view: String,
    stand_in: LazyFrame,
}

impl Elsewhere for Held {
    fn collect(&self, mut plan: LazyFrame) -> PolarsResult<DataFrame> {
        let sql = translate::query(&plan.logical_plan, &self.stand_in.logical_plan, &self.view)?;
        let (rows, schema) = (
            fetch(
                &self.link,
                Relation::of_sql(&sql, HashMap::new()),
                self.limit,
            )?,
            plan.collect_schema()?,
        );
        let columns = rows
            .columns()
            .iter()
            .zip(schema.iter())
            .map(|(column, (name, dtype))| Ok(column.strict_cast(dtype)?.with_name(name.clone())));
        DataFrame::new(rows.height(), columns.collect::<PolarsResult<_>>()?)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        let (link, plan) = (
            &self.link,
            sql_command(
                &format!("DROP VIEW IF EXISTS {}", self.view),
                HashMap::new(),
            ),
        );
        let operation_id = uuid::Uuid::new_v4().to_string();
        link.send(
            "ExecutePlan",
            ExecuteRequest {
                session_id: link.session_id.clone(),
                user: link.user(),
                plan: Some(plan),
                options: Vec::new(),
                operation_id,
                server_id: link.server_id.clone(),
            },
        );
    }
}

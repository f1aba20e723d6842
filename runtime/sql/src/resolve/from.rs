//! `FROM`: tables, files, views, table functions and joins.

use oxbook_data::catalog::{Table, same_name};
use oxbook_data::{Source, keep_share, suggestion};
use polars::prelude::{self as pl, DataFrame, DataType, IntoLazy};
use sqlparser::ast::{
    Expr, FunctionArg, Ident, Join, JoinConstraint, JoinOperator, ObjectName, Query, Select,
    Spanned, TableAlias, TableFactor, TableSampleKind, TableSampleUnit, TableWithJoins,
};

use super::{Planner, Resolver, call, names, refuse};
use crate::error::{Error, Result, bail};
use crate::lower::join::{self, Conjunct, Kind};
use crate::lower::{self, Attribute, Relation};
use crate::value::{Type, Typed, compare, lazy};

const MAX_VIEW_DEPTH: usize = 100;

pub fn column_aliases(alias: &TableAlias) -> Vec<String> {
    alias
        .columns
        .iter()
        .map(|column| column.name.value.clone())
        .collect()
}

pub fn renamed(mut relation: Relation, names: &[String]) -> Result<Relation> {
    relation.columns.retain(|column| !column.is_hidden);
    if !names.is_empty() && names.len() != relation.columns.len() {
        bail!(
            "{} column name(s) are given for {} column(s).",
            names.len(),
            relation.columns.len()
        );
    }
    relation
        .columns
        .iter_mut()
        .zip(names)
        .for_each(|(column, name)| column.name.clone_from(name));
    Ok(relation)
}

fn qualified(mut relation: Relation, table: &str) -> Relation {
    relation
        .columns
        .iter_mut()
        .for_each(|column| column.table = Some(table.into()));
    relation
}

fn aliased(relation: Relation, alias: Option<&TableAlias>) -> Result<Relation> {
    let Some(alias) = alias else {
        return Ok(relation);
    };
    Ok(qualified(
        renamed(relation, &column_aliases(alias)).map_err(|error| error.at(alias.name.span))?,
        &alias.name.value,
    ))
}

impl Planner<'_> {
    /// The tables that `FROM` lists. They are left apart where possible, so that `WHERE` can join them by its equalities.
    pub(super) fn from(&mut self, select: &Select) -> Result<Vec<Relation>> {
        let mut tables: Vec<Relation> = Vec::new();
        let crossed = |tables: &mut Vec<Relation>| {
            let first = if tables.is_empty() {
                Relation::unit()?
            } else {
                tables.remove(0)
            };
            join::join_all(first, std::mem::take(tables), Vec::new())
        };
        for table in &select.from {
            let relation = if is_lateral(&table.relation) {
                let relation = self.lateral(crossed(&mut tables)?, &table.relation, Kind::Inner)?;
                table
                    .joins
                    .iter()
                    .try_fold(relation, |left, join| self.join(left, join))?
            } else {
                self.joined(table)?
            };
            tables.push(relation);
        }
        for view in &select.lateral_views {
            let aliases: Vec<_> = view
                .lateral_col_alias
                .iter()
                .map(|alias| alias.value.clone())
                .collect();
            let relation = self.generate(
                crossed(&mut tables)?,
                &view.lateral_view,
                Some(&view.lateral_view_name.to_string()),
                &aliases,
                view.outer,
            )?;
            tables.push(relation);
        }
        Ok(tables)
    }

    fn joined(&mut self, table: &TableWithJoins) -> Result<Relation> {
        let first = self.factor(&table.relation)?;
        table
            .joins
            .iter()
            .try_fold(first, |left, join| self.join(left, join))
    }

    pub(super) fn factor(&mut self, factor: &TableFactor) -> Result<Relation> {
        match factor {
            TableFactor::Table {
                name,
                alias,
                args: Some(arguments),
                ..
            } => self.table_function(
                Relation::unit()?,
                name,
                &arguments.args,
                alias.as_ref(),
                false,
            ),
            TableFactor::Table {
                name,
                alias,
                with_hints,
                version,
                partitions,
                sample,
                ..
            } => {
                refuse(&[
                    (!with_hints.is_empty(), "A table hint"),
                    (version.is_some(), "Time travel"),
                    (!partitions.is_empty(), "PARTITION"),
                ])?;
                let table = self.table(name).map_err(|error| error.at(name.span()))?;
                aliased(self.sampled(table, sample.as_ref())?, alias.as_ref())
            }
            TableFactor::Derived {
                subquery,
                alias,
                sample,
                ..
            } => {
                let result = self.query(subquery)?;
                aliased(self.sampled(result, sample.as_ref())?, alias.as_ref())
            }
            TableFactor::NestedJoin {
                table_with_joins,
                alias,
            } => aliased(self.joined(table_with_joins)?, alias.as_ref()),
            TableFactor::Pivot { alias, .. } => aliased(self.pivot(factor)?, alias.as_ref()),
            TableFactor::Unpivot { alias, .. } => aliased(self.unpivot(factor)?, alias.as_ref()),
            other => Err(Error::unsupported(format!("`{other}`")).at(other.span())),
        }
    }

    fn table(&mut self, name: &ObjectName) -> Result<Relation> {
        let parts: Vec<_> = name.0.iter().filter_map(|part| part.as_ident()).collect();
        match parts[..] {
            [name] => self.named_table(name),
            [first, second] => match self.catalog.warehouse().check_database(&first.value) {
                Ok(()) => self.stored_table(&first.value, second),
                Err(_) if second.quote_style.is_some() => {
                    Relation::scan(Source::new(&second.value).format(&first.value).read()?)
                }
                Err(unknown) => Err(unknown.into()),
            },
            _ => Err(self.unknown_table(&Ident::new(name.to_string()))),
        }
    }

    pub fn named_table(&mut self, name: &Ident) -> Result<Relation> {
        let cte = self
            .ctes
            .iter()
            .rfind(|(cte, _)| same_name(cte, &name.value));
        let relation = match (cte, self.catalog.table(&name.value)) {
            (Some((_, relation)), _) => relation.copy(),
            (None, Some(Table::Frame(frame))) => Relation::scan((**frame).clone())?,
            (None, Some(Table::Files(source))) => Relation::scan(source.read()?)?,
            (
                None,
                Some(
                    view @ Table::Query {
                        is_polars: true, ..
                    },
                ),
            ) => {
                let rows = crate::polars_sql::view(&name.value, view, self.catalog);
                Relation::scan(
                    rows.map_err(|error| error.within(&format!("the view `{}`", name.value)))?,
                )?
            }
            (
                None,
                Some(Table::Query {
                    sql,
                    is_polars: false,
                    columns,
                    parameters,
                    database,
                }),
            ) => {
                let mut planner = Planner {
                    parameters,
                    database,
                    ctes: Vec::new(),
                    enclosing: Vec::new(),
                    views: self.views.clone(),
                    ..*self
                };
                let expanded =
                    crate::parse::query(sql).and_then(|query| planner.view(name, &query, columns));
                expanded.map_err(|error| error.within(&format!("the view `{}`", name.value)))?
            }
            (None, None) => return self.stored_table(self.database, name),
        };
        Ok(qualified(relation, &name.value))
    }

    fn stored_table(&self, database: &str, name: &Ident) -> Result<Relation> {
        let rows = self
            .catalog
            .warehouse()
            .read(&format!("{database}.{}", name.value))?
            .ok_or_else(|| self.unknown_table(name))?;
        Ok(qualified(Relation::scan(rows)?, &name.value))
    }

    pub fn unknown_table(&self, name: &Ident) -> Error {
        let stored = self.catalog.warehouse().names().unwrap_or_default();
        let others = self
            .ctes
            .iter()
            .map(|(cte, _)| cte)
            .chain(&stored)
            .map(String::as_str);
        let hint = match suggestion(&name.value, others.chain(self.catalog.names())) {
            none if none.is_empty() => {
                " There are none yet: bind a frame in Rust, or read parquet.`path`.".into()
            }
            nearest => nearest,
        };
        Error::new(format!("Unknown table `{}`.{hint}", name.value)).at(name.span)
    }

    pub fn view(&mut self, name: &Ident, query: &Query, columns: &[String]) -> Result<Relation> {
        if self.views.iter().any(|view| same_name(view, &name.value)) {
            bail!("A view cannot read itself. Give the new one another name.");
        }
        if self.views.len() >= MAX_VIEW_DEPTH {
            bail!("Views may nest {MAX_VIEW_DEPTH} deep.");
        }
        self.views.push(name.value.clone());
        renamed(self.query(query)?, columns)
    }

    fn sampled(&mut self, table: Relation, sample: Option<&TableSampleKind>) -> Result<Relation> {
        let Some(
            TableSampleKind::BeforeTableAlias(sample) | TableSampleKind::AfterTableAlias(sample),
        ) = sample
        else {
            return Ok(table);
        };
        let number = |value: Typed| {
            Ok::<_, Error>(
                value
                    .cast(&Type::Double)?
                    .constant
                    .unwrap_or_default()
                    .float(),
            )
        };
        let share = match (&sample.quantity, &sample.bucket) {
            (Some(quantity), _) if quantity.unit == Some(TableSampleUnit::Rows) => {
                return Ok(Relation {
                    frame: table
                        .frame
                        .limit(self.count(&quantity.value, "TABLESAMPLE")?),
                    ..table
                });
            }
            (Some(quantity), _) if quantity.unit == Some(TableSampleUnit::Percent) => {
                number(self.constant(&quantity.value, "TABLESAMPLE")?)? / 100.0
            }
            (None, Some(bucket)) if bucket.on.is_none() => {
                number(Typed::text(&bucket.bucket.to_string()))?
                    / number(Typed::text(&bucket.total.to_string()))?
            }
            _ => bail!("Write TABLESAMPLE (10 PERCENT), (100 ROWS) or (BUCKET 1 OUT OF 10)."),
        };
        if !(0.0..=1.0).contains(&share) {
            bail!("TABLESAMPLE takes 0 to 100 percent.");
        }
        let seed = sample
            .seed
            .as_ref()
            .and_then(|seed| seed.value.to_string().parse().ok());
        Ok(Relation {
            frame: keep_share(
                table.frame,
                0.0..share,
                seed.unwrap_or_else(crate::function::random::fresh_seed),
            ),
            ..table
        })
    }

    fn table_function(
        &mut self,
        left: Relation,
        name: &ObjectName,
        arguments: &[FunctionArg],
        alias: Option<&TableAlias>,
        outer: bool,
    ) -> Result<Relation> {
        let arguments = arguments
            .iter()
            .map(call::plain_argument)
            .collect::<Result<Vec<_>>>()?;
        let constant = |path: &Expr| self.constant(path, "a path");
        if let Some(rows) = crate::polars_sql::table_function(name, &arguments, constant)? {
            let rows = aliased(Relation::scan(rows)?, alias)?;
            return if left.columns.is_empty() {
                Ok(rows)
            } else {
                join::join(left, rows, Kind::Inner, Vec::new())
            };
        }
        if !same_name(&name.to_string(), "range") {
            let call = crate::parse::dialect::call(
                Ident::with_span(name.span(), name.to_string()),
                arguments.into_iter().cloned().collect(),
            );
            let (table, columns) = (
                alias.map(|alias| alias.name.value.as_str()),
                alias.map(column_aliases).unwrap_or_default(),
            );
            return self.generate(left, &call, table, &columns, outer);
        }
        let bound = |argument| {
            Ok(self
                .constant(argument, "range")?
                .cast(&Type::Long)?
                .constant
                .unwrap_or_default()
                .int())
        };
        let (start, end, step) = match arguments
            .into_iter()
            .map(bound)
            .collect::<Result<Vec<_>>>()?[..]
        {
            [end] => (0, end, 1),
            [start, end] => (start, end, 1),
            [start, end, step] | [start, end, step, _] if step != 0 => (start, end, step),
            _ => bail!(
                "Write range(end), range(start, end) or range(start, end, step), with a step other than 0."
            ),
        };
        if end.abs_diff(start) / step.unsigned_abs() >= u64::from(pl::IdxSize::MAX) {
            bail!("range may give {} rows.", pl::IdxSize::MAX - 1);
        }
        let id = Attribute::new("id", Type::Long);
        let ids =
            pl::int_range(pl::lit(start), pl::lit(end), step, DataType::Int64).alias(id.id.clone());
        let range = aliased(
            Relation {
                frame: DataFrame::empty().lazy().select([ids]),
                columns: vec![id],
            },
            alias,
        )?;
        if left.columns.is_empty() {
            Ok(range)
        } else {
            join::join(left, range, Kind::Inner, Vec::new())
        }
    }

    /// Adds the rows and columns that a function such as `explode` makes from each row of `left`.
    fn generate(
        &mut self,
        left: Relation,
        call: &Expr,
        table: Option<&str>,
        aliases: &[String],
        outer: bool,
    ) -> Result<Relation> {
        let mut resolver = Resolver::new(self, left.columns.clone(), "FROM");
        let Some((generated, _)) = resolver.generator(call)? else {
            resolver.expression(call)?;
            return Err(Error::new(format!(
                "`{call}` makes no rows. Use a function such as explode or range."
            ))
            .at(call.span()));
        };
        let element = Attribute::new("element", generated.list.ty.item());
        let frame = lower::explode(
            resolver.run_early_steps(left.frame)?,
            &generated.list,
            &element,
            outer || generated.is_outer,
        );
        let as_column = |(name, value): (String, Typed)| {
            let column = Attribute {
                table: table.map(Into::into),
                ..Attribute::new(&name, value.ty.clone())
            };
            (column.from(&value), column)
        };
        let (computed, columns): (Vec<_>, Vec<_>) = generated
            .columns(&element.value, aliases)?
            .into_iter()
            .map(as_column)
            .unzip();
        Ok(Relation {
            frame: frame.with_columns(computed),
            columns: [left.columns, columns].concat(),
        })
    }

    /// Joins a factor that may read the columns of `left`.
    fn lateral(&mut self, left: Relation, factor: &TableFactor, kind: Kind) -> Result<Relation> {
        let (query, alias) = match factor {
            TableFactor::Derived {
                subquery, alias, ..
            } => (subquery, alias),
            TableFactor::Function {
                name, args, alias, ..
            } => {
                return self.table_function(left, name, args, alias.as_ref(), kind == Kind::Left);
            }
            other => return Err(Error::unsupported(format!("`{other}`"))),
        };
        let (trial, read) = self.try_out(query, left.columns.clone())?;
        if read.is_empty() {
            return join::join(left, aliased(trial, alias.as_ref())?, kind, Vec::new());
        }
        let read = read
            .into_iter()
            .map(|(column, _)| (column.clone(), column.value))
            .collect();
        let subquery = self.correlate(query, left.frame.clone(), read)?;
        let keys = subquery
            .outer
            .into_iter()
            .zip(&subquery.carried)
            .map(|(outer, carried)| Conjunct::equal(outer, carried.value.expr.clone(), true));
        let mut right = aliased(subquery.result, alias.as_ref())?;
        right
            .columns
            .extend(subquery.carried.iter().map(|carried| Attribute {
                table: None,
                is_hidden: true,
                ..carried.clone()
            }));
        join::join(left, right, kind, keys.collect())
    }

    fn join(&mut self, left: Relation, join: &Join) -> Result<Relation> {
        use JoinOperator::*;
        let (kind, constraint) = match &join.join_operator {
            Join(constraint) | Inner(constraint) | CrossJoin(constraint) => {
                (Kind::Inner, constraint)
            }
            Left(constraint) | LeftOuter(constraint) => (Kind::Left, constraint),
            Right(constraint) | RightOuter(constraint) => (Kind::Right, constraint),
            FullOuter(constraint) => (Kind::Full, constraint),
            Semi(constraint) | LeftSemi(constraint) => (Kind::Semi, constraint),
            Anti(constraint) | LeftAnti(constraint) => (Kind::Anti, constraint),
            _ => {
                return Err(Error::unsupported(format!("`{}`", join.to_string().trim()))
                    .at(join.relation.span()));
            }
        };
        if is_lateral(&join.relation) {
            let is_plain = matches!(constraint, JoinConstraint::None)
                || matches!(constraint, JoinConstraint::On(on) if on.to_string() == "true");
            refuse(&[(
                !is_plain || !matches!(kind, Kind::Inner | Kind::Left),
                "A LATERAL join with a condition (put it in the subquery)",
            )])?;
            return self.lateral(left, &join.relation, kind);
        }
        let right = self.factor(&join.relation)?;
        let shared: Vec<Ident> = match constraint {
            JoinConstraint::None => return join::join(left, right, kind, Vec::new()),
            JoinConstraint::On(condition) => return self.join_on(left, right, kind, condition),
            JoinConstraint::Using(names) => names
                .iter()
                .filter_map(|name| name.0.last()?.as_ident().cloned())
                .collect(),
            JoinConstraint::Natural => {
                let in_both = left.visible().filter(|column| {
                    right
                        .visible()
                        .any(|other| same_name(&other.name, &column.name))
                });
                in_both.map(|column| Ident::new(&column.name)).collect()
            }
        };
        join_using(left, right, kind, &shared)
    }

    fn join_on(
        &mut self,
        left: Relation,
        right: Relation,
        kind: Kind,
        condition: &Expr,
    ) -> Result<Relation> {
        let mut resolver = Resolver::new(
            self,
            [&left.columns[..], &right.columns].concat(),
            "a join condition",
        );
        let (later, now): (Vec<_>, Vec<_>) = resolver
            .conjuncts(condition)?
            .into_iter()
            .partition(|(_, needs_steps)| *needs_steps);
        refuse(&[(
            !later.is_empty() && kind != Kind::Inner,
            "A subquery in the condition of an outer, semi or anti join",
        )])?;
        let joined = join::join(
            left,
            right,
            kind,
            now.into_iter().map(|(conjunct, _)| conjunct).collect(),
        )?;
        let frame = later.into_iter().fold(
            resolver.run_early_steps(joined.frame)?,
            |frame, (conjunct, _)| lazy::filter(frame, vec![conjunct.condition]),
        );
        Ok(Relation {
            frame,
            columns: joined.columns,
        })
    }
}

fn is_lateral(factor: &TableFactor) -> bool {
    matches!(
        factor,
        TableFactor::Derived { lateral: true, .. } | TableFactor::Function { lateral: true, .. }
    )
}

/// The shared columns come first and once. Each side's own stays reachable through its table's name.
fn join_using(left: Relation, right: Relation, kind: Kind, shared: &[Ident]) -> Result<Relation> {
    let (mut conjuncts, mut merged, mut computed, mut sources) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for name in shared {
        let name = std::slice::from_ref(name);
        let of = |side: &Relation| {
            names::find(&side.columns, name)?
                .map(|(column, _)| column.clone())
                .ok_or_else(|| names::unknown_column(name, side.visible(), Vec::new()))
        };
        let (a, b) = (of(&left)?, of(&right)?);
        let (a_value, b_value) = compare::equatable(&a.value, &b.value)?;
        conjuncts.push(Conjunct::equal(a_value.expr, b_value.expr, false));
        merged.push(match kind {
            Kind::Full => {
                let either =
                    crate::function::call("coalesce", vec![a.value.clone(), b.value.clone()])?;
                let column = Attribute::new(&a.name, either.ty.clone());
                computed.push(column.from(&either));
                column
            }
            Kind::Right => b.clone(),
            _ => a.clone(),
        });
        sources.extend([a.id, b.id]);
    }
    let joined = join::join(left, right, kind, conjuncts)?;
    let others = joined
        .columns
        .into_iter()
        .filter(|column| merged.iter().all(|kept| kept.id != column.id));
    let others: Vec<_> = others
        .map(|column| Attribute {
            is_hidden: column.is_hidden || sources.contains(&column.id),
            ..column
        })
        .collect();
    Ok(Relation {
        frame: joined.frame.with_columns(computed),
        columns: [merged, others].concat(),
    })
}

//! Carries out `UPDATE`, `DELETE` and `MERGE`.
//!
//! One query for each kind of clause finds the rows that it takes, with their new values. Each row is known by its
//! index, so no condition is computed twice, and the table then changes in one step.

use oxbook_data::catalog::{Catalog, Variable, same_name};
use oxbook_data::{Snapshot, collect};
use polars::prelude::*;
use sqlparser::ast::Ident;

use super::insert::column_named;
use super::{defaults, planner_for, writable};
use crate::error::{Error, Result, bail};
use crate::lower::Relation;
use crate::parse::statement::Fragment;
use crate::parse::statement::change::{Action, Change, Clause, Rows};
use crate::parse::statement::reader::quoted;
use crate::value::Type;

// Names that no query is likely to use.
const TARGET: &str = "the rows of the table";
const SOURCE: &str = "the rows of the source";
const TARGET_INDEX: &str = "the index in the table";
const SOURCE_INDEX: &str = "the index in the source";
const CLAUSE: &str = "the clause";

/// A path within a column, and its new value.
type Assigned<'a> = (&'a [Ident], Fragment);

#[derive(Default)]
struct Outcome {
    removed: Vec<IdxSize>,
    added: Vec<DataFrame>,
    updated: usize,
    deleted: usize,
    inserted: usize,
}

struct Changer<'a> {
    change: &'a Change,
    snapshot: &'a Snapshot,
    catalog: &'a mut Catalog,
    /// The names that the statement gives its two tables, in backticks.
    target: String,
    source: String,
    outcome: Outcome,
}

/// Gives the counts of rows, under Delta's names.
pub fn run(change: &Change, catalog: &mut Catalog) -> Result<DataFrame> {
    let name = writable(&change.table, catalog)?;
    let warehouse = catalog.warehouse().clone();
    let source = change.merge.as_ref().and_then(|merge| merge.table.as_ref());
    let Outcome {
        updated,
        deleted,
        inserted,
        ..
    } = warehouse.with_snapshot(&name, |snapshot| {
        let mut changer = Changer {
            change,
            snapshot,
            catalog,
            target: quoted(&change.alias.as_ref().unwrap_or(&change.table.name).value),
            source: quoted(source.map_or(SOURCE, |table| &table.name.value)),
            outcome: Outcome::default(),
        };
        changer.find_rows()?;
        let mut outcome = changer.outcome;
        let mut added = DataFrame::empty_with_schema(&snapshot.schema);
        for rows in outcome.added.drain(..) {
            added.vstack_mut_owned(rows)?;
        }
        warehouse.change_rows(snapshot, &outcome.removed, added)?;
        Ok::<_, Error>(outcome)
    })?;
    catalog.uncache(&change.table.name.value);
    let counts = [
        ("affected", updated + deleted + inserted),
        ("updated", updated),
        ("deleted", deleted),
        ("inserted", inserted),
    ];
    let shown = counts
        .iter()
        .take(if change.merge.is_some() { 4 } else { 1 });
    let columns =
        shown.map(|(what, count)| Column::new(format!("num_{what}_rows").into(), [*count as i64]));
    Ok(DataFrame::new(1, columns.collect())?)
}

fn without(rows: LazyFrame, index: &str, taken: &DataFrame) -> PolarsResult<LazyFrame> {
    let taken = taken
        .column(index)?
        .cast(&IDX_DTYPE)?
        .as_materialized_series()
        .implode()?;
    Ok(rows.filter(col(index).is_in(lit(taken.into_series()), false).not()))
}

impl<'a> Changer<'a> {
    fn find_rows(&mut self) -> Result<()> {
        let target = self
            .snapshot
            .rows
            .clone()
            .with_row_index(TARGET_INDEX, None);
        let in_target = format!("`{TARGET}` AS {}", self.target);
        let in_source = format!("`{SOURCE}` AS {}", self.source);
        let Some(merge) = &self.change.merge else {
            return self
                .take(
                    Rows::TargetOnly,
                    Fragment::of(&in_target)?,
                    &[(TARGET, target)],
                )
                .map(drop);
        };
        let mut all = self.change.with.clone();
        all.add("SELECT * FROM")?;
        all.append(&merge.source);
        let source = collect(planner_for(self.catalog).query(&*all.query()?)?.prepare()?)?;
        let source = source.with_row_index(SOURCE_INDEX.into(), None)?.lazy();

        let mut both = Fragment::of(&format!("{in_target} JOIN {in_source} ON"))?;
        both.append(&merge.condition.in_brackets());
        let pairs = self.take(
            Rows::Matched,
            both,
            &[(TARGET, target.clone()), (SOURCE, source.clone())],
        )?;
        if self.clauses(Rows::SourceOnly).next().is_some() {
            let unmatched = without(source, SOURCE_INDEX, &pairs)?;
            self.take(
                Rows::SourceOnly,
                Fragment::of(&in_source)?,
                &[(SOURCE, unmatched)],
            )?;
        }
        if self.clauses(Rows::TargetOnly).next().is_some() {
            let unmatched = without(target, TARGET_INDEX, &pairs)?;
            self.take(
                Rows::TargetOnly,
                Fragment::of(&in_target)?,
                &[(TARGET, unmatched)],
            )?;
        }
        Ok(())
    }

    fn clauses(&self, rows: Rows) -> impl Iterator<Item = &'a Clause> + use<'a> {
        self.change
            .clauses
            .iter()
            .filter(move |clause| clause.rows == rows)
    }

    /// Applies the clauses for one kind of row. Gives the rows that it looked at, with their indices.
    fn take(
        &mut self,
        kind: Rows,
        from: Fragment,
        tables: &[(&str, LazyFrame)],
    ) -> Result<DataFrame> {
        let clauses: Vec<_> = self.clauses(kind).collect();
        let indices: Vec<_> = tables
            .iter()
            .map(|(name, _)| {
                if *name == TARGET {
                    TARGET_INDEX
                } else {
                    SOURCE_INDEX
                }
            })
            .collect();
        let mut query = self.query(kind, &clauses, &indices, from)?;
        // The two tables are read under their own names alone.
        let current = self.catalog.warehouse().current_database();
        let source = self
            .change
            .merge
            .as_ref()
            .and_then(|merge| merge.table.as_ref());
        let target = Some(&self.change.table).filter(|_| self.change.alias.is_none());
        for table in [source, target].into_iter().flatten() {
            query.drop_database(
                table.database.as_ref().map_or(current, |own| &own.value),
                &table.name.value,
            );
        }
        let query = query.query()?;
        let local =
            |(name, rows): &(_, LazyFrame)| (*name, Some(Variable::Frame(rows.clone().into())));
        let schema = &self.snapshot.schema;
        let found = self
            .catalog
            .with_locals(tables.iter().map(local).collect(), |catalog| {
                let rows = planner_for(catalog).query(&query).map_err(|error| {
                    match indices
                        .iter()
                        .any(|name| error.to_string().starts_with(&format!("`{name}`")))
                    {
                        true => Error::new("An aggregate cannot stand here. Put it in a subquery."),
                        false => error,
                    }
                })?;
                let (known, values) = rows.columns.split_at(indices.len() + 1);
                let mut named: Vec<_> = known
                    .iter()
                    .map(|column| (column.name.clone(), column.value.clone()))
                    .collect();
                for (index, (column, (name, dtype))) in values
                    .iter()
                    .zip(
                        std::iter::repeat_n(schema, clauses.len()).flat_map(|schema| schema.iter()),
                    )
                    .enumerate()
                {
                    named.push((
                        index.to_string(),
                        column.value.assigned(&Type::of(dtype), name)?,
                    ));
                }
                let named = named.iter().map(|(name, value)| (name.as_str(), value));
                Ok::<_, Error>(collect(
                    Relation::project(rows.frame.clone(), named).prepare()?,
                )?)
            })?;

        let before = self.outcome.removed.len();
        let mut values = 0..;
        for (number, clause) in clauses.iter().enumerate() {
            let rows = found.filter(&found.column(CLAUSE)?.i32()?.equal(number as i32))?;
            if kind != Rows::SourceOnly {
                let indices = rows.column(TARGET_INDEX)?.cast(&IDX_DTYPE)?;
                self.outcome
                    .removed
                    .extend(indices.idx()?.into_no_null_iter());
            }
            if matches!(clause.action, Action::Delete) {
                self.outcome.deleted += rows.height();
                continue;
            }
            match kind {
                Rows::SourceOnly => self.outcome.inserted += rows.height(),
                _ => self.outcome.updated += rows.height(),
            }
            let named = schema.iter_names().zip(&mut values);
            let named =
                named.map(|(name, index): (_, usize)| col(index.to_string()).alias(name.clone()));
            let rows = rows.lazy().select(named.collect::<Vec<_>>());
            self.outcome
                .added
                .push(collect(self.snapshot.conform(rows)?)?);
        }
        let taken = &self.outcome.removed[before..];
        let distinct = taken.iter().collect::<PlHashSet<_>>().len();
        // As in Delta, it does not matter which of the source's rows deletes a row.
        match &clauses[..] {
            _ if distinct == taken.len() => {}
            [
                Clause {
                    condition: None,
                    action: Action::Delete,
                    ..
                },
            ] => self.outcome.deleted -= taken.len() - distinct,
            _ => bail!(
                "Several rows of the source match one row of the table, so nothing was changed. Make the source's keys distinct."
            ),
        }
        Ok(found)
    }

    /// Selects the indices, the number of the clause that takes the row, and then each clause's new row.
    fn query(
        &self,
        kind: Rows,
        clauses: &[&Clause],
        indices: &[&str],
        from: Fragment,
    ) -> Result<Fragment> {
        let conditions: Vec<_> = clauses
            .iter()
            .map(|clause| clause.condition.as_ref().map(Fragment::in_brackets))
            .collect();
        // `WHERE` can skip files. But a pair that no clause takes is still a match.
        let is_filtered = kind != Rows::Matched && clauses.len() == 1;
        // A value is computed only for the rows of its own clause.
        let by_clause = |value: &dyn Fn(usize) -> Result<Fragment>| {
            if is_filtered || matches!(&conditions[..], [None]) {
                return value(0);
            }
            let mut case = Fragment::of("CASE WHEN false THEN NULL")?;
            for (number, condition) in conditions.iter().enumerate() {
                case.add("WHEN")?;
                case.append(condition.as_ref().unwrap_or(&Fragment::of("true")?));
                case.add("THEN")?;
                case.append(&value(number)?);
            }
            case.add("END").map(|()| case)
        };
        let mut query = self.change.with.clone();
        query.add(&format!("SELECT `{}`, CAST(", indices.join("`, `")))?;
        query.append(&by_clause(&|number| Fragment::of(&number.to_string()))?);
        query.add(&format!("AS INT) AS `{CLAUSE}`"))?;
        for (own, clause) in clauses.iter().enumerate() {
            for value in self.new_row(clause)? {
                query.add(",")?;
                query.append(&by_clause(&|number| match number == own {
                    true => Ok(value.in_brackets()),
                    false => Fragment::of("NULL"),
                })?);
            }
        }
        query.add("FROM")?;
        query.append(&from);
        if let ([Some(condition)], true) = (&conditions[..], is_filtered) {
            query.add("WHERE")?;
            query.append(condition);
        }
        Ok(query)
    }

    /// A value for each of the table's columns, or none for `DELETE`.
    fn new_row(&self, clause: &Clause) -> Result<Vec<Fragment>> {
        let Snapshot {
            schema, definition, ..
        } = self.snapshot;
        let or_default = |value: &Fragment, name: &str| match value.is_word("DEFAULT") {
            true => defaults::as_sql(name, definition),
            false => Ok(value.clone()),
        };
        let assignments = match &clause.action {
            Action::Delete => return Ok(Vec::new()),
            Action::Star => {
                let of_source =
                    |name: &PlSmallStr| Fragment::of(&format!("{}.{}", self.source, quoted(name)));
                return schema.iter_names().map(of_source).collect();
            }
            Action::Values(values) if values.len() != schema.len() => {
                bail!(
                    "{} value(s) are given for {} column(s).",
                    values.len(),
                    schema.len()
                )
            }
            Action::Values(values) => {
                return values
                    .iter()
                    .zip(schema.iter_names())
                    .map(|(value, name)| or_default(value, name))
                    .collect();
            }
            Action::Set(assignments) => assignments,
        };
        let mut by_column = vec![Vec::new(); schema.len()];
        for (path, value) in assignments {
            let is_qualified = path.len() > 1 && same_name(&quoted(&path[0].value), &self.target);
            let path = &path[usize::from(is_qualified)..];
            let name = column_named(&path[0], schema)?;
            by_column[schema.try_index_of(name)?].push((&path[1..], or_default(value, name)?));
        }
        let value = |((name, dtype), assigned): ((&PlSmallStr, &DataType), Vec<Assigned>)| {
            if clause.rows == Rows::SourceOnly && assigned.is_empty() {
                return defaults::as_sql(name, definition);
            }
            with_assigned(
                &format!("{}.{}", self.target, quoted(name)),
                &Type::of(dtype),
                &assigned,
            )
        };
        schema.iter().zip(by_column).map(value).collect()
    }
}

/// The value that `old` spells, with the assignments to it or to its fields.
fn with_assigned(old: &str, ty: &Type, assigned: &[Assigned]) -> Result<Fragment> {
    let fields = match (assigned, ty) {
        ([], _) => return Fragment::of(old),
        ([([], value)], _) => return Ok(value.clone()),
        _ if assigned.iter().any(|(path, _)| path.is_empty()) => bail!("{old} is set twice."),
        (_, Type::Struct(fields)) => fields,
        _ => bail!("{old} is {ty}, which has no fields."),
    };
    let is_field = |step: &Ident| fields.iter().any(|(name, _)| same_name(name, &step.value));
    if let Some(unknown) = assigned
        .iter()
        .map(|(path, _)| &path[0])
        .find(|step| !is_field(step))
    {
        return Err(
            Error::new(format!("{old} has no field `{}`.", unknown.value)).at(unknown.span),
        );
    }
    let mut whole = Fragment::of("struct(")?;
    for (index, (name, ty)) in fields.iter().enumerate() {
        let own = assigned
            .iter()
            .filter(|(path, _)| same_name(&path[0].value, name));
        let own: Vec<_> = own
            .map(|(path, value)| (&path[1..], value.clone()))
            .collect();
        whole.add(if index == 0 { "" } else { "," })?;
        whole.append(&with_assigned(&format!("{old}.{}", quoted(name)), ty, &own)?.in_brackets());
        whole.add(&format!("AS {}", quoted(name)))?;
    }
    whole.add(")").map(|()| whole)
}

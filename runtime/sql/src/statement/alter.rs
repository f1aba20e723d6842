//! Carries out `ALTER TABLE`. A change of columns writes the table again, so that its files stay alike for other readers.

use oxbook_data::catalog::{Catalog, same_name};
use oxbook_data::{Constraint, Definition, Limit, Remarks, Snapshot};
use polars::prelude::*;
use sqlparser::ast::Ident;

use super::insert::{column_named, empty_partition, values};
use super::{create, defaults, planner_for, temporary, writable};
use crate::error::{Error, Result, bail};
use crate::parse::statement::TableName;
use crate::parse::statement::alter::{Alteration, ColumnChange, Position, Remark};
use crate::parse::statement::insert::PartitionKey;
use crate::value::Type;

pub fn remark(remarks: &mut Remarks, change: Remark) {
    match change {
        Remark::Comment(text) => remarks.comment = text,
        Remark::Set(pairs) => remarks.properties.extend(pairs),
        Remark::Unset(keys) => remarks.properties.retain(|key, _| !keys.contains(key)),
    }
    // Databricks' way to change a table's comment.
    if let Some(text) = remarks.properties.remove("comment") {
        remarks.comment = Some(text);
    }
}

pub fn run(table: &TableName, alteration: Alteration, catalog: &mut Catalog) -> Result<()> {
    if let (Some(name), Alteration::Rename(new)) = (temporary(table, catalog), &alteration) {
        return rename_temporary(&name, new, catalog);
    }
    let name = writable(table, catalog)?;
    let warehouse = catalog.warehouse();
    match alteration {
        Alteration::Rename(new) => {
            let database = table
                .database
                .as_ref()
                .map_or(warehouse.current_database(), |own| &own.value);
            warehouse.rename(&name, &new.within(database))?;
        }
        Alteration::Remark(change) => warehouse.redefine(&name, |definition| {
            remark(&mut definition.remarks, change);
            Ok(())
        })?,
        Alteration::Column(column, ColumnChange::Comment(text)) => {
            let schema = planner_for(catalog)
                .table_named(table, None)?
                .into_frame()?
                .collect_schema()?;
            let column = column_named(&column, &schema)?.to_owned();
            warehouse.redefine(&name, |definition| {
                definition.column_comments.remove(&column);
                definition
                    .column_comments
                    .extend(text.map(|text| (column, text)));
                Ok(())
            })?;
        }
        Alteration::Column(column, ColumnChange::Default(sql)) => {
            let schema = warehouse.snapshot(&name)?.schema;
            let column = column_named(&column, &schema)?;
            if let Some(sql) = &sql {
                defaults::value(sql, column, &Type::of(schema.try_get(column)?), catalog)?;
            }
            warehouse.redefine(&name, |definition| {
                definition.defaults.remove(column);
                definition
                    .defaults
                    .extend(sql.map(|sql| (column.into(), sql)));
                Ok(())
            })?;
        }
        Alteration::DropPartitions {
            partitions,
            if_exists,
        } => drop_partitions(&name, &partitions, if_exists, catalog)?,
        other => warehouse.with_snapshot(&name, |snapshot| {
            let mut layout = Layout::of(snapshot);
            layout.alter(other, &snapshot.schema, catalog)?;
            let columns = layout.columns.iter();
            let values = columns
                .clone()
                .map(|(name, value)| value.clone().alias(name));
            let names = columns.map(|(name, _)| Expr::Column(name.into()));
            let rows = snapshot
                .rows
                .clone()
                .with_columns(values.collect::<Vec<_>>());
            let rows = rows.select(names.collect::<Vec<_>>());
            Ok::<_, Error>(warehouse.rewrite(snapshot, &layout.definition, rows)?)
        })?,
    }
    catalog.uncache(&table.name.value);
    Ok(())
}

fn rename_temporary(name: &str, new: &TableName, catalog: &mut Catalog) -> Result<()> {
    let Some(new_name) = new.temporary().filter(|new| catalog.table(new).is_none()) else {
        return Err(new.error("A temporary view needs a name that is free, with no database."));
    };
    let Some(entry) = catalog.entry(name).filter(|entry| !entry.is_variable) else {
        bail!("`{name}` is a Rust variable. Bind it to another name in a Rust cell.");
    };
    let view = entry.table.clone();
    catalog.drop_view(name);
    catalog.create_view(&new_name, view);
    Ok(())
}

/// The partitions of a table that have all these values.
pub fn partitions_with(
    name: &str,
    keys: &[PartitionKey],
    catalog: &Catalog,
) -> Result<Vec<String>> {
    let mut partitions = catalog.warehouse().partitions(name)?;
    if !keys.is_empty() {
        let wanted = catalog.warehouse().partition_folders(name, &values(keys))?;
        partitions.retain(|path| {
            wanted
                .iter()
                .all(|folder| path.split('/').any(|own| own == folder))
        });
    }
    Ok(partitions)
}

fn drop_partitions(
    name: &str,
    partitions: &[Vec<PartitionKey>],
    if_exists: bool,
    catalog: &Catalog,
) -> Result<()> {
    for keys in partitions {
        let Some((first, _)) = keys.first() else {
            bail!("Give the partition's values, as in PARTITION (year = 2023).");
        };
        if partitions_with(name, keys, catalog)?.is_empty() && !if_exists {
            return Err(Error::new("The table has no such partition.").at(first.span));
        }
    }
    partitions
        .iter()
        .try_for_each(|keys| empty_partition(name, keys, catalog))
}

/// A table's new columns, each computed from its old ones.
struct Layout {
    definition: Definition,
    columns: Vec<(String, Expr)>,
}

impl Layout {
    fn of(snapshot: &Snapshot) -> Self {
        let column = |name: &PlSmallStr| (name.to_string(), Expr::Column(name.clone()));
        Self {
            definition: snapshot.definition.clone(),
            columns: snapshot.schema.iter_names().map(column).collect(),
        }
    }

    fn index(&self, wanted: &Ident) -> Result<usize> {
        let index = self
            .columns
            .iter()
            .position(|(name, _)| same_name(name, &wanted.value));
        index.ok_or_else(|| {
            Error::new(format!("The table has no column `{}`.", wanted.value)).at(wanted.span)
        })
    }

    fn place(&mut self, column: (String, Expr), position: &Position) -> Result<()> {
        let index = match position {
            Position::First => 0,
            Position::After(other) => self.index(other)? + 1,
            Position::Last => self.columns.len(),
        };
        self.columns.insert(index, column);
        Ok(())
    }

    /// Moves what the definition says of a column to a new name, or forgets it.
    fn rename(&mut self, old: &str, new: Option<&str>) {
        let Definition {
            constraints,
            defaults,
            column_comments,
            partitioned_by,
            ..
        } = &mut self.definition;
        for by_column in [defaults, column_comments] {
            let moved = new.map(str::to_owned).zip(by_column.remove(old));
            by_column.extend(moved);
        }
        constraints.retain(|constraint| constraint.column != old || new.is_some());
        let names = constraints
            .iter_mut()
            .map(|constraint| &mut constraint.column)
            .chain(partitioned_by);
        names
            .filter(|name| *name == old)
            .for_each(|name| *name = new.unwrap_or(old).into());
    }

    fn alter(&mut self, alteration: Alteration, schema: &Schema, catalog: &Catalog) -> Result<()> {
        match alteration {
            Alteration::AddColumns(columns) => {
                for (column, position) in columns {
                    create::define(&column, &mut self.definition, catalog)?;
                    let ty = column.ty.outward_part();
                    let value = defaults::of(&column.name, &ty, &self.definition, catalog)?;
                    self.place((column.name, value.cast(ty.dtype())), &position)?;
                }
            }
            Alteration::DropColumns { names, if_exists } => {
                for name in names
                    .iter()
                    .filter(|name| !if_exists || column_named(name, schema).is_ok())
                {
                    let (name, _) = self.columns.remove(self.index(name)?);
                    if self.definition.partitioned_by.contains(&name) {
                        bail!("`{name}` is a partition key, which cannot be dropped.");
                    }
                    self.rename(&name, None);
                }
                if self.columns.is_empty() {
                    bail!("A table needs a column. To remove it all, use DROP TABLE.");
                }
            }
            Alteration::RenameColumn(old, new) => {
                let index = self.index(&old)?;
                let old = std::mem::replace(&mut self.columns[index].0, new.value.clone());
                self.rename(&old, Some(&new.value));
            }
            Alteration::Column(name, ColumnChange::Move(position)) => {
                let column = self.columns.remove(self.index(&name)?);
                self.place(column, &position)?;
            }
            Alteration::Column(name, ColumnChange::NotNull(is_required)) => {
                let constraint = Constraint {
                    column: column_named(&name, schema)?.into(),
                    path: Vec::new(),
                    limit: Limit::NotNull,
                };
                self.definition.constraints.retain(|own| *own != constraint);
                self.definition
                    .constraints
                    .extend(is_required.then_some(constraint));
            }
            _ => {}
        }
        create::check_distinct(self.columns.iter().map(|(name, _)| name.as_str()))
    }
}

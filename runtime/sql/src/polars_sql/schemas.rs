//! The columns of the tables that one `SELECT` reads.

use polars::prelude::{DataType, SchemaRef};
use sqlparser::ast::{Expr, Ident, ObjectName};

use super::parse;

#[derive(Default)]
pub struct Schemas(Vec<(Ident, SchemaRef)>);

impl Schemas {
    /// Gives the name under which to register the table.
    pub fn add(&mut self, schema: SchemaRef) -> Ident {
        let name = parse::quoted_name(&format!("table {}", self.0.len()));
        self.0.push((name.clone(), schema));
        name
    }

    pub fn get(&self, table: &ObjectName) -> Option<&SchemaRef> {
        let name = table.0.first()?.as_ident()?;
        let found = self.0.iter().find(|(own, _)| own == name);
        found.map(|(_, schema)| schema)
    }

    fn dtypes(&self, column: &Ident) -> impl Iterator<Item = &DataType> {
        let name = parse::name(column);
        self.0
            .iter()
            .filter_map(move |(_, schema)| schema.get(&name))
    }

    /// The type of the column, in the first table that has it.
    pub fn dtype(&self, column: &Ident) -> Option<&DataType> {
        self.dtypes(column).next()
    }

    /// The type of `expr`, if it is a column that has the same type wherever it is found.
    pub fn dtype_of(&self, expr: &Expr) -> Option<&DataType> {
        let column = match expr {
            Expr::Identifier(name) => name,
            Expr::CompoundIdentifier(parts)
                if self.dtype(&parts[0]).is_none() && parts.len() == 2 =>
            {
                &parts[1]
            }
            _ => return None,
        };
        self.dtype(column)
            .filter(|first| self.dtypes(column).all(|other| other == *first))
    }

    pub fn tables_with(&self, column: &Ident) -> usize {
        self.dtypes(column).count()
    }

    pub fn columns(&self) -> Vec<String> {
        let names = self.0.iter().flat_map(|(_, schema)| schema.iter_names());
        names.map(ToString::to_string).collect()
    }
}

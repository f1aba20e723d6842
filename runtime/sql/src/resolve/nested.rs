//! The syntax of nested values: making a struct, and reaching into one, an array or a map.

use sqlparser::ast::{AccessExpr, Expr, Ident, Subscript};

use super::naming::own_name;
use super::{Resolved, Resolver, joined_names, values};
use crate::error::{Error, Result};
use crate::function::collection;
use crate::value::Type;

impl Resolver<'_, '_> {
    pub(super) fn access(&mut self, root: &Expr, chain: &[AccessExpr]) -> Result<Resolved> {
        // In `t.a[0]`, the leading names may be a table and its column.
        let mut path: Vec<Ident> = if let Expr::Identifier(name) = root {
            vec![name.clone()]
        } else {
            Vec::new()
        };
        let mut chain = chain;
        while let (false, [AccessExpr::Dot(Expr::Identifier(name)), rest @ ..]) =
            (path.is_empty(), chain)
        {
            path.push(name.clone());
            chain = rest;
        }
        let root = if path.is_empty() {
            self.expression(root)
        } else {
            self.reference(&path)
        }?;
        chain.iter().try_fold(root, |of, access| match access {
            AccessExpr::Dot(Expr::Identifier(field)) => self.field(of, field),
            AccessExpr::Subscript(Subscript::Index { index }) => {
                let index = self.expression(index)?;
                if let (Type::Struct(_), Some(name)) = (&of.value.ty, &index.value.constant) {
                    return self.field(of, &Ident::new(name.text()));
                }
                let (name, value) = (
                    format!("{}[{}]", of.name, index.name),
                    collection::subscript(&of.value, &index.value)?,
                );
                Ok(Resolved::new("[]", name, &[of, index], value))
            }
            other => Err(Error::unsupported(format!("`{other}`"))),
        })
    }

    pub(super) fn structure(&mut self, fields: &[Expr], is_tuple: bool) -> Result<Resolved> {
        let (mut parts, mut names) = (Vec::new(), Vec::new());
        for field in fields {
            match field {
                Expr::Wildcard(_) => {
                    let all = self.star(None, &[])?;
                    names.extend(all.iter().map(|column| column.name.clone()));
                    parts.extend(all);
                }
                Expr::Named { expr, name } => {
                    let part = self.expression(expr)?;
                    parts.push(Resolved {
                        name: format!("{} AS {}", part.name, name.value),
                        ..part
                    });
                    names.push(name.value.clone());
                }
                _ => {
                    parts.push(self.expression(field)?);
                    names.push(own_name(field).unwrap_or_else(|| format!("col{}", parts.len())));
                }
            }
        }
        let labelled = names
            .iter()
            .zip(&parts)
            .map(|(name, part)| format!("{name}, {}", part.name));
        let name = if is_tuple {
            format!("named_struct({})", labelled.collect::<Vec<_>>().join(", "))
        } else {
            format!("struct({})", joined_names(&parts))
        };
        Ok(Resolved::new(
            names.clone(),
            name,
            &parts,
            collection::structure(names, &values(&parts))?,
        ))
    }
}

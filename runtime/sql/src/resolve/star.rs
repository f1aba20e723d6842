//! `*`, `table.*` and `structure.*`, and what `EXCEPT` takes from them.

use oxbook_data::catalog::same_name;
use sqlparser::ast::{
    Ident, ObjectName, SelectItem, SelectItemQualifiedWildcardKind, Spanned,
    WildcardAdditionalOptions,
};

use super::{Resolved, Resolver, names, values};
use crate::error::{Error, Result, bail};
use crate::function::collection;
use crate::lower::Attribute;
use crate::parse::tree;
use crate::value::Type;

impl Resolver<'_, '_> {
    pub(super) fn wildcard(
        &mut self,
        item: &SelectItem,
        options: &WildcardAdditionalOptions,
    ) -> Result<Vec<Resolved>> {
        let except = options.opt_except.iter().flat_map(|except| {
            std::iter::once(&except.first_element).chain(&except.additional_elements)
        });
        let except: Vec<_> = except.cloned().collect();
        let columns = match item {
            SelectItem::QualifiedWildcard(
                SelectItemQualifiedWildcardKind::ObjectName(table),
                _,
            ) => self.star(Some(table), &except),
            SelectItem::Wildcard(_) => self.star(None, &except),
            _ => Err(Error::unsupported(format!("`{item}`"))),
        };
        columns.map_err(|error| error.at(options.wildcard_token.0.span))
    }

    /// The columns of `*` or `table.*`, or the fields of `structure.*`. `except` is as [`tree::paths`] reads it.
    pub(super) fn star(
        &mut self,
        qualifier: Option<&ObjectName>,
        except: &[Ident],
    ) -> Result<Vec<Resolved>> {
        let (scope, columns) = self.all_of(qualifier)?;
        let mut left_out = vec![Vec::new(); columns.len()];
        let paths = tree::paths(except);
        for path in &paths {
            let (column, used) = names::find(&scope, path)?
                .ok_or_else(|| names::unknown_column(path, scope.iter(), Vec::new()))?;
            for (place, _) in scope
                .iter()
                .enumerate()
                .filter(|(_, own)| own.id == column.id)
            {
                left_out[place].push(&path[used..]);
            }
        }
        let kept = columns
            .into_iter()
            .zip(left_out)
            .map(|(column, paths)| self.without(column, &paths));
        let kept: Vec<_> = kept.filter_map(Result::transpose).collect::<Result<_>>()?;
        if kept.is_empty() {
            bail!("`*` stands for no column here.");
        }
        Ok(kept)
    }

    /// What a star stands for: as columns that a name can find, and as values.
    fn all_of(
        &mut self,
        qualifier: Option<&ObjectName>,
    ) -> Result<(Vec<Attribute>, Vec<Resolved>)> {
        let path = qualifier.map(tree::parts).unwrap_or_default();
        let is_chosen = |column: &&Attribute| names::is_reached_by(column, &path);
        let own: Vec<_> = self.columns.iter().filter(is_chosen).cloned().collect();
        let values = match (qualifier, &path[..]) {
            (Some(qualifier), [.., table]) if own.is_empty() => {
                let outer = self.outer_table(table);
                if outer.is_empty() {
                    let whole = self.reference(&path)?;
                    self.fields(&whole)
                        .map_err(|error| error.at(qualifier.span()))?
                } else {
                    let read = |name: String| {
                        let column = self.reference(&[table.clone(), Ident::new(&name)])?;
                        Ok(Resolved { name, ..column })
                    };
                    outer.into_iter().map(read).collect::<Result<_>>()?
                }
            }
            _ => own
                .iter()
                .map(|column| self.column(column, &Ident::new(&column.name)))
                .collect(),
        };
        let named = |(place, value): (usize, &Resolved)| match own.get(place) {
            Some(column) => Attribute {
                is_hidden: false,
                ..column.clone()
            },
            None => Attribute::new(&value.name, value.value.ty.clone()),
        };
        Ok((values.iter().enumerate().map(named).collect(), values))
    }

    fn fields(&self, whole: &Resolved) -> Result<Vec<Resolved>> {
        let Type::Struct(fields) = &whole.value.ty else {
            bail!("`{}` is neither a table nor a struct.", whole.name);
        };
        let field = |(name, _): &(String, Type)| {
            Ok(Resolved {
                name: name.clone(),
                ..self.field(whole.clone(), &Ident::new(name))?
            })
        };
        fields.iter().map(field).collect()
    }

    /// A value without the fields at `paths`. An empty path takes it all.
    fn without(&self, whole: Resolved, paths: &[&[Ident]]) -> Result<Option<Resolved>> {
        if paths.iter().any(|path| path.is_empty()) {
            return Ok(None);
        }
        if paths.is_empty() {
            return Ok(Some(whole));
        }
        for path in paths {
            self.field(whole.clone(), &path[0])?;
        }
        let mut kept = Vec::new();
        for field in self.fields(&whole)? {
            let own = paths
                .iter()
                .filter(|path| same_name(&path[0].value, &field.name));
            let within: Vec<_> = own.map(|path| &path[1..]).collect();
            kept.extend(self.without(field, &within)?);
        }
        if kept.is_empty() {
            bail!(
                "No field of `{}` would be left. Leave out the whole of it.",
                whole.name
            );
        }
        let names: Vec<_> = kept.iter().map(|field| field.name.clone()).collect();
        let value = collection::structure(names.clone(), &values(&kept))?;
        Ok(Some(Resolved::new(names, whole.name, &kept, value)))
    }
}

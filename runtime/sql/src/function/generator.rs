//! The functions that make rows.

use super::{Body, Function, call, collection};
use crate::error::{Result, bail};
use crate::value::{Datum, Type, Typed, strict};

/// A row is made of each element of `list`.
pub struct Generated {
    pub list: Typed,
    /// Whether the elements are structs, whose fields are the columns. Otherwise each is the one column `col`.
    pub spreads: bool,
    /// Whether an empty or NULL list gives one row of NULLs.
    pub is_outer: bool,
}

const fn generator(
    names: &'static str,
    parameters: &'static str,
    build: fn(&[Typed]) -> Result<Generated>,
) -> Function {
    Function {
        names,
        parameters,
        body: Body::Generator(build),
    }
}

pub const FUNCTIONS: &[Function] = &[
    generator("explode explode_outer", "array or map", |a| {
        Ok(Generated {
            spreads: matches!(a[0].ty, Type::Map(..)),
            ..spread(a[0].clone())
        })
    }),
    generator("posexplode posexplode_outer", "array or map", |a| {
        let is_map = matches!(a[0].ty, Type::Map(..));
        let mut fields = vec![("pos".to_owned(), Type::Int)];
        fields.extend(match a[0].ty.item() {
            Type::Struct(entry) if is_map => entry,
            item => vec![("col".to_owned(), item)],
        });
        let numbered = strict(a, Type::Struct(fields).array(), move |row| {
            let with_place = |(place, item): (usize, &Datum)| {
                [
                    &[place.into()][..],
                    if is_map {
                        item.list()
                    } else {
                        std::slice::from_ref(item)
                    },
                ]
                .concat()
            };
            row[0].list().iter().enumerate().map(with_place).collect()
        });
        numbered.map(spread)
    }),
    generator("inline inline_outer", "array", |a| match a[0].ty.item() {
        Type::Struct(_) => Ok(spread(a[0].clone())),
        other => bail!("`inline` takes an array of structs, not of {other}."),
    }),
    generator("stack", "int, any, any...", |a| {
        let Ok(rows @ 1..=10_000) =
            usize::try_from(a[0].required_constant("The number of rows")?.int())
        else {
            bail!("`stack` makes 1 to 10,000 rows.")
        };
        let width = (a.len() - 1).div_ceil(rows);
        let cell = |place: usize| a.get(place + 1).cloned().unwrap_or(Typed::null(Type::Null));
        let names: Vec<_> = (0..width).map(|column| format!("col{column}")).collect();
        let one = |row: usize| {
            collection::structure(
                names.clone(),
                &(row * width..(row + 1) * width)
                    .map(cell)
                    .collect::<Vec<_>>(),
            )
        };
        call("array", (0..rows).map(one).collect::<Result<_>>()?).map(spread)
    }),
];

pub fn spread(list: Typed) -> Generated {
    Generated {
        list,
        spreads: true,
        is_outer: false,
    }
}

impl Generated {
    /// The columns that one `element` gives.
    pub fn columns(&self, element: &Typed, aliases: &[String]) -> Result<Vec<(String, Typed)>> {
        let mut columns = match &element.ty {
            Type::Struct(fields) if self.spreads => {
                let column = |(place, (name, ty)): (usize, &(String, Type))| {
                    Ok((
                        name.clone(),
                        collection::field_at(element, place, ty.clone())?,
                    ))
                };
                fields
                    .iter()
                    .enumerate()
                    .map(column)
                    .collect::<Result<_>>()?
            }
            _ => vec![("col".to_owned(), element.clone())],
        };
        if !aliases.is_empty() && aliases.len() != columns.len() {
            bail!(
                "This function makes {} column(s), but {} name(s) are given.",
                columns.len(),
                aliases.len()
            );
        }
        columns
            .iter_mut()
            .zip(aliases)
            .for_each(|((name, _), alias)| name.clone_from(alias));
        Ok(columns)
    }
}

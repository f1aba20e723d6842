//! The functions that make rows.

use super::collection;
use super::prelude::*;

const MAX_STACKED: usize = 10_000;

/// A row is made of each element of `list`.
pub struct Generated {
    pub list: Typed,
    /// Whether the elements are structs, whose fields are the columns. Otherwise each is the one column `col`.
    pub spreads: bool,
    /// Whether an empty or NULL list gives one row of NULLs.
    pub is_outer: bool,
}

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["explode", "explode_outer"],
        about: "A row for each element or entry; the outer form gives one of NULL for none.",
        example: ("explode(array(7, 8))", "7; 8"),
        definition: plan!(Generator, |collection: Arg<ArrayOrMap>| {
            Ok(Generated {
                spreads: matches!(collection.ty, Type::Map(..)),
                ..spread(collection.clone())
            })
        }),
    },
    Function {
        names: &["posexplode", "posexplode_outer"],
        about: "As `explode`, with each one's index from 0 as the column `pos`.",
        example: ("posexplode(array('a', 'b'))", "0, a; 1, b"),
        definition: plan!(Generator, |collection: Arg<ArrayOrMap>| {
            numbered(&collection).map(spread)
        }),
    },
    Function {
        names: &["inline", "inline_outer"],
        about: "A row for each struct in an array, with a column for each field.",
        example: ("inline(array(('tea', 3), ('jam', 9)))", "tea, 3; jam, 9"),
        definition: plan!(Generator, |structs: Arg<Array>| {
            match structs.ty.item() {
                Type::Struct(_) => Ok(spread(structs.clone())),
                other => bail!("`inline` takes an array of structs, not of {other}."),
            }
        }),
    },
    Function {
        names: &["stack"],
        about: "The values laid out in so many rows.",
        example: ("stack(2, 'tea', 3, 'jam', 9)", "tea, 3; jam, 9"),
        definition: plan!(Generator, |count: Arg<i32>, values: Rest<Any, 1>| {
            stack(
                count.required_count("The number of rows", 1..=MAX_STACKED)?,
                &values,
            )
            .map(spread)
        }),
    },
];

fn numbered(collection: &Typed) -> Result<Typed> {
    let is_map = matches!(collection.ty, Type::Map(..));
    let mut fields = vec![("pos".to_owned(), Type::Int)];
    fields.extend(match collection.ty.item() {
        Type::Struct(entry) if is_map => entry,
        item => vec![("col".to_owned(), item)],
    });
    rows!(
        [collection],
        Type::Struct(fields).array(),
        |items: &[Datum]| {
            let with_place = |(place, item): (usize, &Datum)| {
                let rest = if is_map {
                    item.list()
                } else {
                    std::slice::from_ref(item)
                };
                [&[place.into()][..], rest].concat()
            };
            items.iter().enumerate().map(with_place).collect::<Datum>()
        }
    )
}

fn stack(count: usize, values: &[Typed]) -> Result<Typed> {
    let width = values.len().div_ceil(count);
    let cell = |place: usize| {
        values
            .get(place)
            .cloned()
            .unwrap_or(Typed::null(Type::Null))
    };
    let names: Vec<_> = (0..width).map(|column| format!("col{column}")).collect();
    let one = |row: usize| {
        let cells: Vec<_> = (row * width..(row + 1) * width).map(cell).collect();
        collection::structure(names.clone(), &cells)
    };
    call("array", (0..count).map(one).collect::<Result<_>>()?)
}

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

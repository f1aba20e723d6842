//! Making structs, and reaching into structs, arrays and maps.

use oxbook_data::catalog::same_name;
use oxbook_data::suggestion;
use polars::prelude::as_struct;

use super::prelude::*;
use crate::value::{coerce, distinct_names};

/// The index for a place that counts from 1, or from -1 at the end. `None` when it is out of range.
pub fn place(size: usize, place: i64) -> Fallible<Option<usize>> {
    match place {
        0 => Err("Places count from 1, or from -1 at the end. There is no place 0.".into()),
        1.. => Ok(Some(place as usize - 1).filter(|index| *index < size)),
        _ => Ok(size.checked_add_signed(place as isize)),
    }
}

pub fn structure(names: Vec<String>, values: &[Typed]) -> Result<Typed> {
    if values.is_empty() {
        bail!("A struct needs a field.");
    }
    let stored_names = distinct_names(names.iter().map(String::as_str));
    let types = values.iter().map(|value| value.ty.clone());
    let ty = Type::Struct(names.into_iter().zip(types).collect());
    if values.iter().all(|value| value.constant.is_some()) {
        return gather(values, ty);
    }
    let fields = stored_names
        .into_iter()
        .zip(values)
        .map(|(name, value)| value.expr.clone().alias(name));
    Ok(Typed::new(as_struct(fields.collect()), ty))
}

/// The values as one array or struct.
pub fn gather(values: &[Typed], ty: Type) -> Result<Typed> {
    rows!(values, ty, |values: Vec<Nullable<&Datum>>| {
        values.into_iter().map(Nullable::datum).collect::<Datum>()
    })
}

/// `of.name`: a struct's field, that field of each struct in an array, or a map's value.
pub fn field(of: &Typed, name: &str) -> Result<Typed> {
    let fields = match (&of.ty, of.ty.item()) {
        (Type::Map(..), _) => return subscript(of, &Typed::text(name)),
        (Type::Struct(fields), _) => fields.clone(),
        (_, Type::Struct(fields)) => fields,
        (Type::Variant, _) => {
            bail!("A variant's parts are reached with a colon, as in value:{name}.")
        }
        (other, _) => bail!("Only a struct or a map has fields, and this is {other}."),
    };
    let Some(place) = fields.iter().position(|(field, _)| same_name(field, name)) else {
        bail!(
            "Unknown field `{name}`.{}",
            suggestion(name, fields.iter().map(|(field, _)| field.as_str()))
        );
    };
    let ty = fields[place].1.clone();
    match of.ty {
        Type::Struct(_) => field_at(of, place, ty),
        _ => rows!([of], ty.array(), |items: &[Datum]| {
            items.iter().map(|item| item.at(place)).collect::<Datum>()
        }),
    }
}

pub fn field_at(structure: &Typed, place: usize, ty: Type) -> Result<Typed> {
    match &structure.constant {
        Some(constant) => Typed::literal(constant.at(place), ty),
        None => Ok(Typed::new(
            structure
                .expr
                .clone()
                .struct_()
                .field_by_index(place as i64),
            ty,
        )),
    }
}

/// `of[index]`. Arrays count from 0 here.
pub fn subscript(of: &Typed, index: &Typed) -> Result<Typed> {
    match &of.ty {
        Type::Array(item) if index.ty.is_integer() || index.ty == Type::Null => {
            rows!(
                [of, index],
                (**item).clone(),
                |items: &[Datum], index: Integer| items.get(usize::try_from(index.0).ok()?)
            )
        }
        Type::Map(key, value) => {
            let ty = coerce::wider(key, &index.ty).unwrap_or_else(|| (**key).clone());
            let map = of.cast(&Type::Map(ty.clone().into(), value.clone()))?;
            rows!(
                [map, index.cast(&ty)?],
                (**value).clone(),
                |entries: Entries, key: &Datum| {
                    Some(entries.0.iter().find(|entry| entry.at(0) == key)?.at(1))
                }
            )
        }
        Type::Struct(_) => field(of, index.required_constant("A field's name")?.text()),
        other => bail!("Cannot index {other} with {}.", index.ty),
    }
}

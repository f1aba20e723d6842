//! polars has no maps, and holds one as a list of structs of `key` and `value`.

use polars::prelude::*;

pub fn is_map(dtype: &DataType) -> bool {
    let DataType::List(entry) = dtype else {
        return false;
    };
    matches!(&**entry, DataType::Struct(fields) if fields.iter().map(|field| &field.name).eq(["key", "value"]))
}

pub fn holds_map(dtype: &DataType) -> bool {
    match dtype {
        DataType::List(item) => is_map(dtype) || holds_map(item),
        DataType::Struct(fields) => fields.iter().any(|field| holds_map(&field.dtype)),
        _ => false,
    }
}

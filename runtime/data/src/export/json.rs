//! Writes JSON. In a slice of lists, polars' writer takes the wrong structs and arrays for NULL, so it is given none.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use polars::prelude::*;

use super::{for_each_batch, sink, text};
use crate::collect;
use crate::json::cursor::{Cursor, Walked, write_text};
use crate::maps::{holds_map, is_map};

pub fn write_array(frame: LazyFrame, has_maps: &[bool], path: &Path) -> PolarsResult<()> {
    let rows = collect(text::for_json(frame)?)?;
    write(rows, has_maps, &mut File::create(path)?, JsonFormat::Json)
}

pub fn write_lines(frame: LazyFrame, has_maps: &[bool], path: &Path) -> PolarsResult<()> {
    let mut frame = text::for_json(frame)?;
    if !frame.collect_schema()?.iter_values().any(is_nested_twice) {
        return sink(frame, FileWriteFormat::NDJson(Default::default()), path);
    }
    // polars' own sink uses every core, but slices the rows again.
    let has_maps = has_maps.to_vec();
    let append = move |file: &mut File, rows| write(rows, &has_maps, file, JsonFormat::JsonLines);
    for_each_batch(frame, File::create(path)?, append).map(drop)
}

fn is_nested_twice(dtype: &DataType) -> bool {
    match dtype {
        DataType::List(item) | DataType::Array(item, _) => item.is_nested(),
        DataType::Struct(fields) => fields.iter().any(|field| is_nested_twice(&field.dtype)),
        _ => false,
    }
}

fn write(
    mut rows: DataFrame,
    has_maps: &[bool],
    file: &mut File,
    format: JsonFormat,
) -> PolarsResult<()> {
    if rows.schema().iter_values().any(is_nested_twice) {
        let whole = |column: &Column| {
            let column = column.rechunk();
            column.trim_lists_to_normalized_offsets().unwrap_or(column)
        };
        rows = DataFrame::new(rows.height(), rows.columns().iter().map(whole).collect())?;
    }
    if !has_maps.contains(&true) {
        return JsonWriter::new(file)
            .with_json_format(format)
            .finish(&mut rows);
    }
    let is_array = matches!(format, JsonFormat::Json);
    let mut written = Vec::new();
    JsonWriter::new(&mut written)
        .with_json_format(format)
        .finish(&mut rows)?;
    let field = |(field, has_maps): (Field, &bool)| match has_maps {
        true => field,
        false => Field::new(field.name, DataType::Null),
    };
    let row = DataType::Struct(
        rows.schema()
            .iter_fields()
            .zip(has_maps)
            .map(field)
            .collect(),
    );
    let whole = if is_array {
        DataType::Array(row.into(), 0)
    } else {
        row
    };
    let written = String::from_utf8_lossy(&written);
    let mut cursor = Cursor::new(&written);
    let mut out = Vec::new();
    while cursor.peek().is_some() {
        let copied = with_objects(&mut cursor, &whole, &mut out);
        copied.map_err(|_| polars_err!(ComputeError: "its values nest too deeply for JSON"))?;
        out.push(b'\n');
    }
    Ok(file.write_all(&out)?)
}

/// Copies a value, and makes an object of each map, which polars writes as a list of entries.
fn with_objects(cursor: &mut Cursor, dtype: &DataType, out: &mut Vec<u8>) -> Walked {
    let closing = match (dtype, cursor.peek()) {
        (DataType::List(entry), Some(b'['))
            if let DataType::Struct(pair) = &**entry
                && is_map(dtype)
                && has_object_keys(cursor)? =>
        {
            out.push(b'{');
            cursor.items(|cursor| {
                cursor.members(|cursor, part| {
                    if part == "value" {
                        return with_objects(cursor, &pair[1].dtype, out).map(|()| out.push(b','));
                    }
                    match cursor.skip()? {
                        key if key.starts_with('"') => out.extend(key.as_bytes()),
                        key => write_text(key, out),
                    }
                    out.push(b':');
                    Ok(())
                })
            })?;
            b'}'
        }
        (DataType::List(item) | DataType::Array(item, _), Some(b'[')) if holds_map(item) => {
            out.push(b'[');
            cursor.items(|cursor| with_objects(cursor, item, out).map(|()| out.push(b',')))?;
            b']'
        }
        (DataType::Struct(fields), Some(b'{')) => {
            out.push(b'{');
            let mut dtypes = fields.iter().map(|field| &field.dtype);
            cursor.members(|cursor, key| {
                out.extend(format!("\"{key}\":").bytes());
                with_objects(cursor, dtypes.next().unwrap_or(&DataType::Null), out)
                    .map(|()| out.push(b','))
            })?;
            b'}'
        }
        _ => return cursor.skip().map(|text| out.extend(text.as_bytes())),
    };
    out.pop_if(|last| *last == b',');
    out.push(closing);
    Ok(())
}

/// Whether the list ahead has no NULL or repeated key, which an object would lose.
fn has_object_keys(cursor: &Cursor) -> Walked<bool> {
    let mut keys = PlHashSet::from_iter(["null"]);
    let mut is_sound = true;
    cursor.clone().items(|cursor| {
        if cursor.peek() != Some(b'{') {
            is_sound = false;
            return cursor.skip().map(drop);
        }
        cursor.members(|cursor, part| {
            let text = cursor.skip()?;
            is_sound &= part != "key" || keys.insert(text);
            Ok(())
        })
    })?;
    Ok(is_sound)
}

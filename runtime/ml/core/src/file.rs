//! The model file: the line `oxbook model 1`, then a checksummed zstd frame.
//!
//! The frame holds each stage's kind and state. Both are lengths and bytes, and a state is MessagePack with named fields.

use std::io::{Read, Write};

use polars::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Model, Stage};

const MAGIC: &str = "oxbook model ";
const VERSION: u32 = 1;
const MAX_UNPACKED_BYTES: u64 = 4 << 30;

/// Restores a stage of one kind from its state.
pub type Loader = (&'static str, fn(&[u8]) -> PolarsResult<Arc<dyn Stage>>);

pub fn encode(state: &impl Serialize) -> PolarsResult<Vec<u8>> {
    rmp_serde::to_vec_named(state)
        .map_err(|why| polars_err!(ComputeError: "cannot store the model: {why}"))
}

/// The function in a [`Loader`], for a stage that [`encode`] wrote.
pub fn decode<T: Stage + DeserializeOwned + 'static>(state: &[u8]) -> PolarsResult<Arc<dyn Stage>> {
    Ok(Arc::new(rmp_serde::from_slice::<T>(state).map_err(
        |why| polars_err!(ComputeError: "it is damaged: {why}"),
    )?))
}

pub fn write(model: &Model) -> PolarsResult<Vec<u8>> {
    let mut packer = zstd::Encoder::new(
        format!("{MAGIC}{VERSION}\n").into_bytes(),
        zstd::DEFAULT_COMPRESSION_LEVEL,
    )?;
    packer.include_checksum(true)?;
    for stage in model.stages() {
        for part in [stage.kind().as_bytes(), &stage.encode()?] {
            packer.write_all(&(part.len() as u64).to_le_bytes())?;
            packer.write_all(part)?;
        }
    }
    Ok(packer.finish()?)
}

/// An error reads on from "cannot load X: ".
pub fn read(file: &[u8], loaders: &[Loader]) -> PolarsResult<Model> {
    let header = file.strip_prefix(MAGIC.as_bytes()).and_then(|rest| {
        let (version, packed) = rest.split_at(rest.iter().position(|byte| *byte == b'\n')?);
        Some((
            str::from_utf8(version).ok()?.parse::<u32>().ok()?,
            &packed[1..],
        ))
    });
    let Some((version, packed)) = header else {
        polars_bail!(ComputeError: "it is not an oxbook model, or it is cut off")
    };
    polars_ensure!(version <= VERSION, ComputeError: "it has format {version}, and this oxbook reads up to {VERSION}. Update oxbook");
    let damaged = || polars_err!(ComputeError: "it is cut off or damaged");
    let mut unpacked = Vec::new();
    zstd::Decoder::new(packed)?
        .take(MAX_UNPACKED_BYTES)
        .read_to_end(&mut unpacked)
        .map_err(|_| damaged())?;
    let (mut rest, mut stages) = (&unpacked[..], Vec::new());
    while !rest.is_empty() || stages.is_empty() {
        let (kind, state) = next_part(&mut rest)
            .zip(next_part(&mut rest))
            .ok_or_else(damaged)?;
        let Some((_, load)) = loaders.iter().find(|(known, _)| known.as_bytes() == kind) else {
            polars_bail!(ComputeError: "it holds a `{}`, which this oxbook does not know. Update oxbook", String::from_utf8_lossy(kind));
        };
        stages.push(load(state)?);
    }
    Ok(Model::from_stages(stages))
}

fn next_part<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = u64::from_le_bytes(rest.split_off(..size_of::<u64>())?.try_into().ok()?);
    rest.split_off(..usize::try_from(length).ok()?)
}

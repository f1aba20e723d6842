//! How a value of one type is written to the backup and read back.

use std::any::{Any, TypeId};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::error::Error;
use std::io::Write;
use std::marker::PhantomData;

use oxbook_ml::prelude::Model;
use polars::prelude::{Column, Series};
use serde::{Deserialize, Serialize};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Clone, Copy)]
pub struct Codec {
    pub(super) id: TypeId,
    pub(super) write: fn(&dyn Any, &mut dyn Write) -> Result<()>,
    /// The bytes last for ever, so that a `&'static str` can point into them.
    pub(super) read: fn(&'static [u8]) -> Result<Box<dyn Any>>,
}

fn typed<T: 'static>(value: &dyn Any) -> Result<&T> {
    Ok(value.downcast_ref().ok_or("its type has changed")?)
}

impl Codec {
    /// MessagePack, which unlike JSON holds NaN, and maps with any keys.
    fn serde<T: Serialize + Deserialize<'static> + 'static>() -> Self {
        Self {
            id: TypeId::of::<T>(),
            write: |value, out| Ok(rmp_serde::encode::write_named(out, typed::<T>(value)?)?),
            read: |bytes| Ok(Box::new(rmp_serde::from_slice::<T>(bytes)?)),
        }
    }

    /// A long vector is best written as it lies in memory.
    ///
    /// # Safety
    /// `T` must have no padding, and any bytes must be a valid `T`.
    unsafe fn numbers<T: Copy + 'static>() -> Self {
        Self {
            id: TypeId::of::<Vec<T>>(),
            write: |value, out| {
                let numbers = typed::<Vec<T>>(value)?.as_slice();
                // SAFETY: as the caller promises.
                Ok(out.write_all(unsafe { numbers.align_to::<u8>().1 })?)
            },
            read: |bytes| {
                let count = bytes.len() / size_of::<T>();
                let mut numbers = Vec::<T>::with_capacity(count);
                // SAFETY: the room has been reserved, and any bytes are valid.
                unsafe {
                    let start = numbers.as_mut_ptr().cast::<u8>();
                    start.copy_from_nonoverlapping(bytes.as_ptr(), count * size_of::<T>());
                    numbers.set_len(count);
                }
                Ok(Box::new(numbers))
            },
        }
    }

    fn model() -> Self {
        Self {
            id: TypeId::of::<Model>(),
            write: |value, out| Ok(out.write_all(&oxbook_ml::model_bytes(typed(value)?)?)?),
            read: |bytes| Ok(Box::new(oxbook_ml::read_model(bytes, "in the backup")?)),
        }
    }

    fn models() -> Self {
        Self {
            id: TypeId::of::<Vec<Model>>(),
            write: |value, out| {
                let files = typed::<Vec<Model>>(value)?
                    .iter()
                    .map(oxbook_ml::model_bytes);
                let files = files.collect::<std::result::Result<Vec<_>, _>>()?;
                Ok(rmp_serde::encode::write(out, &files)?)
            },
            read: |bytes| {
                let files: Vec<Vec<u8>> = rmp_serde::from_slice(bytes)?;
                let models = files
                    .iter()
                    .map(|file| oxbook_ml::read_model(file, "in the backup"));
                Ok(Box::new(
                    models.collect::<std::result::Result<Vec<_>, _>>()?,
                ))
            },
        }
    }

    /// For the commonest types. The kernel compiles a codec for any other when it first appears.
    pub(super) fn built_in() -> Vec<Self> {
        macro_rules! each {
            ($make:ident: $($type:ty),+) => { [$(Self::$make::<$type>()),+] };
        }
        let scalars =
            each!(serde: bool, char, i32, i64, u8, u32, u64, usize, f32, f64, String, &str);
        let collections = each!(serde: Vec<String>, Vec<&str>, HashSet<String>, Option<f64>,
            HashMap<String, i32>, HashMap<String, usize>, HashMap<String, f64>,
            HashMap<String, String>, BTreeMap<String, i32>, serde_json::Value, Series, Column);
        // SAFETY: these are plain numbers.
        let vectors = unsafe { each!(numbers: i32, i64, u8, u32, u64, usize, f32, f64) };
        let models = [Self::model(), Self::models()];
        [&scalars[..], &collections, &vectors, &models].concat()
    }
}

/// `(&Probe::<T>(PhantomData)).codec()` gives a codec if serde can write and read `T`. Method
/// lookup tries [`WithSerde`] first.
pub struct Probe<T>(pub PhantomData<T>);

pub trait WithSerde {
    fn codec(&self) -> Option<Codec>;
}

impl<T: Serialize + Deserialize<'static> + 'static> WithSerde for Probe<T> {
    fn codec(&self) -> Option<Codec> {
        Some(Codec::serde::<T>())
    }
}

pub trait WithoutSerde {
    fn codec(&self) -> Option<Codec> {
        None
    }
}

impl<T> WithoutSerde for &Probe<T> {}

//! Random numbers. With a seed, they are those that Spark draws for its first partition.

use std::hash::{BuildHasher, RandomState};

use polars::prelude::*;

use super::hash::murmur3;
use super::{Body, Function};
use crate::error::Result;
use crate::value::{Datum, Type, Typed, column};

pub const FUNCTIONS: &[Function] = &[
    random("rand random", "bigint?", |a, position| {
        draw(a, position, Type::Double, |source| source.uniform().into())
    }),
    random("randn", "bigint?", |a, position| {
        draw(a, position, Type::Double, |source| source.normal().into())
    }),
    random("uuid", "", |a, position| {
        draw(a, position, Type::String, |source| {
            let fill = |mark| match mark {
                'x' => char::from_digit(source.bits(4) as u32, 16),
                'y' => char::from_digit(8 + source.bits(2) as u32, 16),
                _ => Some(mark),
            };
            "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx"
                .chars()
                .filter_map(fill)
                .collect::<String>()
                .into()
        })
    }),
    random("monotonically_increasing_id", "", |_, position| {
        Ok(position)
    }),
];

const fn random(
    names: &'static str,
    parameters: &'static str,
    build: fn(&[Typed], Typed) -> Result<Typed>,
) -> Function {
    Function {
        names,
        parameters,
        body: Body::Random(build),
    }
}

pub fn fresh_seed() -> u64 {
    RandomState::new().hash_one(0)
}

fn draw(
    seed: &[Typed],
    position: Typed,
    ty: Type,
    make: fn(&mut Source) -> Datum,
) -> Result<Typed> {
    let seed = seed
        .first()
        .map(|seed| seed.required_constant("The seed"))
        .transpose()?
        .map_or_else(fresh_seed, |seed| seed.int() as u64);
    let (drawn, dtype) = (ty.clone(), ty.dtype());
    let all = move |rows: Column| {
        let mut source = Source::new(seed);
        Ok(
            column::write((0..rows.len()).map(|_| make(&mut source)).collect(), &drawn)?
                .with_name(rows.name().clone())
                .into(),
        )
    };
    Ok(Typed::new(
        position.expr.apply(all, move |_, field| {
            Ok(Field::new(field.name.clone(), dtype.clone()))
        }),
        ty,
    ))
}

/// An xorshift generator, read as `java.util.Random` reads its own.
struct Source {
    state: u64,
    spare_normal: Option<f64>,
}

impl Source {
    fn new(seed: u64) -> Self {
        let low = murmur3(&seed.to_be_bytes(), 0x3c07_4a61);
        Self {
            state: u64::from(murmur3(&seed.to_be_bytes(), low)) << 32 | u64::from(low),
            spare_normal: None,
        }
    }

    fn bits(&mut self, count: u32) -> u64 {
        self.state ^= self.state << 21;
        self.state ^= self.state >> 35;
        self.state ^= self.state << 4;
        self.state & ((1 << count) - 1)
    }

    fn uniform(&mut self) -> f64 {
        (self.bits(26) << 27 | self.bits(27)) as f64 / (1_u64 << 53) as f64
    }

    /// Marsaglia's polar method, which makes two at a time.
    fn normal(&mut self) -> f64 {
        loop {
            if let Some(spare) = self.spare_normal.take() {
                return spare;
            }
            let (x, y) = (2.0 * self.uniform() - 1.0, 2.0 * self.uniform() - 1.0);
            let square = x * x + y * y;
            if square > 0.0 && square < 1.0 {
                let scale = (-2.0 * square.ln() / square).sqrt();
                self.spare_normal = Some(y * scale);
                return x * scale;
            }
        }
    }
}

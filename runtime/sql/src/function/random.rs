//! Random values. With a seed, the numbers are those that Spark draws for its first partition.

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};

use polars::prelude::{Column, Field};

use super::hash::murmur3;
use super::prelude::*;
use crate::value::{coerce, column};

const ALPHANUMERIC: &[u8; 62] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
const MAX_RANDOM_LENGTH: usize = 1 << 20;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["rand", "random"],
        about: "A number drawn evenly from 0 up to 1.",
        example: ("round(rand(7), 3)", "0.282"),
        definition: plan!(Random, |position, seed: Option<Arg<i64>>| {
            draw(position, seed.as_deref(), Type::Double, |source| {
                source.uniform().into()
            })
        }),
    },
    Function {
        names: &["randn"],
        about: "A number drawn from the standard normal distribution.",
        example: ("round(randn(7), 3)", "-1.774"),
        definition: plan!(Random, |position, seed: Option<Arg<i64>>| {
            draw(position, seed.as_deref(), Type::Double, |source| {
                source.normal().into()
            })
        }),
    },
    Function {
        names: &["uniform"],
        about: "A number drawn evenly from `low` up to `high`, which is whole if both are.",
        example: ("uniform(1, 100, 7)", "28"),
        definition: plan!(
            Random,
            |position, low: Arg<Number>, high: Arg<Number>, seed: Option<Arg<i64>>| {
                let bound = |value: &Typed| value.cast(&Type::Double)?.required_constant("A bound");
                let ty = coerce::common([&low.ty, &high.ty])?;
                let (Datum::Float(low), Datum::Float(high)) = (bound(&low)?, bound(&high)?) else {
                    return Ok(Typed::null(ty));
                };
                let make =
                    move |source: &mut Source| (low + (high - low) * source.uniform()).into();
                draw(position, seed.as_deref(), Type::Double, make)?.cast(&ty)
            }
        ),
    },
    Function {
        names: &["randstr"],
        about: "A string of random letters and digits.",
        example: ("randstr(6, 7)", "6Ogz59"),
        definition: plan!(
            Random,
            |position, length: Arg<i32>, seed: Option<Arg<i64>>| {
                let length = length.required_count("The length", 0..=MAX_RANDOM_LENGTH)?;
                draw(position, seed.as_deref(), Type::String, move |source| {
                    let places = (0..length).map(|_| (source.bits(32) as i32 % 62).unsigned_abs());
                    let text = places.map(|place| char::from(ALPHANUMERIC[place as usize]));
                    text.collect::<String>().into()
                })
            }
        ),
    },
    Function {
        names: &["uuid"],
        about: "A random UUID of version 4.",
        example: ("length(uuid())", "36"),
        definition: plan!(Random, |position| {
            draw(position, None, Type::String, |source| source.uuid().into())
        }),
    },
    Function {
        names: &["shuffle"],
        about: "The array's elements in a random order.",
        example: ("sort_array(shuffle(array(3, 1, 2)))", "[1, 2, 3]"),
        definition: plan!(
            Random,
            |position, array: Arg<Array>, seed: Option<Arg<i64>>| {
                let seeds = draw(position, seed.as_deref(), Type::Long, |source| {
                    (source.bits(62) as i64).into()
                })?;
                rows!(
                    [seeds, array],
                    array.ty.clone(),
                    |seed: i64, items: &[Datum]| {
                        let mut source = Source::new(seed as u64);
                        let mut items = items.to_vec();
                        for last in (1..items.len()).rev() {
                            items.swap(last, (source.uniform() * (last + 1) as f64) as usize);
                        }
                        items
                    }
                )
            }
        ),
    },
    Function {
        names: &["monotonically_increasing_id"],
        about: "The row's position, from 0.",
        example: (
            "monotonically_increasing_id() FROM VALUES (1), (2), (6) t(n)",
            "0; 1; 2",
        ),
        definition: plan!(Random, |position| Ok(position)),
    },
];

thread_local!(static SEEDS_DRAWN: Cell<usize> = const { Cell::new(0) });

/// A query that draws a seed as it is planned gives other rows each time.
pub fn seeds_drawn() -> usize {
    SEEDS_DRAWN.get()
}

pub fn fresh_seed() -> u64 {
    SEEDS_DRAWN.set(SEEDS_DRAWN.get() + 1);
    RandomState::new().hash_one(0)
}

fn draw(
    position: Typed,
    seed: Option<&Typed>,
    ty: Type,
    make: impl Fn(&mut Source) -> Datum + Send + Sync + 'static,
) -> Result<Typed> {
    let seed = match seed {
        Some(seed) => seed.required_constant("The seed")?.int() as u64,
        None => fresh_seed(),
    };
    let drawn = ty.clone();
    let dtype = ty.dtype();
    let all = move |rows: Column| {
        let mut source = Source::new(seed);
        let values = (0..rows.len()).map(|_| make(&mut source)).collect();
        Ok(column::write(values, &drawn)?
            .with_name(rows.name().clone())
            .into())
    };
    let expr = position.expr.apply(all, move |_, field| {
        Ok(Field::new(field.name.clone(), dtype.clone()))
    });
    Ok(Typed::new(expr, ty))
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
        uniform(|count| self.bits(count))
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

    fn uuid(&mut self) -> String {
        let fill = |mark| match mark {
            'x' => char::from_digit(self.bits(4) as u32, 16),
            'y' => char::from_digit(8 + self.bits(2) as u32, 16),
            _ => Some(mark),
        };
        "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx"
            .chars()
            .filter_map(fill)
            .collect()
    }
}

/// `java.util.Random`, a linear congruential generator of 48 bits.
pub struct JavaRandom(u64);

impl JavaRandom {
    const MULTIPLIER: u64 = 0x5_deec_e66d;

    pub fn new(seed: u64) -> Self {
        Self(seed ^ Self::MULTIPLIER)
    }

    pub fn uniform(&mut self) -> f64 {
        uniform(|count| {
            self.0 = self.0.wrapping_mul(Self::MULTIPLIER).wrapping_add(11) % (1 << 48);
            self.0 >> (48 - count)
        })
    }
}

fn uniform(mut bits: impl FnMut(u32) -> u64) -> f64 {
    (bits(26) << 27 | bits(27)) as f64 / (1_u64 << 53) as f64
}

//! Rewrites a footer's schema into one that polars reads rightly. The pages keep their meaning, as no level changes.

use super::thrift::Struct;
use crate::rare::Rare;

const MAX_DEPTH: usize = 200;

// The fields of a `SchemaElement`.
const PHYSICAL_TYPE: i16 = 1;
const REPETITION: i16 = 3;
const NAME: i16 = 4;
const CHILDREN: i16 = 5;
const CONVERTED_TYPE: i16 = 6;
const SCALE: i16 = 7;
const PRECISION: i16 = 8;
const LOGICAL_TYPE: i16 = 10;

const INT96: i64 = 3;
const REQUIRED: i64 = 0;
const REPEATED: i64 = 2;

mod converted {
    pub const UTF8: i64 = 0;
    pub const MAP: i64 = 1;
    pub const MAP_KEY_VALUE: i64 = 2;
    pub const LIST: i64 = 3;
    pub const ENUM: i64 = 4;
    pub const DECIMAL: i64 = 5;
    pub const JSON: i64 = 19;
    pub const INTERVAL: i64 = 21;
}

mod logical {
    pub const MAP: i16 = 2;
    pub const LIST: i16 = 3;
    pub const ENUM: i16 = 4;
    pub const DECIMAL: i16 = 5;
    pub const JSON: i16 = 12;
    /// polars knows none after it.
    pub const UUID: i16 = 14;
    pub const FLOAT16: i16 = 15;
    pub const VARIANT: i16 = 16;
}

#[derive(Clone, PartialEq)]
pub struct Node {
    element: Struct,
    pub children: Vec<Node>,
}

impl Node {
    /// From a footer's list, in which each group is followed by its children.
    pub fn read(elements: &mut impl Iterator<Item = Struct>, depth: usize) -> Option<Self> {
        let element = elements.next().filter(|_| depth < MAX_DEPTH)?;
        let children =
            (0..element.integer(CHILDREN).unwrap_or(0)).map(|_| Self::read(elements, depth + 1));
        Some(Self {
            children: children.collect::<Option<_>>()?,
            element,
        })
    }

    pub fn write(mut self, elements: &mut Vec<Struct>) {
        if !self.children.is_empty() {
            self.element.set_i32(CHILDREN, self.children.len() as i64);
        }
        elements.push(self.element);
        self.children
            .into_iter()
            .for_each(|child| child.write(elements));
    }

    pub fn name(&self) -> String {
        String::from_utf8_lossy(self.element.bytes(NAME)).into()
    }

    pub fn rename(&mut self, name: &str) {
        self.element.set_text(NAME, name);
    }

    pub fn has_int96(&self) -> bool {
        self.element.integer(PHYSICAL_TYPE) == Some(INT96)
            || self.children.iter().any(Self::has_int96)
    }

    pub fn has_map(&self) -> bool {
        self.is(logical::MAP, converted::MAP) || self.children.iter().any(Self::has_map)
    }

    fn logical_type(&self) -> Option<i16> {
        self.element.inner(LOGICAL_TYPE)?.0.keys().next().copied()
    }

    fn is(&self, logical: i16, converted: i64) -> bool {
        self.logical_type() == Some(logical)
            || self.element.integer(CONVERTED_TYPE) == Some(converted)
    }

    fn is_repeated(&self) -> bool {
        self.element.integer(REPETITION) == Some(REPEATED)
    }

    fn group(name: &str, repetition: i64, child: Self) -> Self {
        let mut element = Struct::default();
        element.set_text(NAME, name);
        element.set_i32(REPETITION, repetition);
        Self {
            element,
            children: vec![child],
        }
    }

    /// The middle level of a standard list, of which this repeated field is the item.
    fn into_items(mut self, rare: &mut Vec<Option<Rare>>) -> Self {
        self.element.set_i32(REPETITION, REQUIRED);
        Self::group("list", REPEATED, self.mended(rare))
    }

    /// Adds to `rare`, for each leaf, how its bytes are to be decoded.
    pub fn mended(mut self, rare: &mut Vec<Option<Rare>>) -> Self {
        let name = self.name();
        if self.is_repeated() {
            let mut list = Self::group(&name, REQUIRED, self.into_items(rare));
            list.element.set_i32(CONVERTED_TYPE, converted::LIST);
            return list;
        }
        if self.children.is_empty() {
            if self.element.integer(PHYSICAL_TYPE).is_some() {
                rare.push(self.mend_leaf());
            }
            return self;
        }
        let is_list = self.is(logical::LIST, converted::LIST);
        let is_map = self.is(logical::MAP, converted::MAP)
            || self.is(logical::MAP, converted::MAP_KEY_VALUE);
        let is_variant = self.logical_type() == Some(logical::VARIANT);
        if self.logical_type().is_some_and(|kind| kind > logical::UUID) {
            self.element.remove(LOGICAL_TYPE);
        }
        let is_wrapper = self.children.len() == 1 && self.children[0].is_repeated();
        let mend = |mut child: Self| {
            // The format's rules for when the repeated field of an older list is itself the item.
            let is_item = !matches!(&child.children[..], [only] if !only.is_repeated())
                || ["array".into(), format!("{name}_tuple")].contains(&child.name());
            if is_wrapper && is_list && is_item {
                return child.into_items(rare);
            }
            if is_wrapper && (is_list || is_map) {
                if is_list {
                    child.rename("list");
                }
                child.children = child
                    .children
                    .into_iter()
                    .map(|inner| inner.mended(rare))
                    .collect();
                return child;
            }
            let child = child.mended(rare);
            if is_variant
                && child.name() == "metadata"
                && let Some(last) = rare.last_mut()
            {
                *last = Some(Rare::VariantMetadata);
            }
            child
        };
        self.children = self.children.into_iter().map(mend).collect();
        self
    }

    fn mend_leaf(&mut self) -> Option<Rare> {
        let decimal = self
            .element
            .inner(LOGICAL_TYPE)
            .and_then(|kind| kind.inner(logical::DECIMAL));
        let (scale, precision) = match decimal {
            Some(decimal) => (decimal.integer(1), decimal.integer(2)),
            None => (self.element.integer(SCALE), self.element.integer(PRECISION)),
        };
        let is_text =
            self.is(logical::JSON, converted::JSON) || self.is(logical::ENUM, converted::ENUM);
        let rare = match self.logical_type() {
            Some(logical::FLOAT16) => Some(Rare::HalfFloat),
            _ if self.is(logical::DECIMAL, converted::DECIMAL) && precision > Some(38) => {
                Some(Rare::LongDecimal {
                    scale: scale.unwrap_or(0).clamp(0, 1_000) as usize,
                    is_little_endian: false,
                })
            }
            _ if self.element.integer(CONVERTED_TYPE) == Some(converted::INTERVAL) => {
                Some(Rare::Interval)
            }
            Some(kind) if kind > logical::UUID => None,
            _ if is_text => None,
            _ => return None,
        };
        self.element.remove(LOGICAL_TYPE);
        if rare.is_some() {
            [CONVERTED_TYPE, SCALE, PRECISION]
                .into_iter()
                .for_each(|field| self.element.remove(field));
        } else if is_text {
            self.element.set_i32(CONVERTED_TYPE, converted::UTF8);
        }
        rare
    }
}

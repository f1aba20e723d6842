//! One line of CSV in a string.

use super::options::{self, Options};
use super::prelude::*;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["from_csv"],
        about: "A line of CSV read by a schema, with NULL for what does not fit; the options are `sep`, `quote`, `escape`, `nullValue`, `mode` and the formats.",
        example: (
            r#"from_csv('7;"a;b"', 'fare INT, note STRING', map('sep', ';'))"#,
            "{7, a;b}",
        ),
        definition: plan!(
            |line: Arg<&str>, schema: Arg<&str>, options: Option<Arg<Map>>| {
                let fields = match options::schema(&schema)? {
                    Type::Struct(fields) if !fields.iter().any(|(_, ty)| ty.is_nested()) => fields,
                    other => bail!("The schema of CSV must list plain fields, but is {other}."),
                };
                let dialect = Dialect::new(options.as_deref(), false)?;
                rows!([line], Type::Struct(fields.clone()), |line: &str| {
                    dialect.read(line, &fields)
                })
            }
        ),
    },
    Function {
        names: &["to_csv"],
        about: "A struct as a line of CSV, with the options of `from_csv` and `quoteAll`.",
        example: ("to_csv(struct(7, 'a,b'))", r#"7,"a,b""#),
        definition: plan!(|value: Arg<Any>, options: Option<Arg<Map>>| {
            let Type::Struct(fields) = value.ty.clone() else {
                bail!("`to_csv` takes a struct, not {}.", value.ty);
            };
            let dialect = Dialect::new(options.as_deref(), true)?;
            rows!([value], Type::String, |values: &[Datum]| {
                let typed = values.iter().zip(&fields);
                let texts: Vec<_> = typed
                    .map(|(value, (_, ty))| dialect.write(value, ty))
                    .collect();
                texts.join(&dialect.separator)
            })
        }),
    },
    Function {
        names: &["schema_of_csv"],
        about: "The schema that fits a sample line, for `from_csv`.",
        example: (
            "schema_of_csv('7,2.5,tea,2024-03-15')",
            "STRUCT<_c0: INT, _c1: DOUBLE, _c2: STRING, _c3: DATE>",
        ),
        definition: plan!(|line: Arg<&str>, options: Option<Arg<Map>>| {
            let dialect = Dialect::new(options.as_deref(), false)?;
            rows!([line], Type::String, |line: &str| {
                let field = |(place, text): (usize, &String)| {
                    format!(
                        "_c{place}: {}",
                        dialect.infer(text).to_string().to_uppercase()
                    )
                };
                let fields: Vec<_> = dialect.split(line).iter().enumerate().map(field).collect();
                format!("STRUCT<{}>", fields.join(", "))
            })
        }),
    },
];

const OPTIONS: &[&str] = &[
    "sep",
    "delimiter",
    "quote",
    "quoteAll",
    "escape",
    "nullValue",
    "mode",
    "ignoreLeadingWhiteSpace",
    "ignoreTrailingWhiteSpace",
];

struct Dialect {
    options: Options,
    separator: String,
    quote: char,
    escape: char,
    quotes_all: bool,
    trims_start: bool,
    trims_end: bool,
    fails_fast: bool,
}

impl Dialect {
    /// Spark trims what it writes, and not what it reads.
    fn new(options: Option<&Typed>, is_writing: bool) -> Result<Self> {
        let options = Options::new(options, OPTIONS)?;
        let character = |name: &str, default: char| match options.get(name) {
            None => Ok(default),
            Some("") => Ok('\0'),
            Some(text) => text
                .parse()
                .map_err(|_| Error::new(format!("The option `{name}` must be one character."))),
        };
        let separator = options
            .get("sep")
            .or(options.get("delimiter"))
            .unwrap_or(",");
        if separator.is_empty() {
            bail!("The separator cannot be empty.");
        }
        Ok(Self {
            separator: separator.replace(r"\t", "\t"),
            quote: character("quote", '"')?,
            escape: character("escape", '\\')?,
            quotes_all: options.flag("quoteAll", false)?,
            trims_start: options.flag("ignoreLeadingWhiteSpace", is_writing)?,
            trims_end: options.flag("ignoreTrailingWhiteSpace", is_writing)?,
            fails_fast: options.fails_fast()?,
            options,
        })
    }

    fn null(&self) -> &str {
        self.options.get("nullValue").unwrap_or("")
    }

    fn trim<'t>(&self, text: &'t str) -> &'t str {
        text.trim_start_matches(|c| self.trims_start && c <= ' ')
            .trim_end_matches(|c| self.trims_end && c <= ' ')
    }

    fn split(&self, line: &str) -> Vec<String> {
        let mut fields = Vec::new();
        let mut rest = Some(line);
        while let Some(text) = rest {
            let (field, after) = self.quoted_field(self.trim(text)).unwrap_or_else(|| {
                let (field, after) =
                    text.split_at(text.find(&self.separator).unwrap_or(text.len()));
                (self.trim(field).into(), after)
            });
            fields.push(field);
            rest = after.strip_prefix(&self.separator);
        }
        fields
    }

    /// The field and what follows it. One with more text after its closing quote is taken as it is written.
    fn quoted_field<'t>(&self, text: &'t str) -> Option<(String, &'t str)> {
        let mut chars = text.strip_prefix(self.quote)?.chars();
        let mut field = String::new();
        while let Some(next) = chars.next() {
            let rest = chars.as_str();
            if next == self.escape && rest.starts_with([self.quote, self.escape]) {
                field.extend(chars.next());
            } else if next == self.quote {
                let after = if rest.starts_with(&self.separator) {
                    rest
                } else {
                    rest.trim_start_matches(' ')
                };
                return (after.is_empty() || after.starts_with(&self.separator))
                    .then_some((field, after));
            } else {
                field.push(next);
            }
        }
        Some((field, ""))
    }

    /// Stricter than a cast: `1.5` is no integer, and `yes` no boolean.
    fn value(&self, text: &str, ty: &Type) -> Datum {
        match ty {
            Type::String => text.into(),
            Type::Binary => text.as_bytes().to_vec().into(),
            Type::Boolean => text.to_ascii_lowercase().parse::<bool>().ok().into(),
            Type::Decimal(..) => self.options.parse(&text.replace(',', ""), ty),
            _ if ty.is_integer() => text.parse().ok().filter(|value| ty.holds(*value)).into(),
            _ => self.options.parse(text, ty),
        }
    }

    fn read(&self, line: &str, fields: &[(String, Type)]) -> Fallible<Vec<Datum>> {
        let texts = self.split(line);
        let mut fits = texts.len() == fields.len();
        let mut values = vec![Datum::Null; fields.len()];
        for ((value, text), (_, ty)) in values.iter_mut().zip(&texts).zip(fields) {
            if !text.is_empty() && text != self.null() {
                *value = self.value(text, ty);
                fits &= !value.is_null();
            }
        }
        if self.fails_fast && !fits {
            return Err(format!(
                "The line '{line:.80}' does not fit the schema. Without the mode FAILFAST, that gives NULL."
            ));
        }
        Ok(values)
    }

    fn infer(&self, text: &str) -> Type {
        let digits = text.trim_start_matches(['-', '+']);
        let is_whole = digits.bytes().all(|digit| digit.is_ascii_digit());
        let wide = u8::try_from(digits.len())
            .ok()
            .filter(|digits| is_whole && (19..=38).contains(digits));
        let is_day = self.options.get("dateFormat").is_some() || text.len() == "2024-03-15".len();
        let choices = [
            Some(Type::Int),
            Some(Type::Long),
            wide.map(|digits| Type::Decimal(digits, 0)),
            Some(Type::Double),
            is_day.then_some(Type::Date),
            Some(Type::Timestamp),
            Some(Type::Boolean),
        ];
        let fits = |ty: &Type| text != self.null() && !self.value(text, ty).is_null();
        choices
            .into_iter()
            .flatten()
            .find(fits)
            .unwrap_or(Type::String)
    }

    fn write(&self, value: &Datum, ty: &Type) -> String {
        let formatted = value.present().map(|value| self.options.format(value, ty));
        let text = self.trim(formatted.as_deref().unwrap_or(self.null()));
        let is_plain = !text.contains([self.quote, '\n', '\r'])
            && !text.contains(&self.separator)
            && (value.is_null() || !text.is_empty());
        if is_plain && !self.quotes_all {
            return text.into();
        }
        let mut quoted = String::from(self.quote);
        for next in text.chars() {
            quoted.extend((next == self.quote || next == self.escape).then_some(self.escape));
            quoted.push(next);
        }
        quoted.push(self.quote);
        quoted
    }
}

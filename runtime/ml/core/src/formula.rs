//! Reads an R-style formula, as Spark's RFormula does: `label ~ a + b:c - 1`.

use polars::prelude::*;

use crate::columns;

const MAX_NESTING: usize = 32;
const MAX_TERMS: usize = 10_000;

/// The columns that are multiplied together.
type Term = Vec<String>;

/// A formula whose names are those of a frame's columns.
#[derive(Debug, PartialEq)]
pub struct Terms {
    pub label: Option<String>,
    pub terms: Vec<Term>,
    pub has_intercept: bool,
}

impl Terms {
    /// The label and the `~` may be left out.
    pub fn parse(formula: &str, frame: &DataFrame) -> PolarsResult<Self> {
        let mut reader = Reader {
            formula,
            rest: formula,
            frame,
            label: None,
            has_intercept: true,
            depth: 0,
        };
        let is_outside_quotes =
            |(at, _): &(usize, &str)| formula[..*at].matches('`').count().is_multiple_of(2);
        if formula
            .match_indices('~')
            .any(|tilde| is_outside_quotes(&tilde))
            && !reader.take('~')
        {
            reader.label = Some(reader.column()?);
            reader.expect('~')?;
        }
        let terms = reader.sum()?;
        if !reader.rest.trim().is_empty() {
            return Err(reader.unexpected("`+`, `-`, `:` or `*`"));
        }
        polars_ensure!(!terms.is_empty(), ComputeError: "the formula `{formula}` leaves no features");
        if let Some(label) = reader
            .label
            .as_ref()
            .filter(|label| terms.iter().flatten().any(|column| column == *label))
        {
            polars_bail!(ComputeError: "`{label}` is the label, so it cannot also be a feature");
        }
        Ok(Self {
            label: reader.label,
            terms,
            has_intercept: reader.has_intercept,
        })
    }
}

struct Reader<'a> {
    formula: &'a str,
    rest: &'a str,
    frame: &'a DataFrame,
    label: Option<String>,
    has_intercept: bool,
    depth: usize,
}

fn same(a: &Term, b: &Term) -> bool {
    a.len() == b.len() && a.iter().all(|column| b.contains(column))
}

fn union(mut terms: Vec<Term>, more: impl IntoIterator<Item = Term>) -> PolarsResult<Vec<Term>> {
    for term in more {
        if !terms.iter().any(|known| same(known, &term)) {
            polars_ensure!(terms.len() < MAX_TERMS, ComputeError: "a formula may have {MAX_TERMS} terms");
            terms.push(term);
        }
    }
    Ok(terms)
}

fn interact(left: &[Term], right: &[Term]) -> PolarsResult<Vec<Term>> {
    let product = |a: &Term, b: &Term| {
        a.iter()
            .chain(b.iter().filter(|column| !a.contains(column)))
            .cloned()
            .collect()
    };
    union(
        Vec::new(),
        left.iter()
            .flat_map(|a| right.iter().map(move |b| product(a, b))),
    )
}

fn cross(left: Vec<Term>, right: Vec<Term>) -> PolarsResult<Vec<Term>> {
    let interactions = interact(&left, &right)?;
    union(left, right.into_iter().chain(interactions))
}

impl Reader<'_> {
    fn take(&mut self, symbol: char) -> bool {
        self.rest
            .trim_start()
            .strip_prefix(symbol)
            .inspect(|rest| self.rest = rest)
            .is_some()
    }

    fn expect(&mut self, symbol: char) -> PolarsResult<()> {
        if self.take(symbol) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{symbol}`")))
        }
    }

    fn unexpected(&self, wanted: &str) -> PolarsError {
        let found = if self.rest.trim().is_empty() {
            "its end".into()
        } else {
            format!("`{}`", self.rest.trim())
        };
        polars_err!(ComputeError: "the formula `{}` needs {wanted} before {found}", self.formula)
    }

    fn word(&self) -> &str {
        let rest = self.rest.trim_start();
        &rest[..rest
            .find(|c: char| !c.is_alphanumeric() && c != '_' && c != '.')
            .unwrap_or(rest.len())]
    }

    fn skip_word(&mut self) {
        self.rest = &self.rest.trim_start()[self.word().len()..];
    }

    fn column(&mut self) -> PolarsResult<String> {
        let name = if self.take('`') {
            let (name, rest) = self
                .rest
                .split_once('`')
                .ok_or_else(|| self.unexpected("a closing backtick"))?;
            self.rest = rest;
            name.to_owned()
        } else {
            let name = Some(self.word().to_owned())
                .filter(|name| !name.is_empty())
                .ok_or_else(|| self.unexpected("a column"))?;
            self.skip_word();
            name
        };
        Ok(columns::find(self.frame, &name)?.name().to_string())
    }

    fn sum(&mut self) -> PolarsResult<Vec<Term>> {
        let (mut terms, mut adds) = (Vec::new(), !self.take('-'));
        loop {
            if let constant @ ("0" | "1") = self.word() {
                self.has_intercept = adds == (constant == "1");
                self.skip_word();
            } else if adds {
                terms = union(terms, self.product()?)?;
            } else {
                let removed = self.product()?;
                terms.retain(|term| !removed.iter().any(|other| same(term, other)));
            }
            adds = self.take('+');
            if !adds && !self.take('-') {
                return Ok(terms);
            }
        }
    }

    fn product(&mut self) -> PolarsResult<Vec<Term>> {
        let mut terms = self.interaction()?;
        while self.take('*') {
            terms = cross(terms, self.interaction()?)?;
        }
        Ok(terms)
    }

    fn interaction(&mut self) -> PolarsResult<Vec<Term>> {
        let mut terms = self.power()?;
        while self.take(':') {
            terms = interact(&terms, &self.power()?)?;
        }
        Ok(terms)
    }

    fn power(&mut self) -> PolarsResult<Vec<Term>> {
        let base = self.atom()?;
        if !self.take('^') {
            return Ok(base);
        }
        let degree = self
            .word()
            .parse::<std::num::NonZeroU8>()
            .map_err(|_| self.unexpected("a degree"))?;
        self.skip_word();
        (1..degree.get()).try_fold(base.clone(), |terms, _| cross(terms, base.clone()))
    }

    fn atom(&mut self) -> PolarsResult<Vec<Term>> {
        if self.take('(') {
            self.depth += 1;
            polars_ensure!(self.depth <= MAX_NESTING, ComputeError: "a formula may nest {MAX_NESTING} brackets deep");
            let terms = self.sum()?;
            self.depth -= 1;
            return self.expect(')').map(|()| terms);
        }
        if self.word() != "." {
            return Ok(vec![vec![self.column()?]]);
        }
        self.skip_word();
        let others = self
            .frame
            .columns()
            .iter()
            .map(|column| column.name().to_string())
            .filter(|name| Some(name) != self.label.as_ref());
        Ok(others.map(|name| vec![name]).collect())
    }
}

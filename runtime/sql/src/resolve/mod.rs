//! Gives a query's names and types their meaning, and has each step built.

mod call;
pub mod conjuncts;
mod correlation;
mod cte;
mod expression;
mod filter;
mod from;
mod grouping;
mod having;
mod join;
mod like;
mod literal;
mod names;
mod naming;
mod nested;
mod partitions;
mod pipe;
mod pivot;
mod polars_call;
mod query;
mod recursion;
mod reuse;
mod sample;
mod select;
mod semi_join;
mod sql_function;
mod star;
mod subquery;
mod table;
mod table_function;
mod time_window;
mod variable;
mod window;

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use oxbook_data::catalog::{Catalog, Parameters};
use polars::prelude::Expr;
use sqlparser::ast::{Ident, NamedWindowDefinition};

pub use self::literal::unknown_parameter;
pub use self::variable::Variable;
use crate::error::{Error, Result};
use crate::function::generator::Generated;
use crate::lower::aggregate::Reducer;
use crate::lower::window::Window;
use crate::lower::{Attribute, Relation};
use crate::plan::Plan;
use crate::value::{Typed, repeats};

/// How deeply expressions, queries and views may nest in all. `a + b + c` is two deep.
const MAX_DEPTH: usize = 2_000;

/// A default column name may repeat an operand's, and so double at each level.
const MAX_NAME_BYTES: usize = 20_000;

/// Resolves the queries of one statement.
pub struct Planner<'a> {
    catalog: &'a Catalog,
    parameters: &'a Parameters,
    /// Where a table with no database is looked for.
    database: Rc<str>,
    /// Within a permanent view or function, nothing temporary can be seen.
    is_permanent: bool,
    /// The arguments of the table function whose query this is, each with its parameter as its name.
    arguments: Vec<Attribute>,
    /// The common table expressions in scope, innermost last.
    ctes: Vec<cte::Cte>,
    /// The queries around the present subquery, innermost last.
    enclosing: Vec<subquery::Enclosing>,
    /// How many subqueries are on trial, one within another.
    subqueries: usize,
    /// The views being expanded.
    views: Vec<String>,
    planned: reuse::Planned,
    /// How many CTEs have been defined.
    cte_count: usize,
    depth: usize,
}

impl<'a> Planner<'a> {
    pub fn new(catalog: &'a Catalog, parameters: &'a Parameters) -> Self {
        crate::function::system::start_statement(catalog.warehouse().current_database());
        Self {
            catalog,
            parameters,
            database: catalog.warehouse().current_database().into(),
            is_permanent: false,
            arguments: Vec::new(),
            ctes: Vec::new(),
            enclosing: Vec::new(),
            subqueries: 0,
            views: Vec::new(),
            planned: reuse::Planned::default(),
            cte_count: 0,
            depth: 0,
        }
    }

    /// A planner that sees none of the present query's names.
    fn apart<'b>(&self, parameters: &'b Parameters, database: &str) -> Planner<'b>
    where
        'a: 'b,
    {
        Planner {
            parameters,
            database: database.into(),
            arguments: Vec::new(),
            ctes: Vec::new(),
            enclosing: Vec::new(),
            subqueries: 0,
            views: self.views.clone(),
            planned: self.planned.clone(),
            ..*self
        }
    }

    /// As [`Self::apart`], for what the warehouse keeps.
    pub fn permanent(&self, database: &str) -> Self {
        static NONE: Parameters = Parameters::new();
        Self {
            is_permanent: true,
            ..self.apart(&NONE, database)
        }
    }

    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Error::new(format!(
                "A query may be {MAX_DEPTH} operators deep. Use IN for a long list, or split it."
            )));
        }
        Ok(())
    }
}

/// An expression, with what the rules of SQL need to know about it.
#[derive(Clone)]
struct Resolved {
    value: Typed,
    /// The column name that Spark gives it.
    name: String,
    /// Equal for expressions that mean the same, however their columns are spelt.
    key: u64,
    /// A column in it that is neither grouped nor aggregated.
    loose: Option<Ident>,
    has_aggregate: bool,
    has_window: bool,
}

impl Resolved {
    /// `operation` must tell apart all that is not in `parts`.
    fn new(operation: impl Hash, mut name: String, parts: &[Resolved], value: Typed) -> Self {
        let mut hasher = DefaultHasher::new();
        operation.hash(&mut hasher);
        parts.iter().for_each(|part| part.key.hash(&mut hasher));
        name.truncate(name.floor_char_boundary(MAX_NAME_BYTES));
        Self {
            value: repeats::named_once(value, parts.iter().map(|part| &part.value)),
            name,
            key: hasher.finish(),
            loose: parts.iter().find_map(|part| part.loose.clone()),
            has_aggregate: parts.iter().any(|part| part.has_aggregate),
            has_window: parts.iter().any(|part| part.has_window),
        }
    }
}

fn values(parts: &[Resolved]) -> Vec<Typed> {
    parts.iter().map(|part| part.value.clone()).collect()
}

fn joined_names(parts: &[Resolved]) -> String {
    parts
        .iter()
        .map(|part| part.name.as_str())
        .collect::<Vec<_>>()
        .join(", ")
}

/// Adds a column that an expression needs, but cannot compute from its own row.
type Step = Box<dyn FnOnce(&mut Planner, Plan) -> Result<Plan>>;

#[derive(Clone, Copy, PartialEq)]
enum Clause {
    /// Evaluated on input rows, before any grouping. The text names the place.
    Early(&'static str),
    Select,
    Having,
    OrderBy,
}

/// Resolves the expressions of one `SELECT`, and gathers the steps that they need.
struct Resolver<'p, 'a> {
    planner: &'p mut Planner<'a>,
    clause: Clause,
    columns: Vec<Attribute>,
    /// The outer values that a correlated subquery reads, which it holds as columns of its own.
    carried: Vec<Attribute>,
    /// The select list so far.
    aliases: Vec<(String, Resolved)>,
    lambda_parameters: Vec<Attribute>,
    named_windows: Vec<NamedWindowDefinition>,
    grouping: grouping::Grouping,
    reducer: Reducer,
    /// Applies to every aggregate, as `PIVOT` needs.
    aggregate_filter: Option<Resolved>,
    known_aggregates: HashMap<u64, Typed>,
    early_steps: Vec<Step>,
    /// For each subquery among the steps, the values that it takes from a row.
    subquery_inputs: Vec<Vec<Expr>>,
    /// Run after grouping.
    late_steps: Vec<Step>,
    windows: Vec<(u64, Window)>,
    /// The select items that make rows, each with the column for its elements.
    generators: Vec<(Generated, Attribute)>,
    time_window: Option<time_window::TimeWindow>,
}

impl<'p, 'a> Resolver<'p, 'a> {
    fn new(planner: &'p mut Planner<'a>, columns: Vec<Attribute>, place: &'static str) -> Self {
        Self {
            planner,
            clause: Clause::Early(place),
            columns,
            carried: Vec::new(),
            aliases: Vec::new(),
            lambda_parameters: Vec::new(),
            named_windows: Vec::new(),
            grouping: grouping::Grouping::default(),
            reducer: Reducer::default(),
            aggregate_filter: None,
            known_aggregates: HashMap::new(),
            early_steps: Vec::new(),
            subquery_inputs: Vec::new(),
            late_steps: Vec::new(),
            windows: Vec::new(),
            generators: Vec::new(),
            time_window: None,
        }
    }

    /// For expressions that read these tables, and the outer values in `domain`.
    fn reading<'t>(
        planner: &'p mut Planner<'a>,
        tables: impl IntoIterator<Item = &'t correlation::Input>,
        domain: Option<&Relation>,
        place: &'static str,
    ) -> Self {
        let columns = tables
            .into_iter()
            .flat_map(|table| table.relation.columns.clone());
        Self {
            carried: correlation::columns_of(domain),
            ..Self::new(planner, columns.collect(), place)
        }
    }

    fn within<T>(&mut self, clause: Clause, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.clause, clause);
        let resolved = resolve(self);
        self.clause = outer;
        resolved
    }

    fn add_step(&mut self, step: impl FnOnce(&mut Planner, Plan) -> Result<Plan> + 'static) {
        let steps = if matches!(self.clause, Clause::Early(_)) {
            &mut self.early_steps
        } else {
            &mut self.late_steps
        };
        steps.push(Box::new(step));
    }

    fn run_early_steps(&mut self, frame: Plan) -> Result<Plan> {
        self.early_steps
            .drain(..)
            .try_fold(frame, |frame, step| step(self.planner, frame))
    }

    fn run_late_steps(&mut self, frame: Plan) -> Result<Plan> {
        self.late_steps
            .drain(..)
            .try_fold(frame, |frame, step| step(self.planner, frame))
    }
}

/// Refuses the first construct that is present.
fn refuse(constructs: &[(bool, &str)]) -> Result<()> {
    constructs
        .iter()
        .find(|(is_present, _)| *is_present)
        .map_or(Ok(()), |(_, name)| Err(Error::unsupported(name)))
}

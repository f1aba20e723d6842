//! The steps of a plan, and how they are put together.

use std::cell::OnceCell;
use std::ops::Deref;
use std::rc::Rc;

use polars::prelude::*;

use super::condition::{Conjunct, roots};
use super::statistics::Table;
use crate::value::lazy;

pub type Names = PlIndexSet<PlSmallStr>;

pub fn names<'e>(exprs: impl IntoIterator<Item = &'e Expr>) -> Names {
    exprs.into_iter().flat_map(roots).cloned().collect()
}

/// A clone is the same step, so a plan that uses it twice computes it once.
#[derive(Clone)]
pub struct Plan(Rc<Node>);

pub struct Node {
    pub(super) step: Step,
    pub(super) inputs: Vec<Plan>,
    pub(super) columns: Rc<Names>,
    pub(super) estimate: OnceCell<f64>,
}

#[derive(Clone)]
pub(super) enum Step {
    Table(Rc<Table>),
    /// The shared step at this place. The plan is what it was before the rules, and serves only for estimates.
    Shared(usize, Plan),
    /// Adds or replaces columns, each from its own row.
    Compute(Vec<Expr>),
    Filter(Vec<Conjunct>),
    /// Of any number of inputs, in an order that is still to be chosen.
    InnerJoin(Vec<Conjunct>),
    Join(Join),
    /// Adds the second input's one row to each row of the first, and keeps those that pass.
    Broadcast(Vec<Conjunct>),
    /// With no keys, it gives one row.
    Aggregate {
        keys: Vec<Expr>,
        reductions: Vec<Expr>,
    },
    Sort(Vec<Expr>, SortMultipleOptions),
    Slice(i64, IdxSize),
    Union,
    Other(Rc<Other>),
    /// A filter that polars must not move into the scan. Only staging makes it, as it does the next.
    LateFilter(Vec<Conjunct>),
    Lookup(Rc<Lookup>),
}

/// Adds columns of a table that is in memory.
pub(super) struct Lookup {
    pub table: Plan,
    /// The column that holds each row's place in the table.
    pub position: PlSmallStr,
    /// The columns, each from the position.
    pub fetched: Vec<Expr>,
}

/// A join of two inputs on equal keys. With none, it is a cross join.
#[derive(Clone)]
pub struct Join {
    pub how: JoinType,
    pub keys: Vec<[Expr; 2]>,
    pub nulls_match: bool,
    /// Whether the rows stay in the order of the first input.
    pub keeps_order: bool,
}

/// A step that the rules cannot see into.
pub(super) struct Other {
    pub reads: Names,
    /// A filter that reads only these columns may be applied first.
    pub passes: Names,
    pub apply: Box<dyn Fn(LazyFrame) -> PolarsResult<LazyFrame>>,
}

impl Deref for Plan {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

/// The name of the column that an alias, or a column by itself, gives.
pub(super) fn output_name(expr: &Expr) -> Option<&PlSmallStr> {
    match expr {
        Expr::Alias(_, name) | Expr::Column(name) => Some(name),
        _ => None,
    }
}

fn output_names(exprs: &[Expr]) -> impl Iterator<Item = PlSmallStr> {
    exprs.iter().filter_map(output_name).cloned()
}

impl Plan {
    pub(super) fn new(step: Step, inputs: Vec<Plan>, columns: impl Into<Rc<Names>>) -> Self {
        Self(Rc::new(Node {
            step,
            inputs,
            columns: columns.into(),
            estimate: OnceCell::new(),
        }))
    }

    /// Tells this step from every other that exists.
    pub(super) fn address(&self) -> *const Node {
        Rc::as_ptr(&self.0)
    }

    /// Another step in its place, which gives the same columns.
    pub(super) fn replaced(&self, step: Step, inputs: Vec<Plan>) -> Self {
        Self::new(step, inputs, self.columns.clone())
    }

    pub(super) fn with_inputs(&self, inputs: Vec<Plan>) -> Self {
        self.replaced(self.step.clone(), inputs)
    }

    fn then(self, step: Step) -> Self {
        self.replaced(step, vec![self.clone()])
    }

    fn columns_with(&self, added: impl IntoIterator<Item = PlSmallStr>) -> Names {
        let mut columns = (*self.columns).clone();
        columns.extend(added);
        columns
    }

    /// Whether `expr` reads these columns, and no others.
    pub(super) fn computes(&self, expr: &Expr) -> bool {
        roots(expr).next().is_some() && roots(expr).all(|root| self.columns.contains(root))
    }

    /// `rows` is its height, for a frame that does not tell it.
    pub fn table(frame: LazyFrame, columns: Names, rows: Option<usize>) -> Self {
        let table = Table::new(frame, rows);
        Self::new(Step::Table(Rc::new(table)), Vec::new(), columns)
    }

    pub fn with_column(self, computed: Expr) -> Self {
        self.with_columns([computed])
    }

    /// Each expression has an alias, and reads only its own row.
    pub fn with_columns(self, computed: impl AsRef<[Expr]>) -> Self {
        let computed = computed.as_ref();
        if computed.is_empty() {
            return self;
        }
        let columns = self.columns_with(output_names(computed));
        Self::new(Step::Compute(computed.to_vec()), vec![self], columns)
    }

    /// Keeps just these columns, which are as for [`Self::with_columns`] or else plain.
    pub fn select(self, kept: impl AsRef<[Expr]>) -> Self {
        let kept = kept.as_ref();
        let computed = kept.iter().filter(|expr| !matches!(expr, Expr::Column(_)));
        let computed: Vec<_> = computed.cloned().collect();
        let columns: Names = output_names(kept).collect();
        if computed.is_empty() {
            return self.keep(columns);
        }
        Self::new(Step::Compute(computed), vec![self], columns)
    }

    pub(super) fn keep(self, columns: Names) -> Self {
        if *self.columns == columns {
            return self;
        }
        Self::new(Step::Compute(Vec::new()), vec![self], columns)
    }

    /// As [`Self::with_columns`], for expressions that read other rows too.
    pub fn with_columns_over_rows(self, computed: Vec<Expr>) -> Self {
        let reads = names(&computed);
        let adds = output_names(&computed).collect();
        self.apply(reads, adds, Names::default(), move |frame| {
            Ok(frame.with_columns(&computed))
        })
    }

    /// Any step of polars. It may follow a filter that reads only `passes`.
    pub fn apply(
        self,
        reads: Names,
        adds: Names,
        passes: Names,
        apply: impl Fn(LazyFrame) -> PolarsResult<LazyFrame> + 'static,
    ) -> Self {
        let columns = self.columns_with(adds);
        let other = Other {
            reads,
            passes,
            apply: Box::new(apply),
        };
        Self::new(Step::Other(Rc::new(other)), vec![self], columns)
    }

    pub fn column_names(&self) -> &Names {
        &self.columns
    }

    pub fn filter(self, condition: Expr) -> Self {
        self.filter_all(Conjunct::split(&condition))
    }

    /// A condition with a registered function comes after the others, and never before an earlier filter or join.
    pub fn filter_all(self, mut conjuncts: Vec<Conjunct>) -> Self {
        let late = take_late(&mut conjuncts);
        late.into_iter()
            .fold(self.passing(conjuncts), |rows, late| {
                let none = Names::default;
                rows.apply(names([&late.condition]), none(), none(), move |frame| {
                    Ok(lazy::filter(frame, late.condition.clone()))
                })
            })
    }

    /// As [`Self::filter_all`], for conditions that call no registered function.
    pub(super) fn passing(self, conjuncts: Vec<Conjunct>) -> Self {
        if conjuncts.is_empty() {
            return self;
        }
        self.then(Step::Filter(conjuncts))
    }

    /// Of columns that have one name, the first input's stays.
    pub fn inner_join(mut inputs: Vec<Plan>, mut conjuncts: Vec<Conjunct>) -> Self {
        if inputs.len() == 1 {
            return inputs.remove(0).filter_all(conjuncts);
        }
        let mut columns = Names::default();
        let without_repeats = |input: Plan| {
            let own = input.columns.iter().cloned();
            let own = own.filter(|name| columns.insert(name.clone())).collect();
            input.keep(own)
        };
        let inputs = inputs.into_iter().map(without_repeats).collect();
        let late = take_late(&mut conjuncts);
        Self::new(Step::InnerJoin(conjuncts), inputs, columns).filter_all(late)
    }

    pub fn join(self, right: Plan, mut join: Join) -> Self {
        if join.how == JoinType::Right {
            join.how = JoinType::Left;
            join.keys.iter_mut().for_each(|pair| pair.reverse());
            return right.join(self, join);
        }
        let columns = match join.how {
            JoinType::Semi | JoinType::Anti => self.columns.clone(),
            _ => self.columns_with(right.columns.iter().cloned()).into(),
        };
        Self::new(Step::Join(join), vec![self, right], columns)
    }

    /// Adds the columns of `row`, which has just one row.
    pub fn broadcast(self, row: Plan) -> Self {
        let columns = self.columns_with(row.columns.iter().cloned());
        Self::new(Step::Broadcast(Vec::new()), vec![self, row], columns)
    }

    /// The keys are plain columns, and each reduction has an alias.
    pub fn aggregate(self, keys: Vec<Expr>, reductions: Vec<Expr>) -> Self {
        let columns: Names = output_names(&keys)
            .chain(output_names(&reductions))
            .collect();
        Self::new(Step::Aggregate { keys, reductions }, vec![self], columns)
    }

    pub fn sort(self, keys: Vec<Expr>, options: SortMultipleOptions) -> Self {
        self.then(Step::Sort(keys, options))
    }

    pub fn slice(self, offset: i64, length: IdxSize) -> Self {
        self.then(Step::Slice(offset, length))
    }

    /// Each part has the columns of the first. A chain of unions is one step, however long.
    pub fn union(mut parts: Vec<Plan>) -> Self {
        let columns = parts[0].columns.clone();
        if matches!(parts[0].step, Step::Union) {
            let earlier = parts[0].inputs.clone();
            parts.splice(..1, earlier);
        }
        Self::new(Step::Union, parts, columns)
    }

    /// Its rows before a `DISTINCT`, if it ends in one.
    pub fn with_repeats(self) -> Self {
        match &self.step {
            Step::Aggregate { keys, reductions } if reductions.is_empty() && !keys.is_empty() => {
                self.inputs[0].clone().keep((*self.columns).clone())
            }
            _ => self,
        }
    }
}

fn take_late(conjuncts: &mut Vec<Conjunct>) -> Vec<Conjunct> {
    let is_late = |conjunct: &mut Conjunct| lazy::is_needed(&conjunct.condition);
    conjuncts.extract_if(.., is_late).collect()
}

impl From<DataFrame> for Plan {
    fn from(rows: DataFrame) -> Self {
        let columns = rows.get_column_names_owned().into_iter().collect();
        Self::table(rows.lazy(), columns, None)
    }
}

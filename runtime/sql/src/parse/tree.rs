//! Nodes of sqlparser's tree, with all that Spark lacks left empty.

use sqlparser::ast::helpers::attached_token::AttachedToken;
use sqlparser::ast::{
    FunctionArg, GroupByExpr, Ident, ObjectName, Query, Select, SelectFlavor, SelectItem, SetExpr,
    TableAlias, TableFactor, TableFunctionArgs, TableSampleKind, TableWithJoins,
};

const PIPED: &str = "|>";

pub fn query(body: SetExpr) -> Box<Query> {
    Box::new(Query {
        with: None,
        body: Box::new(body),
        order_by: None,
        limit_clause: None,
        fetch: None,
        locks: Vec::new(),
        for_clause: None,
        settings: None,
        format_clause: None,
        pipe_operators: Vec::new(),
    })
}

pub fn select(projection: Vec<SelectItem>) -> Box<Select> {
    Box::new(Select {
        select_token: AttachedToken::empty(),
        optimizer_hints: Vec::new(),
        distinct: None,
        select_modifiers: None,
        top: None,
        top_before_distinct: false,
        projection,
        exclude: None,
        into: None,
        from: Vec::new(),
        lateral_views: Vec::new(),
        prewhere: None,
        selection: None,
        connect_by: Vec::new(),
        group_by: GroupByExpr::Expressions(Vec::new(), Vec::new()),
        cluster_by: Vec::new(),
        distribute_by: Vec::new(),
        sort_by: Vec::new(),
        having: None,
        named_window: Vec::new(),
        qualify: None,
        window_before_qualify: false,
        value_table_mode: None,
        flavor: SelectFlavor::Standard,
    })
}

/// `FROM table`, as a query.
pub fn all_of(table: TableFactor) -> SetExpr {
    let mut all = select(Vec::new());
    all.from = vec![unjoined(table)];
    all.flavor = SelectFlavor::FromFirstNoSelect;
    SetExpr::Select(all)
}

pub fn unjoined(relation: TableFactor) -> TableWithJoins {
    TableWithJoins {
        relation,
        joins: Vec::new(),
    }
}

pub fn derived(subquery: Box<Query>, alias: Option<TableAlias>) -> TableFactor {
    TableFactor::Derived {
        lateral: false,
        subquery,
        alias,
        sample: None,
    }
}

/// The alias of a pipe operator's input, whose own tables stay in view. No text can spell it without backticks.
pub fn piped() -> Option<TableAlias> {
    Some(super::words::named(Ident::new(PIPED)))
}

pub fn is_piped(alias: &TableAlias) -> bool {
    alias.name.value == PIPED && alias.name.quote_style.is_none()
}

/// sqlparser's `EXCEPT` lists plain names, so a longer one is listed as its parts with this between them.
pub fn dot() -> Ident {
    Ident::new(".")
}

/// The names that `EXCEPT` lists, each as its parts.
pub fn paths(listed: &[Ident]) -> Vec<Vec<Ident>> {
    let runs = listed.chunk_by(|a, b| *a == dot() || *b == dot());
    runs.map(|run| run.iter().step_by(2).cloned().collect())
        .collect()
}

/// A table or, with arguments, a table function.
pub fn table(
    name: ObjectName,
    arguments: Option<Vec<FunctionArg>>,
    sample: Option<TableSampleKind>,
    alias: Option<TableAlias>,
) -> TableFactor {
    TableFactor::Table {
        name,
        alias,
        args: arguments.map(|args| TableFunctionArgs {
            args,
            settings: None,
        }),
        with_hints: Vec::new(),
        version: None,
        with_ordinality: false,
        partitions: Vec::new(),
        json_path: None,
        sample,
        index_hints: Vec::new(),
    }
}

pub fn parts(name: &ObjectName) -> Vec<Ident> {
    name.0
        .iter()
        .filter_map(|part| part.as_ident().cloned())
        .collect()
}

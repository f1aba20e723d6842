//! Mends the select list, and the clauses that polars SQL reads after it.

use std::ops::ControlFlow;

use sqlparser::ast::{
    Distinct, Expr, GroupByExpr, Ident, OrderByKind, Query, RenameSelectItem, Select, SelectItem,
    SetExpr, VisitMut, WildcardAdditionalOptions, visit_expressions_mut,
};

use super::expression::refusal;
use super::join;
use super::schemas::Schemas;
use super::{context, grouping, parse};
use crate::error::Result;

/// The name that polars gives a select item that has no alias.
pub fn output_name(expr: &Expr) -> Option<String> {
    let meta = || Some(context::expression(&expr.to_string()).ok()?.meta());
    if meta()?.has_multiple_outputs() {
        return None;
    }
    Some(meta()?.output_name().ok()?.to_string())
}

pub fn aliased(expr: Expr, name: &str) -> SelectItem {
    SelectItem::ExprWithAlias {
        expr,
        alias: parse::quoted_name(name),
    }
}

pub fn aliases(items: &[SelectItem]) -> Vec<(Ident, Expr)> {
    let aliases = items.iter().filter_map(|item| match item {
        SelectItem::ExprWithAlias { expr, alias } => Some((alias.clone(), expr.clone())),
        _ => None,
    });
    aliases.collect()
}

/// Gives each item that was mended the name that it had as `written`.
pub fn keep_names(items: &mut [SelectItem], written: &[SelectItem]) {
    for (item, written) in items.iter_mut().zip(written) {
        if let (SelectItem::UnnamedExpr(expr), SelectItem::UnnamedExpr(written)) = (&item, written)
            && expr != written
            && let Some(name) = output_name(written)
        {
            *item = aliased(expr.clone(), &name);
        }
    }
}

fn is_grouped(select: &Select) -> bool {
    !matches!(&select.group_by, GroupByExpr::Expressions(keys, _) if keys.is_empty())
}

/// polars applies what follows a `*` to the whole select list, and not at all beside `GROUP BY`.
pub fn check_wildcards(select: &Select) -> Result<()> {
    for item in &select.projection {
        let (SelectItem::Wildcard(options) | SelectItem::QualifiedWildcard(_, options)) = item
        else {
            continue;
        };
        let mut others = select.projection.iter().filter(|other| *other != item);
        let what = if is_grouped(select) && !options.to_string().is_empty() {
            "Changing `*` beside GROUP BY"
        } else if is_grouped(select) && parse::has_window(&select.projection) {
            "A window function beside `*` and GROUP BY"
        } else if swaps_names(options) {
            "Renaming a column to the name of another renamed one"
        } else if others.any(|other| is_affected(other, options)) {
            "Another item with a column that EXCLUDE, ILIKE or REPLACE changes"
        } else {
            continue;
        };
        return Err(refusal(what).at(options.wildcard_token.0.span));
    }
    Ok(())
}

fn swaps_names(options: &WildcardAdditionalOptions) -> bool {
    let Some(RenameSelectItem::Multiple(renames)) = &options.opt_rename else {
        return false;
    };
    let changes = || renames.iter().filter(|rename| rename.ident != rename.alias);
    changes().any(|rename| changes().any(|other| other.ident.value == rename.alias.value))
}

fn is_affected(item: &SelectItem, options: &WildcardAdditionalOptions) -> bool {
    use sqlparser::ast::ExcludeSelectItem::{Multiple, Single};
    let name = match item {
        SelectItem::ExprWithAlias { alias, .. } => Some(parse::name(alias)),
        SelectItem::UnnamedExpr(expr) => output_name(expr),
        _ => return false,
    };
    let excluded = match &options.opt_exclude {
        Some(Single(name)) => std::slice::from_ref(name),
        Some(Multiple(names)) => names,
        None => &[],
    };
    let excluded = excluded.iter().filter_map(|name| name.0.last()?.as_ident());
    let excepted = options.opt_except.iter();
    let excepted = excepted
        .flat_map(|list| std::iter::once(&list.first_element).chain(&list.additional_elements));
    let is_replaced = |name: &Ident| {
        let mut replaced = options.opt_replace.iter().flat_map(|list| &list.items);
        replaced.any(|new| new.column_name.value == name.value)
    };
    options.opt_ilike.is_some()
        || excluded
            .chain(excepted)
            .any(|gone| Some(parse::name(gone)) == name)
        || parse::any(
            item,
            |expr| matches!(expr, Expr::Identifier(name) if is_replaced(name)),
        )
}

/// Gives a column that `USING` merges the value of either table.
pub fn merge_columns(select: &mut Select) -> Result<()> {
    let merged = select.from.iter().flat_map(join::merged_columns);
    let merged =
        merged.map(|(name, value)| Ok((parse::quoted_name(&name), parse::expression(&value)?)));
    let merged = merged.collect::<Result<Vec<_>>>()?;
    let written = select.projection.clone();
    substitute(&mut select.projection, &merged);
    substitute(&mut select.selection, &merged);
    substitute(&mut select.group_by, &merged);
    substitute(&mut select.having, &merged);
    keep_names(&mut select.projection, &written);
    Ok(())
}

fn substitute(tree: &mut impl VisitMut, values: &[(Ident, Expr)]) {
    let _ = visit_expressions_mut(tree, |expr| {
        if let Expr::Identifier(name) = expr
            && let Some((_, value)) = values.iter().find(|(own, _)| own.value == name.value)
        {
            *expr = Expr::Nested(Box::new(value.clone()));
        }
        ControlFlow::<()>::Continue(())
    });
}

/// polars reads `ORDER BY`, `QUALIFY` and `DISTINCT ON` once the select list has replaced the tables' columns. So they
/// are computed in that list, as columns that the caller must drop. Gives their names.
pub fn hoist(query: &mut Query, schemas: &Schemas) -> Result<Vec<String>> {
    let SetExpr::Select(select) = &mut *query.body else {
        return Ok(Vec::new());
    };
    let reduces = is_grouped(select) || grouping::has_aggregate(&select.projection);
    let changes_wildcard = select.projection.iter().any(|item| match item {
        SelectItem::Wildcard(options) | SelectItem::QualifiedWildcard(_, options) => {
            options.opt_ilike.is_some()
                || options.opt_rename.is_some()
                || options.opt_replace.is_some()
        }
        _ => false,
    });
    let can_add = !reduces && !changes_wildcard && !select.projection.is_empty();
    let aliases = aliases(&select.projection);
    let mut hidden = Vec::new();
    let mut hide = |expr: &mut Expr, aliases: &[(Ident, Expr)]| {
        let name = format!("hidden {}", hidden.len());
        let mut value = std::mem::replace(expr, Expr::Identifier(parse::quoted_name(&name)));
        substitute(&mut value, aliases);
        hidden.push((name, value));
    };
    let has_distinct_on = matches!(select.distinct, Some(Distinct::On(_)));
    let is_computed = |key: &Expr| {
        // For DISTINCT ON, polars sorts again when only the select list is left.
        (has_distinct_on || !matches!(key, Expr::Identifier(_)))
            && !parse::is_constant(key)
            && !parse::calls(key, &["columns"])
            && !key.to_string().eq_ignore_ascii_case("all")
    };
    let is_distinct = select.distinct == Some(Distinct::Distinct);
    if let Some(OrderByKind::Expressions(keys)) = query.order_by.as_mut().map(|by| &mut by.kind) {
        for key in keys
            .iter_mut()
            .filter(|key| can_add && is_computed(&key.expr))
        {
            let is_selected = select.projection.iter().any(|item| {
                matches!(item, SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. } if *expr == key.expr)
            });
            if is_selected {
                hide(&mut key.expr, &[]);
            } else if !is_distinct {
                // Under DISTINCT, a value that is not selected would tell equal rows apart.
                hide(&mut key.expr, &aliases);
            }
        }
    }
    if let Some(Distinct::On(keys)) = select.distinct.as_mut().filter(|_| can_add) {
        keys.iter_mut().for_each(|key| hide(key, &aliases));
    }
    let has_window = parse::has_window(&select.projection) || parse::has_window(&select.qualify);
    if let Some(condition) = select.qualify.as_mut().filter(|_| has_window) {
        let is_plain = !parse::calls(condition, &["columns"])
            && !parse::any(condition, |expr| matches!(expr, Expr::InSubquery { .. }));
        if can_add && is_plain {
            let is_meant = |(name, value): &&(Ident, Expr)| {
                schemas.dtype(name).is_none() || parse::has_window(value)
            };
            hide(
                condition,
                &aliases.iter().filter(is_meant).cloned().collect::<Vec<_>>(),
            );
        }
    }
    // A list of nothing but constants and arrays would have one row.
    let is_array = |expr: &Expr| matches!(expr, Expr::Array(_));
    let is_value = |item: &SelectItem| {
        matches!(
            item,
            SelectItem::UnnamedExpr(_) | SelectItem::ExprWithAlias { .. }
        )
    };
    if can_add
        && !is_distinct
        && !select.from.is_empty()
        && select.projection.iter().all(is_value)
        && parse::is_constant(&select.projection)
        && parse::any(&select.projection, is_array)
    {
        hide(&mut parse::expression("row_number()")?, &[]);
    }
    let items = hidden
        .iter()
        .map(|(name, value)| aliased(value.clone(), name));
    select.projection.extend(items);
    Ok(hidden.into_iter().map(|(name, _)| name).collect())
}

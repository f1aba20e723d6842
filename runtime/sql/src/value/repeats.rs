//! Keeps an expression's size in step with its text, where polars would copy a value for each use of it.

use polars::prelude::*;

use super::{Type, Typed, lazy};

/// A value of no more nodes is copied, which leaves it open to polars' own rules.
const MAX_COPIED_NODES: usize = 40;
/// Each large operand is sought throughout the expression.
const MAX_LARGE_OPERANDS: usize = 8;

pub fn is_large(expr: &Expr) -> bool {
    expr.into_iter().nth(MAX_COPIED_NODES).is_some()
}

/// The column by which one of [`in_turn`]'s expressions reads the one before it.
pub fn previous(ty: Type) -> Typed {
    Typed::column(&"previous#".into(), ty)
}

/// Computes each expression in turn as the column [`previous`], and gives the last. To polars it is one call.
pub fn in_turn(inputs: Vec<(PlSmallStr, Expr)>, steps: Vec<Expr>, ty: Type) -> Typed {
    let is_lazy = steps.iter().any(lazy::is_needed);
    let output = PlSmallStr::from("previous#");
    let mut inputs = PlIndexMap::from_iter(inputs);
    for name in crate::plan::names(&steps) {
        if name != output {
            inputs.entry(name.clone()).or_insert(Expr::Column(name));
        }
    }
    if inputs.is_empty() {
        inputs.insert("row#".into(), lit(true));
    }
    let (names, inputs): (Vec<_>, Vec<_>) = inputs.into_iter().unzip();
    let compute = move |columns: &mut [Column]| {
        let named = columns.iter().zip(&names);
        let named = named.map(|(column, name)| column.clone().with_name(name.clone()));
        let mut rows =
            DataFrame::new_with_broadcast(super::column::height(columns), named.collect())?;
        for step in &steps {
            rows = rows
                .lazy()
                .with_column(step.clone().alias(output.clone()))
                .collect()?;
        }
        Ok(rows
            .drop_in_place(&output)?
            .with_name(columns[0].name().clone()))
    };
    let dtype = ty.dtype();
    let call = map_multiple(compute, inputs, move |_, fields| {
        Ok(Field::new(fields[0].name.clone(), dtype.clone()))
    });
    Typed::new(if is_lazy { lazy::mark(call) } else { call }, ty)
}

/// The same value, in which each large operand that it repeats is computed once.
pub fn named_once<'o>(value: Typed, operands: impl Iterator<Item = &'o Typed>) -> Typed {
    let mut large: Vec<&Expr> = Vec::new();
    for (place, operand) in operands.enumerate() {
        // Only the first operand is computed for every row in any case.
        if is_large(&operand.expr)
            && !large.contains(&&operand.expr)
            && (place == 0 || !lazy::is_needed(&operand.expr))
        {
            large.push(&operand.expr);
        }
        if large.len() > MAX_LARGE_OPERANDS {
            return value;
        }
    }
    if large.is_empty() || uses(&value.expr, &large).iter().all(|uses| *uses < 2) {
        return value;
    }
    let name = |place: usize| PlSmallStr::from(format!("operand#{place}"));
    let mut template = value.expr;
    // The larger first, since it may hold the smaller.
    large.sort_by_cached_key(|operand| std::cmp::Reverse(operand.into_iter().count()));
    for (place, operand) in large.iter().enumerate() {
        template = template.map_expr(|part| match part == **operand {
            true => Expr::Column(name(place)),
            false => part,
        });
    }
    let inputs = large.into_iter().cloned().enumerate();
    let inputs = inputs.map(|(place, operand)| (name(place), operand));
    in_turn(inputs.collect(), vec![template], value.ty)
}

/// How often `expr` holds each of `operands`.
fn uses(expr: &Expr, operands: &[&Expr]) -> Vec<usize> {
    let mut uses = vec![0; operands.len()];
    let mut pending = vec![expr];
    while let Some(part) = pending.pop() {
        match operands.iter().position(|operand| *operand == part) {
            Some(place) => uses[place] += 1,
            None => {
                let mut children = Default::default();
                part.nodes(&mut children);
                pending.extend(children.iter());
            }
        }
    }
    uses
}

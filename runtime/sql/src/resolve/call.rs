//! Function calls: scalar, aggregate, higher-order and random ones, and those that make rows.

use sqlparser::ast::{
    self, DuplicateTreatment, Expr, FunctionArg, FunctionArgExpr, FunctionArguments, Ident,
    NullTreatment, Spanned,
};

use super::{Clause, Planner, Resolved, Resolver, joined_names, literal, naming, refuse, values};
use crate::error::{Error, Result, bail};
use crate::function::aggregation::Aggregation;
use crate::function::generator::Generated;
use crate::function::json_path::{self, Step};
use crate::function::lambda::Lambda;
use crate::function::{self, Body, Function, LambdaBuilder};
use crate::lower::aggregate::Reducer;
use crate::lower::{self, Attribute, row_positions};
use crate::parse::dialect::{INTERVAL, PATH};
use crate::value::compare::{combine, condition};
use crate::value::{Datum, Type, Typed};

pub fn listed(call: &ast::Function) -> &[FunctionArg] {
    if let FunctionArguments::List(list) = &call.args {
        &list.args
    } else {
        &[]
    }
}

pub fn plain_argument(argument: &FunctionArg) -> Result<&Expr> {
    match argument {
        FunctionArg::Unnamed(FunctionArgExpr::Expr(expr)) => Ok(expr),
        FunctionArg::Named {
            name,
            arg: FunctionArgExpr::Expr(expr),
            ..
        } if ["collection", "input"].contains(&name.value.as_str()) => Ok(expr),
        other => Err(Error::unsupported(format!("The argument `{other}`"))),
    }
}

pub fn plain_arguments(call: &ast::Function) -> Result<Vec<&Expr>> {
    listed(call).iter().map(plain_argument).collect()
}

pub fn is_distinct(call: &ast::Function) -> bool {
    matches!(&call.args, FunctionArguments::List(list) if list.duplicate_treatment == Some(DuplicateTreatment::Distinct))
}

/// The function's name in lower case.
pub fn name_of(call: &ast::Function) -> String {
    call.name
        .0
        .iter()
        .filter_map(|part| Some(part.as_ident()?.value.to_lowercase()))
        .collect::<Vec<_>>()
        .join(".")
}

/// Casts the arguments to what the function takes, and adds its defaults.
fn conform(function: &Function, name: &str, mut parts: Vec<Resolved>) -> Result<Vec<Resolved>> {
    for (index, value) in function
        .conform(name, values(&parts))?
        .into_iter()
        .enumerate()
    {
        match parts.get_mut(index) {
            Some(part) => part.value = value,
            None => parts.push(literal::resolved(value.constant.into(), value.ty)?),
        }
    }
    Ok(parts)
}

pub(super) fn named_call(
    function: &Function,
    name: &str,
    parts: &[Resolved],
    value: Typed,
) -> Resolved {
    let arguments: Vec<_> = parts.iter().map(|part| part.name.as_str()).collect();
    let title = match (name, &value.ty, parts.first().map(|first| &first.value.ty)) {
        ("from_json", Type::Map(..), _) => "entries".into(),
        ("to_char" | "to_varchar", _, Some(Type::Date | Type::Timestamp)) => {
            naming::call_name("date_format", &arguments)
        }
        _ => naming::call_name(name, &arguments),
    };
    Resolved::new(function.names, title, parts, value)
}

impl Resolver<'_, '_> {
    pub(super) fn function(&mut self, call: &ast::Function) -> Result<Resolved> {
        let name = name_of(call);
        let has_clauses =
            matches!(&call.args, FunctionArguments::List(list) if !list.clauses.is_empty());
        refuse(&[
            (has_clauses, "A clause within a function's brackets"),
            (
                call.parameters != FunctionArguments::None,
                "A second list of arguments",
            ),
        ])?;
        match name.as_str() {
            INTERVAL => return literal::interval(&self.expressions(plain_arguments(call)?)?),
            PATH => return self.path(&plain_arguments(call)?),
            "grouping" | "grouping_id" => {
                return self.grouping_function(&name, &plain_arguments(call)?);
            }
            _ => {}
        }
        if let Some(own) = self
            .planner
            .catalog
            .function(&name)
            .filter(|_| !self.planner.is_permanent)
        {
            refuse(&[(
                call.over.is_some() || call.filter.is_some() || is_distinct(call),
                "A Rust function as an aggregate",
            )])?;
            let parts = self.expressions(plain_arguments(call)?)?;
            let value = function::registered::call(&name, own, &values(&parts))?;
            return Ok(Resolved::new(
                ("registered", &name),
                format!("{name}({})", joined_names(&parts)),
                &parts,
                value,
            ));
        }
        if let Some(resolved) = self
            .sql_call(call)
            .map_err(|error| error.at(call.name.span()))?
        {
            return Ok(resolved);
        }
        let function = function::require(&name)?;
        if let Some(window) = &call.over {
            return self.window_call(function, &name, call, window);
        }
        if !matches!(function.body(), Body::Aggregate(_) | Body::Ordered(_)) {
            let modifiers = call.filter.is_some()
                || is_distinct(call)
                || call.null_treatment.is_some()
                || !call.within_group.is_empty();
            refuse(&[(
                modifiers,
                &format!("DISTINCT, FILTER or IGNORE NULLS on `{name}`"),
            )])?;
        }
        match function.body() {
            Body::Aggregate(_) | Body::Ordered(_) => self.aggregate(function, &name, call),
            Body::Window(_) => bail!("`{name}` needs an OVER clause."),
            Body::Generator(_) => {
                bail!(
                    "`{name}` makes rows, so it must stand alone in the select list, or in a LATERAL VIEW."
                )
            }
            Body::Lambda(build) => self.higher_order(function, &name, call, build),
            Body::Random(build) => {
                let parts = self.arguments(function, &name, call)?;
                let value = build(Typed::new(row_positions(), Type::Long), &values(&parts))?;
                // Computed once as a column, so that each use of an alias for it sees the same value.
                let column = Attribute::new(&name, value.ty.clone());
                let computed = column.from(&value);
                self.add_step(|_, frame| Ok(frame.with_columns_over_rows(vec![computed])));
                let resolved = named_call(function, &name, &parts, column.value);
                Ok(Resolved::new(
                    call.name.span(),
                    resolved.name.clone(),
                    &parts,
                    resolved.value,
                ))
            }
            Body::TimeWindow(build) | Body::Session(build) => {
                self.time_window(function, call, build)
            }
            Body::FileName => self.file_name(function, call),
            Body::Scalar(_) => {
                let parts = self.arguments(function, &name, call)?;
                let mut value = function.apply(&values(&parts))?;
                if let ("arrays_zip", Type::Struct(fields)) = (name.as_str(), value.ty.item()) {
                    // Its fields are named after the columns that it zips.
                    let named = fields
                        .into_iter()
                        .zip(plain_arguments(call)?)
                        .map(|((place, ty), array)| (naming::own_name(array).unwrap_or(place), ty));
                    value = value.cast(&Type::Struct(named.collect()).array())?;
                }
                Ok(named_call(function, &name, &parts, value))
            }
        }
    }

    pub(super) fn scalar_call<'e>(
        &mut self,
        name: &str,
        arguments: impl IntoIterator<Item = &'e Expr>,
    ) -> Result<Resolved> {
        let function = function::require(name)?;
        let parts = conform(function, name, self.expressions(arguments)?)?;
        Ok(named_call(
            function,
            name,
            &parts,
            function.apply(&values(&parts))?,
        ))
    }

    /// The functions that need no brackets, and the window of time, when no column has their name.
    pub(super) fn bare_function(&mut self, parts: &[Ident]) -> Option<Result<Resolved>> {
        const BARE: [&str; 7] = [
            "current_date",
            "current_time",
            "current_timestamp",
            "current_user",
            "localtime",
            "session_user",
            "user",
        ];
        let (first, fields) = parts.split_first()?;
        let name = first.value.to_lowercase();
        if let Some(window) = self.time_window_named(&name) {
            return Some(
                fields
                    .iter()
                    .try_fold(window, |of, field| self.field(of, field)),
            );
        }
        (fields.is_empty() && BARE.contains(&name.as_str())).then(|| self.scalar_call(&name, []))
    }

    /// `value:a[0]`, given the value and then each key or index.
    fn path(&mut self, arguments: &[&Expr]) -> Result<Resolved> {
        let parts = self.expressions(arguments.iter().copied())?;
        let step = |part: &Resolved| match &part.value.constant {
            Some(Datum::Text(key)) => Ok(Step::Key(key.to_string())),
            Some(Datum::Int(index @ 0..)) => Ok(Step::Index(*index as usize)),
            _ => bail!("`{}` is neither a key nor an index.", part.name),
        };
        let steps = parts[1..].iter().map(step).collect::<Result<_>>()?;
        let value = json_path::extract(&parts[0].value, steps)?;
        let last_key = parts
            .iter()
            .rfind(|part| part.value.ty == Type::String)
            .unwrap_or(&parts[0]);
        Ok(Resolved::new(PATH, last_key.name.clone(), &parts, value))
    }

    fn file_name(&mut self, function: &Function, call: &ast::Function) -> Result<Resolved> {
        self.arguments(function, function.name(), call)?;
        let column = Attribute::new("file", Type::String);
        let id = column.id.clone();
        let step = move |_: &mut Planner, frame| lower::with_file_names(frame, id);
        self.early_steps.push(Box::new(step));
        Ok(Resolved {
            loose: Some(Ident::with_span(call.name.span(), "input_file_name()")),
            ..named_call(function, function.name(), &[], column.value)
        })
    }

    pub(super) fn arguments(
        &mut self,
        function: &Function,
        name: &str,
        call: &ast::Function,
    ) -> Result<Vec<Resolved>> {
        let mut parts = Vec::new();
        for argument in listed(call) {
            match argument {
                FunctionArg::Unnamed(FunctionArgExpr::Wildcard)
                    if name == "count" && !is_distinct(call) =>
                {
                    parts.push(literal::number("1")?)
                }
                FunctionArg::Unnamed(FunctionArgExpr::Wildcard) => {
                    parts.extend(self.star(None, &[])?)
                }
                FunctionArg::Unnamed(FunctionArgExpr::QualifiedWildcard(table)) => {
                    parts.extend(self.star(Some(table), &[])?)
                }
                FunctionArg::Unnamed(FunctionArgExpr::Expr(Expr::Identifier(unit)))
                    if parts.is_empty() && function.starts_with_unit(listed(call).len()) =>
                {
                    parts.push(literal::resolved(unit.value.as_str().into(), Type::String)?);
                }
                _ => parts.push(self.expression(plain_argument(argument)?)?),
            }
        }
        conform(function, name, parts)
    }

    fn aggregate(
        &mut self,
        function: &Function,
        name: &str,
        call: &ast::Function,
    ) -> Result<Resolved> {
        if let Some(outer) = self.outer_aggregate(call) {
            return outer;
        }
        if let Clause::Early(place) = self.clause {
            bail!(
                "The aggregate `{name}` cannot be used in {place}.{}",
                if place == "WHERE" { " Use HAVING." } else { "" }
            );
        }
        let mut reducer = std::mem::take(&mut self.reducer);
        let resolved = self.within(Clause::Early("another aggregate"), |this| {
            this.reduce(function, name, call, &mut reducer)
        });
        self.reducer = reducer;
        let resolved = resolved?;
        let value = self
            .known_aggregates
            .entry(resolved.key)
            .or_insert(resolved.value)
            .clone();
        Ok(Resolved {
            value,
            loose: None,
            has_aggregate: true,
            ..resolved
        })
    }

    /// Adds an aggregate function's reductions to `reducer`.
    pub(super) fn reduce(
        &mut self,
        function: &Function,
        name: &str,
        call: &ast::Function,
        reducer: &mut Reducer,
    ) -> Result<Resolved> {
        let (Body::Aggregate(build) | Body::Ordered(build)) = function.body() else {
            bail!("`{name}` is neither an aggregate nor a window function.")
        };
        let parts = self.arguments(function, name, call)?;
        let own_filter = call
            .filter
            .as_ref()
            .map(|filter| self.expression(filter))
            .transpose()?;
        let filters: Vec<_> = own_filter
            .iter()
            .chain(&self.aggregate_filter)
            .cloned()
            .collect();
        let conditions = filters
            .iter()
            .map(|filter| condition(&filter.value))
            .collect::<Result<Vec<_>>>()?;
        let (order_parts, order): (Vec<_>, Vec<_>) =
            self.sort_keys(&call.within_group)?.into_iter().unzip();
        refuse(&[(
            !order.is_empty() && !matches!(function.body(), Body::Ordered(_)),
            &format!("WITHIN GROUP on `{name}`"),
        )])?;
        let (distinct, skip_nulls) = (
            is_distinct(call),
            call.null_treatment == Some(NullTreatment::IgnoreNulls),
        );
        let filter =
            (!conditions.is_empty()).then(|| combine(&conditions, polars::prelude::Operator::And));
        let directions: Vec<_> = order
            .iter()
            .map(|key| (key.descending, key.nulls_last))
            .collect();
        let value = build(
            &mut Aggregation {
                reducer,
                distinct,
                filter,
                skip_nulls,
                order,
            },
            &values(&parts),
        )?;
        let mut title = if distinct {
            format!("{name}(DISTINCT {})", joined_names(&parts))
        } else {
            named_call(function, name, &parts, value.clone()).name
        };
        let directed =
            order_parts
                .iter()
                .zip(&directions)
                .map(|(part, (descending, nulls_last))| {
                    match (function.name() == "listagg", descending) {
                        (true, _) => naming::sort_name(&part.name, *descending, *nulls_last),
                        // Spark's name for `mode` gives the direction that was not asked for.
                        (false, _) if *descending != (function.name() == "mode") => {
                            format!("{} DESC", part.name)
                        }
                        (false, _) => part.name.clone(),
                    }
                });
        title.extend((!directions.is_empty()).then(|| {
            format!(
                " WITHIN GROUP (ORDER BY {})",
                directed.collect::<Vec<_>>().join(", ")
            )
        }));
        title.extend(own_filter.map(|filter| format!(" FILTER (WHERE {})", filter.name)));
        Ok(Resolved::new(
            (
                function.names,
                distinct,
                skip_nulls,
                parts.len(),
                directions,
            ),
            title,
            &[parts, filters, order_parts].concat(),
            value,
        ))
    }

    fn higher_order(
        &mut self,
        function: &Function,
        name: &str,
        call: &ast::Function,
        build: LambdaBuilder,
    ) -> Result<Resolved> {
        let (lambdas, plain): (Vec<_>, Vec<_>) = plain_arguments(call)?
            .into_iter()
            .partition(|argument| matches!(argument, Expr::Lambda(_)));
        let mut parts = conform(function, name, self.expressions(plain)?)?;
        let (arguments, mut lambdas) = (values(&parts), lambdas.into_iter());
        let mut next = |types: &[Type]| {
            let Some(Expr::Lambda(lambda)) = lambdas.next() else {
                return Ok(None);
            };
            if lambda.params.len() > types.len() {
                bail!(
                    "This lambda of `{name}` takes at most {} parameter(s).",
                    types.len()
                );
            }
            let parameters: Vec<_> = lambda
                .params
                .iter()
                .zip(types)
                .map(|(parameter, ty)| Attribute::new(&parameter.name.value, ty.clone()))
                .collect();
            let outer = self.lambda_parameters.len();
            self.lambda_parameters.extend(parameters.iter().cloned());
            let body = self.expression(&lambda.body);
            self.lambda_parameters.truncate(outer);
            let body = body?;
            let title = format!(
                "lambdafunction({}{})",
                body.name,
                ", namedlambdavariable()".repeat(parameters.len())
            );
            parts.push(Resolved {
                name: title,
                ..body.clone()
            });
            Ok(Some(Lambda::new(parameters, body.value)))
        };
        let value = build(&mut next, &arguments)?;
        if lambdas.next().is_some() {
            bail!("`{name}` was given too many lambdas.");
        }
        Ok(named_call(function, name, &parts, value))
    }

    /// The rows that `expr` makes, if it is a call such as `explode(…)`.
    pub(super) fn generator(&mut self, expr: &Expr) -> Result<Option<(Generated, Vec<Resolved>)>> {
        let Expr::Function(call) = expr else {
            return Ok(None);
        };
        let name = name_of(call);
        let Some(function) = function::find(&name) else {
            return Ok(None);
        };
        let Body::Generator(build) = function.body() else {
            return Ok(None);
        };
        let generated = self.arguments(function, &name, call).and_then(|parts| {
            Ok(Some((
                Generated {
                    is_outer: name.ends_with("_outer"),
                    ..build(&values(&parts))?
                },
                parts,
            )))
        });
        generated.map_err(|error| error.at(call.name.span()))
    }
}

//! The variables that `DECLARE` makes, and a table function's parameters. A column of the same name hides either.

use oxbook_data::catalog::Catalog;
use serde::{Deserialize, Serialize};
use sqlparser::ast::Ident;

use super::{Resolved, Resolver, names};
use crate::error::{Error, Result};
use crate::parse::statement::session::variable_name;
use crate::parse::{spell, type_or_schema};
use crate::value::{Datum, Type, Typed};

#[derive(Serialize, Deserialize)]
pub struct Variable {
    ty: String,
    pub value: Datum,
    pub default: Datum,
}

impl Variable {
    pub fn new(value: Datum, ty: &Type) -> Result<Self> {
        let variable = Self {
            ty: spell(ty),
            default: value.clone(),
            value,
        };
        let unknown = |_| Error::new(format!("A variable cannot be {ty}. Cast its value."));
        variable.ty().map(|_| variable).map_err(unknown)
    }

    pub fn find(name: &str, catalog: &Catalog) -> Result<Option<Self>> {
        let bytes = catalog.session.variables.get(&name.to_lowercase());
        let variable = bytes.map(|bytes| rmp_serde::from_slice(bytes)).transpose();
        variable.map_err(|why| Error::new(format!("The variable `{name}` cannot be read: {why}.")))
    }

    pub fn encode(&self) -> Result<Vec<u8>> {
        rmp_serde::to_vec(self)
            .map_err(|why| Error::new(format!("The value cannot be kept: {why}.")))
    }

    pub fn ty(&self) -> Result<Type> {
        type_or_schema(&self.ty)
    }
}

impl Resolver<'_, '_> {
    pub(super) fn variable(&self, parts: &[Ident]) -> Result<Option<Resolved>> {
        let declared = |used: usize| {
            let name = variable_name(parts.get(..used)?).filter(|_| !self.planner.is_permanent)?;
            let variable = Variable::find(&name.value, self.planner.catalog).transpose()?;
            Some(variable.and_then(|own| Ok((Typed::literal(own.value.clone(), own.ty()?)?, used))))
        };
        let found = match names::find(&self.planner.arguments, parts)? {
            Some((argument, used)) => Some((argument.value.clone(), used)),
            None => [3, 2, 1].into_iter().find_map(declared).transpose()?,
        };
        let Some((value, used)) = found else {
            return Ok(None);
        };
        let name = &parts[used - 1].value;
        let whole = Resolved::new(("variable", name.to_lowercase()), name.clone(), &[], value);
        parts[used..]
            .iter()
            .try_fold(whole, |of, field| self.field(of, field))
            .map(Some)
    }
}

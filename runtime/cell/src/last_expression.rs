//! Chooses how to show a last expression by its type. Method lookup tries each trait in turn as it adds references.
//!
//! The runtime adds a trait for `&&Last`, which shows frames, plots and models.

use std::fmt::{self, Debug};

use crate::Cell;

#[macro_export]
macro_rules! show {
    ($cell:ident, $value:ident) => {{
        use $crate::last_expression::{AsDebug, AsNothing, AsTypeName, WithoutEvcxrDisplay};
        if $crate::last_expression::is_absent(&$value.evcxr_display()) {
            (&&&&$crate::last_expression::Last($value)).__show($cell);
        }
    }};
}

pub struct Last<'a, T: ?Sized>(pub &'a T);
pub struct Absent;

pub trait WithoutEvcxrDisplay {
    fn evcxr_display(&self) -> Absent {
        Absent
    }
}

impl<T: ?Sized> WithoutEvcxrDisplay for &T {}

pub fn is_absent<T>(_: &T) -> bool {
    typeid::of::<T>() == typeid::of::<Absent>()
}

pub trait AsNothing {
    fn __show(&self, _: &mut Cell) {}
}

impl AsNothing for &&&Last<'_, ()> {}

pub trait AsDebug {
    fn __show(&self, cell: &mut Cell);
}

impl<T: Debug + ?Sized> AsDebug for &Last<'_, T> {
    fn __show(&self, cell: &mut Cell) {
        show_debug(&self.0, cell);
    }
}

fn show_debug(value: &dyn Debug, cell: &mut Cell) {
    let format = cell.format;
    cell.host
        .show(format_args!("{}", fmt::from_fn(|out| format(value, out))));
}

pub trait AsTypeName {
    fn __show(&self, cell: &mut Cell);
}

impl<T: ?Sized> AsTypeName for Last<'_, T> {
    fn __show(&self, cell: &mut Cell) {
        cell.host.show(format_args!(
            "<{}, which does not implement Debug>",
            std::any::type_name::<T>()
        ));
    }
}

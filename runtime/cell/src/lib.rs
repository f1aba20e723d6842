//! The hooks that the kernel's generated code calls. They are no part of the public API.
//!
//! A cell that needs nothing else is compiled against this crate alone, which spares rustc reading polars' metadata.
//! Such a cell holds its own copy, so nothing here may keep state.

pub mod closure;
pub mod last_expression;
mod named;
mod timing;

use std::any::{Any, TypeId};
use std::fmt::{self, Debug, Display};
use std::panic::Location;
use std::pin::Pin;
use std::str::FromStr;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};

pub use named::Named;
pub use timing::duration;

pub type Body<'a> = Box<dyn FnOnce(&mut Cell) -> Result<(), Stop> + 'a>;

/// The worker's side. Where a variable is missing or has another type, it unwinds.
pub trait Host {
    fn take(&mut self, name: &str, id: TypeId) -> Box<dyn Any>;
    fn held(&self, name: &str, id: TypeId) -> &dyn Any;
    fn restore(&mut self, name: &str, value: Box<dyn Any>);
    fn keep(&mut self, name: &str, value: Box<dyn Any>);
    /// Shows a variable's present value to SQL.
    fn offer(&mut self, value: Named);
    /// The same, for one that a `let` has just bound.
    fn bind(&mut self, value: Named, is_mutable: bool);
    /// Saves the present state of a `mut` frame that was lent.
    fn checkpoint(&mut self, frame: Named);
    fn define_constant(&mut self, value: Named);
    /// Runs the cell's statements, and catches whatever stops them.
    fn run(&mut self, body: Body);
    /// Says that the cell has succeeded, and where it ended.
    fn leave_by(&mut self, exit: usize);
    fn show(&mut self, text: fmt::Arguments);
}

/// A running cell's access to the variables.
pub struct Cell<'a> {
    pub host: &'a mut dyn Host,
    /// Writes a last expression, as `:fmt` asks.
    pub format: fn(&dyn Debug, &mut fmt::Formatter) -> fmt::Result,
}

// The generic methods are compiled anew into every cell, so they do as little as they can.
impl<'a> Cell<'a> {
    pub fn new(host: &'a mut dyn Host) -> Self {
        Self {
            host,
            format: |value, out| write!(out, "{value:?}"),
        }
    }

    pub fn take<T: 'static>(&mut self, name: &str) -> T {
        // SAFETY: the host has checked the type.
        unsafe { *Box::from_raw(Box::into_raw(self.host.take(name, TypeId::of::<T>())).cast()) }
    }

    pub fn lend<T: Clone + 'static>(&mut self, name: &str) -> T {
        // SAFETY: the host has checked the type.
        unsafe { &*std::ptr::from_ref(self.host.held(name, TypeId::of::<T>())).cast::<T>() }.clone()
    }

    pub fn restore<T: 'static>(&mut self, name: &str, value: T) {
        self.host.restore(name, Box::new(value));
    }

    pub fn keep<T: 'static>(&mut self, name: &str, value: T) {
        self.host.keep(name, Box::new(value));
    }
}

/// Exports a cell's entry. From a macro, it does not offend a cell's `#![forbid(unsafe_code)]`.
#[macro_export]
macro_rules! export {
    ($symbol:literal, $entry:ident) => {
        #[unsafe(export_name = $symbol)]
        pub fn __export(cell: &mut $crate::Cell) {
            $entry(cell)
        }
    };
}

/// Gives a variable's number in the type of the literal `_like`, if that has the same digits.
pub fn convert<T: FromStr + Display>(
    name: &str,
    number: &dyn Display,
    _like: T,
) -> Result<T, String> {
    let digits = number.to_string();
    let converted = digits
        .parse()
        .ok()
        .filter(|own: &T| own.to_string() == digits);
    let wanted = std::any::type_name::<T>();
    converted.ok_or_else(|| format!("`{name}` is used as a `{wanted}`, which cannot hold {digits}"))
}

/// The type of a variable that is gone. Declaring it keeps an older item from taking its name.
pub enum Gone {}

/// The error that a `?` ended the cell with.
pub struct Stop(pub Box<Stopped>);

pub struct Stopped {
    pub message: String,
    pub location: &'static Location<'static>,
}

impl<E: Display> From<E> for Stop {
    #[track_caller]
    fn from(error: E) -> Self {
        Self::new(&error, Location::caller())
    }
}

impl Stop {
    fn new(error: &dyn Display, location: &'static Location<'static>) -> Self {
        Self(Box::new(Stopped {
            message: format!("{error:#}"),
            location,
        }))
    }
}

/// Runs a cell that awaits, but that has no crate with an executor of its own.
pub fn block_on(mut cell: Pin<&mut dyn Future<Output = Result<(), Stop>>>) -> Result<(), Stop> {
    struct Unpark(std::thread::Thread);
    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }
    let waker = Waker::from(Arc::new(Unpark(std::thread::current())));
    loop {
        match cell.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(outcome) => return outcome,
            Poll::Pending => std::thread::park(),
        }
    }
}

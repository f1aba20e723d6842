//! The notebook's Rust variables, and the hooks through which a compiled cell reaches them.

use std::any::{Any, TypeId};
use std::collections::{BTreeSet, HashMap};
use std::ffi::c_void;
use std::path::Path;

use oxbook_cell::{Body, Cell, Host, Named};
use oxbook_data::catalog::Variable;
use oxbook_wire::{CELL_ENTRY, Failure, LOAD_ERROR};
use polars::prelude::{DataFrame, LazyFrame};

use super::parameters::for_sql;
use super::{catalog, failure, library};

type Values = HashMap<String, Box<dyn Any>>;

#[derive(Default)]
pub struct Variables(Values);

impl Variables {
    /// Binds or forgets a variable, for Rust and for SQL, and gives its earlier value.
    pub fn set(&mut self, name: &str, value: Option<Box<dyn Any>>) -> Option<Box<dyn Any>> {
        let earlier = match value {
            Some(value) => self.0.insert(name.into(), value),
            None => self.0.remove(name),
        };
        self.publish(name);
        earlier
    }

    pub fn get(&self, name: &str) -> Option<&dyn Any> {
        self.0.get(name).map(|value| &**value)
    }

    pub fn is_lazy(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value.is::<LazyFrame>())
    }

    pub fn forget(&mut self, names: &[String]) {
        self.set_all(names.iter().map(|name| (name.clone(), None)));
    }

    fn publish(&self, name: &str) {
        let variable = self
            .get(name)
            .and_then(|value| for_sql(&Named::of_any(value)));
        catalog().set_variable(name, variable);
    }

    /// The old values are dropped last, so that a `Drop` that panics cannot leave the work half done.
    fn set_all(&mut self, values: impl Iterator<Item = (String, Option<Box<dyn Any>>)>) {
        let replaced: Vec<_> = values.map(|(name, value)| self.set(&name, value)).collect();
        for value in replaced {
            if let Err(why) = failure::catch(|| {
                drop(value);
                Ok(())
            }) {
                eprintln!(
                    "An earlier value panicked as it was dropped: {}",
                    why.message
                );
            }
        }
    }

    /// Runs a cell, and gives the exit that it left by. Its new variables count only if it has one.
    pub fn run_cell(&mut self, path: &Path, has_statics: bool) -> Result<Option<usize>, Failure> {
        let entry = library::load(path, CELL_ENTRY, has_statics)
            .map_err(|why| Failure::new(LOAD_ERROR, format!("cannot load the cell: {why}")))?;
        // The mapping is enough from here on, and a long notebook should not fill the disk.
        let _ = std::fs::remove_file(path);
        // SAFETY: the kernel compiled the entry with this signature.
        let entry = unsafe { std::mem::transmute::<*mut c_void, fn(&mut Cell)>(entry) };
        let mut cell = Running {
            held: std::mem::take(&mut self.0),
            new: Values::new(),
            touched: BTreeSet::new(),
            exit: None,
            outcome: Ok(()),
        };
        let ran = failure::catch(|| {
            entry(&mut Cell::new(&mut cell));
            Ok(())
        });
        self.0 = cell.held;
        cell.touched.iter().for_each(|name| self.publish(name));
        ran.and(cell.outcome)?;
        if cell.exit.is_some() {
            let new = cell.new.into_iter();
            self.set_all(new.map(|(name, value)| (name, Some(value))));
        }
        Ok(cell.exit)
    }
}

/// The variables while a cell runs.
struct Running {
    held: Values,
    new: Values,
    /// The names whose entry in the catalog may no longer match `held`.
    touched: BTreeSet<String>,
    exit: Option<usize>,
    outcome: Result<(), Failure>,
}

impl Host for Running {
    fn take(&mut self, name: &str, id: TypeId) -> Box<dyn Any> {
        self.touched.insert(name.into());
        self.held
            .remove(name)
            .filter(|value| (**value).type_id() == id)
            .unwrap_or_else(|| lost(name))
    }

    fn held(&self, name: &str, id: TypeId) -> &dyn Any {
        &**self
            .held
            .get(name)
            .filter(|value| (***value).type_id() == id)
            .unwrap_or_else(|| lost(name))
    }

    fn restore(&mut self, name: &str, value: Box<dyn Any>) {
        self.held.insert(name.into(), value);
    }

    fn keep(&mut self, name: &str, value: Box<dyn Any>) {
        self.new.insert(name.into(), value);
    }

    fn offer(&mut self, value: Named) {
        self.touched.insert(value.name.into());
        catalog().set_variable(value.name, for_sql(&value));
    }

    fn bind(&mut self, value: Named, is_mutable: bool) {
        // An immutable frame is kept from here on, in case the cell goes on to move it.
        match clone_frame(&value).filter(|_| !is_mutable) {
            Some(frame) => self.new.insert(value.name.into(), frame),
            None => self.new.remove(value.name),
        };
        self.offer(value);
    }

    fn checkpoint(&mut self, frame: Named) {
        self.held
            .extend(clone_frame(&frame).map(|clone| (frame.name.into(), clone)));
        self.offer(frame);
    }

    fn define_constant(&mut self, value: Named) {
        let parameter = match for_sql(&value) {
            Some(Variable::Parameter(parameter)) => Some(parameter),
            _ => None,
        };
        catalog().set_constant(value.name, parameter);
    }

    fn run(&mut self, body: Body) {
        self.outcome =
            failure::catch(|| body(&mut Cell::new(self)).map_err(failure::of_question_mark));
    }

    fn leave_by(&mut self, exit: usize) {
        self.exit = Some(exit);
    }

    fn show(&mut self, text: std::fmt::Arguments) {
        crate::display::show_text(text);
    }
}

fn clone_frame(value: &Named) -> Option<Box<dyn Any>> {
    // SAFETY: a frame holds no borrow.
    let (rows, plan) = unsafe { (value.get::<DataFrame>(), value.get::<LazyFrame>()) };
    match (rows, plan) {
        (Some(rows), _) => Some(Box::new(rows.clone())),
        (_, Some(plan)) => Some(Box::new(plan.clone())),
        _ => None,
    }
}

fn lost(name: &str) -> ! {
    failure::stop(Failure::new(
        "Error",
        format!("`{name}` is gone, or its type has changed. Run its cell again"),
    ))
}

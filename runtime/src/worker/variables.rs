//! The notebook's Rust variables, and the hooks through which a compiled cell reaches them.

use std::any::{Any, TypeId};
use std::collections::{BTreeSet, HashMap};
use std::ffi::{CStr, CString, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use oxbook_cell::{Body, Cell, Host};
use oxbook_data::catalog::{Parameter, Variable};
use oxbook_wire::{CELL_ENTRY, Failure};
use polars::prelude::{DataFrame, IntoLazy, LazyFrame};

use super::{catalog, failure};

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

    pub fn is_lazy(&self, name: &str) -> bool {
        self.0
            .get(name)
            .is_some_and(|value| value.is::<LazyFrame>())
    }

    fn publish(&self, name: &str) {
        // SAFETY: the id is that of the value pointed to.
        let variable = self
            .0
            .get(name)
            .and_then(|value| unsafe { for_sql((**value).type_id(), (&raw const **value).cast()) });
        catalog().set_variable(name, variable);
    }

    /// Runs a cell. Its new variables count only if it succeeds.
    pub fn run_cell(&mut self, library: &Path, discard: &[String]) -> Result<(), Failure> {
        let entry = load_entry(library)
            .map_err(|why| Failure::new("Error", format!("cannot load the cell: {why}")))?;
        let mut cell = Running {
            held: std::mem::take(&mut self.0),
            new: Values::new(),
            touched: BTreeSet::new(),
            outcome: Ok(()),
        };
        let ran = failure::catch(|| {
            entry(&mut Cell::new(&mut cell));
            Ok(())
        });
        self.0 = cell.held;
        cell.touched.iter().for_each(|name| self.publish(name));
        ran.and(cell.outcome)?;
        // The old values are dropped last, so that a `Drop` that panics cannot leave the cell half bound.
        let mut replaced: Vec<_> = cell
            .new
            .into_iter()
            .map(|(name, value)| self.set(&name, Some(value)))
            .collect();
        replaced.extend(discard.iter().map(|name| self.set(name, None)));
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
        Ok(())
    }
}

fn load_entry(library: &Path) -> Result<fn(&mut Cell), Box<dyn std::error::Error>> {
    let (path, symbol) = (
        CString::new(library.as_os_str().as_bytes())?,
        CString::new(CELL_ENTRY)?,
    );
    // SAFETY: the kernel compiled this library against this runtime, with an entry of this signature. It is never
    // unloaded, because values may point into it.
    unsafe {
        let handle = libc::dlopen(path.as_ptr(), libc::RTLD_NOW | libc::RTLD_LOCAL);
        let entry = if handle.is_null() {
            handle
        } else {
            libc::dlsym(handle, symbol.as_ptr())
        };
        if entry.is_null() {
            return Err(CStr::from_ptr(libc::dlerror()).to_string_lossy().into());
        }
        // The mapping is enough from here on, and a long notebook should not fill the disk.
        let _ = std::fs::remove_file(library);
        Ok(std::mem::transmute::<*mut c_void, fn(&mut Cell)>(entry))
    }
}

/// The variables while a cell runs.
struct Running {
    held: Values,
    new: Values,
    /// The names whose entry in the catalog may no longer match `held`.
    touched: BTreeSet<String>,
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

    unsafe fn offer(&mut self, name: &str, id: TypeId, value: *const (), is_immutable: bool) {
        self.touched.insert(name.into());
        self.new.remove(name);
        // SAFETY: the caller passes a value with its own type's id.
        unsafe {
            catalog().set_variable(name, for_sql(id, value));
            // An immutable frame is kept from here on, in case the cell goes on to move it.
            if let Some(frame) = typed::<DataFrame>(id, value).filter(|_| is_immutable) {
                self.keep(name, Box::new(frame.clone()));
            } else if let Some(frame) = typed::<LazyFrame>(id, value).filter(|_| is_immutable) {
                self.keep(name, Box::new(frame.clone()));
            }
        }
    }

    fn run(&mut self, body: Body) {
        self.outcome =
            failure::catch(|| body(&mut Cell::new(self)).map_err(failure::of_question_mark));
    }

    fn show(&mut self, text: std::fmt::Arguments) {
        crate::display::show_text(text);
    }
}

fn lost(name: &str) -> ! {
    failure::stop(Failure::new(
        "Error",
        format!("`{name}` is gone, or its type has changed. Run its cell again"),
    ))
}

/// # Safety
/// `value` must point to a live value of the type that `id` names, lifetimes aside.
unsafe fn typed<'a, T: 'static>(id: TypeId, value: *const ()) -> Option<&'a T> {
    // SAFETY: as the caller promises.
    (id == TypeId::of::<T>()).then(|| unsafe { &*value.cast::<T>() })
}

/// # Safety
/// As for [`typed`].
unsafe fn for_sql(id: TypeId, value: *const ()) -> Option<Variable> {
    macro_rules! convert {
        ($($type:ty),+ => |$found:ident| $variable:expr) => {$(
            // SAFETY: as the caller promises.
            if let Some($found) = unsafe { typed::<$type>(id, value) } {
                return Some($variable);
            }
        )+};
    }
    convert!(DataFrame => |frame| Variable::Frame(Box::new(frame.clone().lazy())));
    convert!(LazyFrame => |frame| Variable::Frame(Box::new(frame.clone())));
    convert!(bool => |flag| Variable::Parameter(Parameter::Boolean(*flag)));
    convert!(String, &str, char => |text| Variable::Parameter(Parameter::Text(text.to_string())));
    // Through its digits, so that 0.1_f32 binds as 0.1.
    convert!(f32, f64 => |number| Variable::Parameter(Parameter::Float(number.to_string().parse().ok()?)));
    convert!(i128 => |number| Variable::Parameter(Parameter::Integer(*number)));
    convert!(i8, i16, i32, i64, u8, u16, u32, u64 => |number| Variable::Parameter(Parameter::Integer((*number).into())));
    convert!(isize, usize, u128 => |number| Variable::Parameter(Parameter::Integer((*number).try_into().ok()?)));
    None
}

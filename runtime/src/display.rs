//! Shows values in a cell's output.

use oxbook_cell::last_expression::Last;
use oxbook_chart::Plot;
use oxbook_ml::prelude::Model;
use oxbook_wire::{Bundle, Failure, Output};
use polars::prelude::*;

use crate::worker::{channel, failure, results};

/// What [`display`] can show.
pub trait Displayable {
    #[doc(hidden)]
    fn output(&self) -> Result<Output, Failure>;
}

/// Shows a frame in the result view, or draws a plot. If that fails, the cell stops with the reason.
pub fn display(value: impl Displayable) {
    show(&value);
}

fn show(value: &dyn Displayable) {
    match value.output() {
        Ok(output) => channel::show(output),
        Err(why) => failure::stop(why),
    }
}

impl<T: Displayable + ?Sized> Displayable for &T {
    fn output(&self) -> Result<Output, Failure> {
        (**self).output()
    }
}

impl<T: Displayable> Displayable for PolarsResult<T> {
    fn output(&self) -> Result<Output, Failure> {
        self.as_ref()
            .map_err(|why| failure::of_data(why.clone()))?
            .output()
    }
}

impl Displayable for DataFrame {
    fn output(&self) -> Result<Output, Failure> {
        results::Computed::whole(self.clone()).into_view(None, None)
    }
}

impl Displayable for LazyFrame {
    fn output(&self) -> Result<Output, Failure> {
        results::Computed::from_plan(self.clone())?.into_view(None, None)
    }
}

impl Displayable for Plot {
    fn output(&self) -> Result<Output, Failure> {
        let picture = self.draw().map_err(failure::of_chart)?;
        Ok(Output::Display {
            bundle: results::on_wire(oxbook_view::picture(&picture)),
            id: None,
        })
    }
}

/// Its stages as text, and then its summary as a table.
impl Displayable for Model {
    fn output(&self) -> Result<Output, Failure> {
        channel::show(Output::Display {
            bundle: Bundle::text(format!("{self:?}")),
            id: None,
        });
        self.summary().output()
    }
}

/// Shows a last expression that has a rich form. See [`oxbook_cell::last_expression`].
pub trait AsRich {
    fn __show(&self, cell: &mut oxbook_cell::Cell);
}

impl<T: Displayable> AsRich for &&Last<'_, T> {
    fn __show(&self, _: &mut oxbook_cell::Cell) {
        show(self.0);
    }
}

const MAX_TEXT_BYTES: usize = 1 << 20;

pub fn show_text(value: std::fmt::Arguments) {
    struct Limited(String);
    impl std::fmt::Write for Limited {
        fn write_str(&mut self, text: &str) -> std::fmt::Result {
            let room = MAX_TEXT_BYTES - self.0.len();
            self.0.push_str(&text[..text.floor_char_boundary(room)]);
            if text.len() > room {
                Err(std::fmt::Error)
            } else {
                Ok(())
            }
        }
    }
    let mut text = Limited(String::new());
    if std::fmt::write(&mut text, value).is_err() {
        text.0 += "… [Cut here: a value may show 1 MiB.]";
    }
    channel::show(Output::Value(Bundle::text(text.0)));
}

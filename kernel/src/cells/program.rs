//! Writes the function that runs a cell: the user's statements, between hooks that carry variables in and out.
//!
//! Only rustc knows which variables were moved or hold a borrow. So every hook is tried, and one that rustc rejects is
//! left out of the next attempt.

use std::collections::BTreeSet;
use std::ops::Range;

use oxbook_magics::Repeats;
use oxbook_wire::CELL_ENTRY;

use super::scope::Variable;
use super::syntax::{Binding, Cell, bare, words};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hook {
    /// Takes an earlier cell's variable from the worker.
    Load(String),
    /// Gives it back, even after a panic.
    Restore(String),
    /// Makes rustc state a new variable's type, in a lint.
    Probe(String),
    /// Shows a variable to SQL after the statement with this index, so that the same cell can query it.
    Offer(String, usize),
    /// Hands a new variable to the worker.
    Keep(String),
    /// Ends a variable that cannot be kept, and so frees what it borrowed.
    Release(String),
    /// Displays the last expression.
    Show,
}

pub enum Origin {
    /// The user's code, from this byte of the cell.
    User(usize),
    Hook(Hook),
}

#[derive(Default)]
pub struct Program {
    /// The entry function. The cell's items go to evcxr before it.
    pub text: String,
    origins: Vec<(Range<usize>, Origin)>,
}

/// What a cell is compiled with, beside its own text.
#[derive(Clone)]
pub struct Surroundings {
    pub loads: Vec<(String, Variable)>,
    /// Whether tokio drives a cell that awaits.
    pub has_tokio: bool,
    /// How the last expression is written.
    pub format: Option<String>,
}

const RESULT: &str = "::std::result::Result::<(), ::oxbook_cell::Stop>::Ok(())";

impl Program {
    pub fn write(
        cell: &Cell,
        Surroundings {
            loads,
            has_tokio,
            format,
        }: &Surroundings,
        wanted: impl Fn(&Hook) -> bool,
    ) -> Self {
        let mut program = Self::default();
        program.text += &format!(
            "#[unsafe(no_mangle)] #[allow(unused, non_snake_case)] #[warn(dropping_references)]\n\
             pub fn {CELL_ENTRY}(__cell: &mut ::oxbook_cell::Cell) {{\n"
        );
        for (name, variable) in loads {
            let (mutable, method) = (
                if variable.mutable { "mut " } else { "" },
                if variable.is_lent() { "lend" } else { "take" },
            );
            let code = format!(
                "let {mutable}{name}: {} = __cell.{method}({:?});",
                variable.type_name,
                bare(name)
            );
            program.hook(Hook::Load(name.clone()), &code, &wanted);
        }
        program.text += "__cell.run(::std::boxed::Box::new(|__cell| {\n";
        if let Some(format) = format {
            program.text +=
                &format!("__cell.format = |value, out| ::std::write!(out, {format:?}, value);\n");
        }
        let (before, after) = match (cell.awaits, has_tokio) {
            (false, _) => ("", ""),
            (true, false) => ("::oxbook_cell::block_on(::std::pin::pin!(async {\n", "}))"),
            (true, true) => (
                "::tokio::runtime::Builder::new_multi_thread().enable_all().build()?.block_on(async {\n",
                "})",
            ),
        };
        if let Some(Repeats { loops, runs }) = cell.repeats {
            program.text += &format!(
                "__cell.timeit({loops}, {runs}, &mut |__loops| {{ {before} for _ in 0..__loops {{\n"
            );
            program.write_timed(cell, loads);
            program.text += &format!("}} {RESULT} {after} }})");
        } else {
            program.text += before;
            program.write_statements(cell, loads, &wanted);
            program.write_last_expression(cell, &wanted);
            program.write_keeps(cell, &wanted);
            program.text += &format!("{RESULT} {after}");
        }
        program.text += "}));\n";
        for (name, _) in loads
            .iter()
            .filter(|(name, variable)| !variable.is_lent() && wanted(&Hook::Load(name.clone())))
        {
            program.hook(
                Hook::Restore(name.clone()),
                &format!("__cell.restore({:?}, {name});", bare(name)),
                &wanted,
            );
        }
        program.text += "}";
        program
    }

    fn write_keeps(&mut self, cell: &Cell, wanted: &impl Fn(&Hook) -> bool) {
        // In reverse, so that a borrower ends before its lender moves.
        for Binding { name, .. } in cell.new_variables().iter().rev() {
            if !self.hook(
                Hook::Keep(name.clone()),
                &format!("__cell.keep({:?}, {name});", bare(name)),
                wanted,
            ) {
                self.hook(
                    Hook::Release(name.clone()),
                    &format!("let _ = {{ {name} }};"),
                    wanted,
                );
            }
        }
    }

    /// Hides the inputs and the result from the optimiser, which could otherwise lift the work out of the loop.
    fn write_timed(&mut self, cell: &Cell, loads: &[(String, Variable)]) {
        for (name, variable) in loads {
            self.text += &match variable.is_lent() {
                true => format!("let {name} = {name}.clone();\n"),
                false => format!("::std::hint::black_box(&{name});\n"),
            };
        }
        cell.statements
            .iter()
            .for_each(|statement| self.user(cell, &statement.range));
        if let Some(range) = &cell.last_expression {
            self.text += "::std::hint::black_box(&(\n";
            self.user(cell, range);
            self.text += "));\n";
        }
    }

    fn write_statements(
        &mut self,
        cell: &Cell,
        loads: &[(String, Variable)],
        wanted: &impl Fn(&Hook) -> bool,
    ) {
        let mut mutable: BTreeSet<_> = loads
            .iter()
            .filter(|(_, variable)| variable.mutable)
            .map(|(name, _)| name)
            .collect();
        let mut uninitialised = BTreeSet::new();
        for (index, statement) in cell.statements.iter().enumerate() {
            self.user(cell, &statement.range);
            let mentioned = words(&cell.source[statement.range.clone()]);
            let mut changed: BTreeSet<_> = mutable
                .iter()
                .copied()
                .filter(|name| mentioned.contains(bare(name)))
                .collect();
            for Binding {
                name,
                mutable: is_mutable,
            } in &statement.bindings
            {
                if *is_mutable {
                    mutable.insert(name)
                } else {
                    mutable.remove(name)
                };
                if statement.initialises {
                    changed.insert(name);
                    uninitialised.remove(name);
                    self.probe(name, wanted);
                } else {
                    uninitialised.insert(name);
                }
            }
            for name in changed {
                let offer = format!(
                    "__cell.offer({:?}, &{name}, {});",
                    bare(name),
                    !mutable.contains(name)
                );
                self.hook(Hook::Offer(name.clone(), index), &offer, wanted);
            }
        }
        uninitialised
            .into_iter()
            .for_each(|name| self.probe(name, wanted));
    }

    fn probe(&mut self, name: &str, wanted: &impl Fn(&Hook) -> bool) {
        self.hook(
            Hook::Probe(name.into()),
            &format!("::std::mem::drop(&{name});"),
            wanted,
        );
    }

    fn write_last_expression(&mut self, cell: &Cell, wanted: &impl Fn(&Hook) -> bool) {
        let Some(range) = &cell.last_expression else {
            return;
        };
        self.text += "match &(\n";
        self.user(cell, range);
        self.text += ") { __value => {\n";
        self.hook(Hook::Show, "::oxbook_cell::show!(__cell, __value);", wanted);
        self.text += "} };\n";
    }

    fn user(&mut self, cell: &Cell, range: &Range<usize>) {
        self.line(&cell.source[range.clone()], Origin::User(range.start));
    }

    fn hook(&mut self, hook: Hook, code: &str, wanted: &impl Fn(&Hook) -> bool) -> bool {
        let is_wanted = wanted(&hook);
        if is_wanted {
            self.line(code, Origin::Hook(hook));
        }
        is_wanted
    }

    fn line(&mut self, code: &str, origin: Origin) {
        self.origins
            .push((self.text.len()..self.text.len() + code.len(), origin));
        self.text += code;
        self.text += "\n";
    }

    /// What stands at this byte of the text, and how far into it the byte is.
    pub fn origin(&self, at: usize) -> Option<(&Origin, usize)> {
        let (range, origin) = self
            .origins
            .iter()
            .find(|(range, _)| (range.start..=range.end).contains(&at))?;
        Some((origin, at - range.start))
    }
}

impl Cell {
    /// The variables that the cell binds, each by its last binding, in order.
    pub fn new_variables(&self) -> Vec<Binding> {
        let mut variables: Vec<Binding> = Vec::new();
        for binding in self
            .statements
            .iter()
            .flat_map(|statement| &statement.bindings)
        {
            variables.retain(|earlier| earlier.name != binding.name);
            variables.push(binding.clone());
        }
        variables
    }
}

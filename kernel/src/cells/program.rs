//! Writes the library that runs a cell: its items, and then its statements between the hooks that
//! carry variables in and out.

use oxbook_magics::Repeats;
use oxbook_wire::CELL_ENTRY;

use super::closures::{self, Bound, Closure};
use super::hooks::{Hook, Plan, Purpose};
use super::item::{Item, Kind};
use super::offers::Offers;
use super::source::{Edit, Source};
use super::statics::Linkage;
use super::surroundings::Surroundings;
use super::syntax::{Cell, Statement};
use super::tokens::bare;
use super::{fonts, items};

const RESULT: &str = "::std::result::Result::<(), ::oxbook_cell::Stop>";
const FEATURE: &str = "#![feature(prelude_import)]";
/// Without an ordinary import too, rustc would name types by crates that a cell cannot reach.
const PRELUDE: &str = "#[prelude_import] use ::oxbook::__prelude::*; use ::oxbook as _;";
const ENTRY: &str = "#[allow(unused_variables, unused_mut, unused_assignments, unused_parens, \
    unused_braces, unreachable_code, non_snake_case, dropping_copy_types)] \
    fn __entry(__cell: &mut ::oxbook_cell::Cell) {";

/// The start of a library that is no cell, but sees what one does.
pub fn preamble() -> String {
    format!("{FEATURE}\n{PRELUDE}\n")
}

pub fn write(cell: &Cell, surroundings: &Surroundings, plan: &Plan, has_runtime: bool) -> Source {
    let mut writer = Writer {
        source: Source::default(),
        offers: Offers {
            cell,
            surroundings,
            plan,
        },
        cell,
        surroundings,
        plan,
    };
    writer.write_items(has_runtime);
    writer.write_entry(has_runtime);
    writer.source
}

struct Writer<'a> {
    source: Source,
    offers: Offers<'a>,
    cell: &'a Cell,
    surroundings: &'a Surroundings<'a>,
    plan: &'a Plan,
}

impl Writer<'_> {
    fn hook(&mut self, hook: Hook, code: &str) -> bool {
        let is_wanted = self.plan.wants(&hook);
        if is_wanted {
            self.source.hook(hook, code);
        }
        is_wanted
    }

    fn write_items(&mut self, has_runtime: bool) {
        let all = self.surroundings.items.iter().copied();
        let (attributes, items): (Vec<_>, Vec<_>) =
            all.partition(|item| item.kind == Kind::Attribute);
        attributes
            .into_iter()
            .for_each(|item| self.write_item(item));
        if has_runtime {
            self.source.text += &preamble();
            if self.names_prelude_by_path() {
                self.source.line("use ::oxbook::{polars, prelude::*};");
            }
        }
        for item in items {
            if has_runtime || !self.surroundings.imports_from_runtime(item) {
                self.write_item(item);
            }
        }
    }

    /// Whether some code has a path such as `super::DataFrame`, which a prelude does not serve.
    fn names_prelude_by_path(&self) -> bool {
        let items = self.surroundings.items.iter().map(|item| &item.source);
        items.chain([&self.cell.source]).any(|code| {
            let paths = ["crate::", "super::"]
                .into_iter()
                .flat_map(|root| code.split(root).skip(1));
            let mut names = paths.map(|rest| {
                rest.split(|c: char| !c.is_alphanumeric() && !"_*".contains(c))
                    .next()
                    .unwrap_or(rest)
            });
            names.any(|name| name != "*" && !self.surroundings.defines(name))
        })
    }

    fn write_item(&mut self, item: &Item) {
        let start = self.source.text.len();
        let surroundings = self.surroundings;
        let mut edits = vec![Edit::insert(0, items::prefix(item))];
        match surroundings
            .statics
            .linkage(&surroundings.held_statics, item)
        {
            Some(Linkage::Declared(code)) => {
                let range = 0..item.source.len();
                edits.push(Edit {
                    range,
                    code,
                    hook: None,
                });
            }
            Some(Linkage::Defined(attribute)) => edits.push(Edit::insert(0, attribute)),
            None => edits.extend(self.offers.in_item(item)),
        }
        let mut own = self.cell.items.iter();
        let offset = own
            .find(|(_, own)| own.id == item.id)
            .and_then(|(offset, _)| *offset);
        self.source
            .copy(&item.source, 0..item.source.len(), offset, edits);
        self.source.end_item(start, item.id);
    }

    fn write_entry(&mut self, has_runtime: bool) {
        let surroundings = self.surroundings;
        self.source
            .line(&format!("::oxbook_cell::export!({CELL_ENTRY:?}, __entry);"));
        self.source.line(ENTRY);
        let fonts = Vec::from_iter(fonts::names(self.cell, surroundings));
        if has_runtime && !fonts.is_empty() {
            self.source
                .line(&format!("::oxbook::__register_fonts(&{fonts:?});"));
        }
        for (name, variable) in &surroundings.loads {
            let mutable = if variable.mutable { "mut " } else { "" };
            let method = if self.plan.lends(name, variable) {
                "lend"
            } else {
                "take"
            };
            let type_name = &variable.type_name;
            let code = format!(
                "let {mutable}{name}: {type_name} = __cell.{method}({:?});",
                bare(name)
            );
            self.hook(Hook::Load(name.clone()), &code);
        }
        self.source
            .line("__cell.host.run(::std::boxed::Box::new(|__cell| {");
        self.write_body();
        self.source.line("}));");
        for (name, variable) in &surroundings.loads {
            if !self.plan.lends(name, variable) && self.plan.wants(&Hook::Load(name.clone())) {
                self.hook(Hook::Restore(name.clone()), &restore(name));
            }
        }
        self.source.line("}");
    }

    fn write_body(&mut self) {
        let surroundings = self.surroundings;
        for name in &surroundings.hidden {
            self.source
                .line(&format!("let {name}: ::oxbook_cell::Gone;"));
        }
        for name in &surroundings.constants {
            let code = format!(
                "__cell.host.define_constant(::oxbook_cell::Named::new({name:?}, &r#{name}));"
            );
            self.hook(Hook::Constant((*name).into()), &code);
        }
        if let Some(format) = &surroundings.format {
            self.source.line(&format!(
                "__cell.format = |value, out| ::std::write!(out, {format:?}, value);"
            ));
        }
        let (before, after) = match (self.cell.awaits, surroundings.has_tokio) {
            (false, _) => ("", ""),
            (true, false) => ("::oxbook_cell::block_on(::std::pin::pin!(async {", "}))"),
            (true, true) => (
                "::tokio::runtime::Builder::new_multi_thread().enable_all().build()?.block_on(async {",
                "})",
            ),
        };
        if let Some(Repeats { loops, runs }) = self.cell.repeats {
            self.source
                .line(&format!("__cell.host.leave_by({});", self.cell.last_exit()));
            self.source.line(&format!(
                "__cell.timeit({loops}, {runs}, &mut |__loops| {{ {before} for _ in 0..__loops {{"
            ));
            self.write_timed();
            self.source
                .line(&format!("}} {RESULT}::Ok(()) {after} }})"));
        } else {
            self.source.line(before);
            self.write_statements();
            self.source.line(after);
        }
    }

    /// Hides the inputs and the result from the optimiser, which could otherwise lift the work out
    /// of the loop.
    fn write_timed(&mut self) {
        for (name, variable) in &self.surroundings.loads {
            self.source.line(&match variable.is_lent() {
                true => format!("let {name} = {name}.clone();"),
                false => format!("::std::hint::black_box(&{name});"),
            });
        }
        for (index, statement) in self.cell.statements.iter().enumerate() {
            let edits = self.offers.in_queries(index);
            if statement.is_shown {
                self.source.line("::std::hint::black_box(&(");
                self.copy(statement, edits);
                self.source.line("));");
            } else {
                self.copy(statement, edits);
            }
        }
    }

    /// A statement with a `return` opens a labelled block, which holds the rest of the cell. The
    /// `return` breaks out of it, to where the variables bound so far are kept.
    fn write_statements(&mut self) {
        let mut early_exits = Vec::new();
        for (index, statement) in self.cell.statements.iter().enumerate() {
            let mut edits = self.offers.in_queries(index);
            edits.extend(self.offers.in_blocks(index));
            if self.plan.purpose == Purpose::Run && !statement.nesting.returns.is_empty() {
                self.source
                    .line(&format!("let __result: {RESULT} = '__exit{index}: {{"));
                early_exits.push(index);
            }
            for (keyword, has_value) in statement.nesting.returns.iter().cloned() {
                let value = if has_value {
                    String::new()
                } else {
                    format!(" {RESULT}::Ok(())")
                };
                let code = match self.plan.purpose {
                    Purpose::Run => format!("break '__exit{index}{value}"),
                    _ => format!("return{value}"),
                };
                if code != "return" {
                    edits.push(Edit {
                        range: keyword,
                        code,
                        hook: None,
                    });
                }
            }
            self.write_statement(statement, edits);
            if statement.initialises {
                self.write_probes(index);
            }
            for (hook, code) in self.offers.after(index) {
                self.hook(hook, &code);
            }
        }
        for (binding, index) in self.cell.bindings(self.cell.last_exit()) {
            if !self.cell.statements[index].initialises {
                self.write_probe(&binding.name, index);
            }
        }
        if self.cell.has_syntax_error {
            // The cell may stop short, and must not take in the next line.
            self.source.line(";");
        }
        self.write_exit(self.cell.last_exit());
        self.source.line(&format!("return {RESULT}::Ok(());"));
        for exit in early_exits.into_iter().rev() {
            self.source.line("}; if __result.is_ok() {");
            self.write_exit(exit);
            self.source.line("} return __result;");
        }
    }

    fn write_statement(&mut self, statement: &Statement, mut edits: Vec<Edit>) {
        if !statement.is_shown {
            return self.copy(statement, edits);
        }
        if statement.is_ok {
            edits.push(Edit::insert(
                statement.range.start + "Ok".len(),
                "::<_, ()>",
            ));
        }
        self.source.line("match &(");
        self.copy(statement, edits);
        self.source.line(") { __value => {");
        self.hook(Hook::Show, "::oxbook_cell::show!(__cell, __value);");
        self.source.line("} };");
    }

    fn copy(&mut self, statement: &Statement, edits: Vec<Edit>) {
        self.source.text += &statement.generated;
        self.source
            .copy(&self.cell.source, statement.range.clone(), Some(0), edits);
    }

    fn write_probes(&mut self, index: usize) {
        for binding in &self.cell.statements[index].bindings {
            self.write_probe(&binding.name, index);
        }
    }

    fn write_probe(&mut self, name: &str, index: usize) {
        let id = (name.to_owned(), index);
        self.hook(
            Hook::Probe(id.clone()),
            &format!("::std::mem::drop(&{name});"),
        );
        if let Some(Closure::Unknown) = self.plan.closures.get(&id) {
            let ask = |question| format!("::oxbook_cell::closure::{question}(&{name})");
            self.hook(
                Hook::Signature(id.clone()),
                &format!("::std::mem::drop(&{});", ask("signature")),
            );
            for bound in Bound::ALL {
                self.hook(
                    Hook::Bound(id.clone(), bound),
                    &format!("{};", ask(bound.check())),
                );
            }
        }
    }

    fn write_exit(&mut self, exit: usize) {
        for (hook, code) in self.offers.at_exit(exit) {
            self.hook(hook, &code);
        }
        let bindings = self.cell.bindings(exit);
        // In reverse, so that a borrower ends before its lender moves.
        for (binding, index) in bindings.iter().rev() {
            let name = &binding.name;
            let id = (name.clone(), *index);
            let keep = match (self.plan.closures.contains_key(&id), self.plan.holder(&id)) {
                (false, _) => Some(format!("__cell.keep({:?}, {name});", bare(name))),
                (true, holder) => holder.map(|holder| {
                    let held = closures::hold(name, holder);
                    format!("__cell.keep::<{holder}>({:?}, {held});", bare(name))
                }),
            };
            if !keep.is_some_and(|code| self.hook(Hook::Keep(name.clone(), exit), &code)) {
                self.hook(
                    Hook::Release(name.clone(), exit),
                    &format!("let _ = {{ {name} }};"),
                );
            }
        }
        for (name, variable) in &self.surroundings.loads {
            let may_be_whole = variable.mutable || exit < self.cell.last_exit();
            let is_hidden = bindings.iter().any(|(binding, _)| binding.name == *name);
            if self.plan.moves(name) && may_be_whole && !is_hidden {
                self.hook(Hook::RestoreAtExit(name.clone(), exit), &restore(name));
            }
        }
        self.source.line(&format!("__cell.host.leave_by({exit});"));
    }
}

fn restore(name: &str) -> String {
    format!("__cell.restore({:?}, {name});", bare(name))
}

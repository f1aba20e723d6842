//! What a statement can ask of its surroundings, and ways to fail it.

use std::cell::{Cell, RefCell};
use std::ffi::CStr;

use super::entry::{Body, Definition};
use super::prelude::*;
use crate::lower::row_positions;
use crate::value::{lazy, time};

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["current_database", "current_schema"],
        about: "The database in which a table with no other is looked for.",
        example: ("current_database()", "default"),
        definition: plan!(|| Ok(DATABASE.with_borrow(|name| Typed::text(name)))),
    },
    Function {
        names: &["current_catalog"],
        about: "The name of the one catalog.",
        example: ("current_catalog()", "spark_catalog"),
        definition: plan!(|| Ok(Typed::text("spark_catalog"))),
    },
    Function {
        names: &["current_user", "session_user", "user"],
        about: "The name of the account that runs the kernel.",
        example: ("length(current_user()) > 0", "true"),
        definition: plan!(|| Ok(Typed::text(&user()))),
    },
    Function {
        names: &["version"],
        about: "The version of oxbook.",
        example: ("version() LIKE '%.%'", "true"),
        definition: plan!(|| Ok(Typed::text(concat!(env!("CARGO_PKG_VERSION"), " oxbook")))),
    },
    Function {
        names: &["spark_partition_id"],
        about: "The row's partition, which on one machine is always 0.",
        example: ("spark_partition_id()", "0"),
        definition: plan!(|| Ok(Typed::int(0))),
    },
    Function {
        names: &["input_file_name"],
        about: "The URL of the file that the row was read from, or an empty string if it came from none.",
        example: ("input_file_name() FROM range(1)", ""),
        definition: Definition {
            parameters: &[],
            body: Body::FileName,
        },
    },
    Function {
        names: &["raise_error"],
        about: "Fails the query with a message, if any row reaches it.",
        example: (
            "if(n < 0, raise_error('Negative'), n) FROM VALUES (1), (2), (6) t(n)",
            "1; 2; 6",
        ),
        definition: plan!(|message: Arg<&str>| {
            fail_unless(&Typed::literal(false, Type::Boolean)?, &message)
        }),
    },
    Function {
        names: &["assert_true"],
        about: "NULL where the condition is true; any other row fails the query.",
        example: (
            "assert_true(count(*) = 3, 'Rows are missing') FROM VALUES (1), (2), (6) t(n)",
            "NULL",
        ),
        definition: plan!(|condition: Arg<bool>,
                           #[default("The condition of `assert_true` is not true.")]
                           message: Arg<&str>| {
            fail_unless(&condition, &message)
        }),
    },
];

// Functions see no catalog, so the planner leaves these here for the statement that it is planning.
thread_local! {
    static DATABASE: RefCell<String> = const { RefCell::new(String::new()) };
    static NOW: Cell<i64> = const { Cell::new(0) };
}

pub fn start_statement(database: &str) {
    DATABASE.set(database.into());
    NOW.set(time::now());
}

/// The moment at which the statement began, so that every `now()` in it agrees.
pub fn now() -> i64 {
    NOW.get()
}

/// The account's name or, in a container that gives it none, its number.
fn user() -> String {
    let mut buffer = vec![0; 1 << 14];
    let mut found = std::ptr::null_mut();
    // SAFETY: `passwd` is plain data, and its name points into `buffer`, which outlives the read.
    unsafe {
        let id = libc::geteuid();
        let mut entry = std::mem::zeroed::<libc::passwd>();
        libc::getpwuid_r(
            id,
            &raw mut entry,
            buffer.as_mut_ptr(),
            buffer.len(),
            &raw mut found,
        );
        match found.is_null() {
            true => id.to_string(),
            false => CStr::from_ptr(entry.pw_name).to_string_lossy().into(),
        }
    }
}

fn fail_unless(condition: &Typed, message: &Typed) -> Result<Typed> {
    // With a value for each row, constant arguments fail neither the planning nor a query of no rows.
    let position = Typed::new(row_positions(), Type::Long);
    let checked = rows!(
        [position, condition, message],
        Type::Null,
        |_position: i64, holds: Nullable<bool>, message: Nullable<&str>| {
            match holds.0 {
                Some(true) => Ok(None::<bool>),
                _ => Err(message.0.unwrap_or("NULL").to_owned()),
            }
        }
    )?;
    Ok(Typed::new(lazy::mark(checked.expr), Type::Null))
}

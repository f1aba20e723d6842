//! The messages between the kernel and its worker, as length-prefixed JSON on an inherited socket.
//!
//! The exchange is strictly in turns. The kernel sends a [`Request`]. The worker sends [`Event`]s, and after each but
//! the last waits for a [`Resume`], so that the kernel can first pass on whatever was printed before it.

use std::io::{self, Read, Write};
use std::path::PathBuf;

pub use oxbook_magics::{Dialect, SqlCell};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// The runtime library's entry, an `extern "C" fn(channel: RawFd)`.
pub const RUNTIME_ENTRY: &std::ffi::CStr = c"oxbook_serve";
/// The one that the worker calls when its kernel has ended.
pub const RUNTIME_FAREWELL: &std::ffi::CStr = c"oxbook_farewell";
/// The function that a compiled cell exports.
pub const CELL_ENTRY: &str = "oxbook_cell";
/// The function that a library of codecs for the backup exports.
pub const CODECS_ENTRY: &str = "oxbook_codecs";
/// Starts the file name that a compiled cell's diagnostics and panics carry.
pub const CELL_FILE_PREFIX: &str = "cell-";
/// The name of the failure of a cell that could not be loaded, and so has not run.
pub const LOAD_ERROR: &str = "LoadError";
/// Tells the worker which kernel a result view should call back.
pub const KERNEL_ID_VARIABLE: &str = "OXBOOK_KERNEL_ID";
/// Tells the worker where to keep its backup.
pub const BACKUP_VARIABLE: &str = "OXBOOK_BACKUP";
/// Tells its readers where to keep working copies of files.
pub const SCRATCH_VARIABLE: &str = "OXBOOK_SCRATCH";
/// Holds the address of the cluster that SQL goes to, if any.
pub const REMOTE_VARIABLE: &str = "SPARK_REMOTE";
/// Holds the name of the notebook's SQL dialect.
pub const DIALECT_VARIABLE: &str = "OXBOOK_DIALECT";
/// How long a dying worker may go on writing its backup.
pub const LAST_WRITES: std::time::Duration = std::time::Duration::from_secs(20);

#[derive(Debug, Serialize, Deserialize)]
pub enum Request {
    Sql(Box<SqlCell>),
    /// Run a compiled cell. If it defines statics, later cells link to them.
    Cell {
        library: PathBuf,
        has_statics: bool,
    },
    Forget {
        variables: Vec<String>,
        constants: Vec<String>,
    },
    /// Copy these variables to the backup. Answered with those for which the worker has no codec.
    SaveValues(Vec<SavedValue>),
    /// Bind these variables from the backup.
    LoadValues(Vec<SavedValue>),
    Shell {
        program: String,
        script: String,
    },
    BindText {
        name: String,
        text: String,
    },
    SetEnvironment {
        name: String,
        value: String,
    },
    Environment,
    /// Bring back the views and these variables from the backup that an earlier worker left.
    Recover {
        variables: Vec<String>,
    },
    /// Complete or describe the name at byte `cursor` of some SQL.
    Complete {
        sql: String,
        cursor: usize,
        is_local: bool,
        dialect: Option<Dialect>,
    },
    Describe {
        sql: String,
        cursor: usize,
        is_local: bool,
        dialect: Option<Dialect>,
    },
    /// Answered with the server's name.
    Connect {
        address: String,
    },
    Disconnect,
    /// The results that follow belong to this cell of the notebook.
    Enter {
        cell_id: Option<String>,
    },
    /// A question about a result that is on show. It comes from a page, so it can hold no code and no SQL.
    View {
        result: String,
        request: Value,
    },
}

/// The backup's copy of a variable that is no frame.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedValue {
    pub name: String,
    /// No two copies have the same number.
    pub file: u64,
    /// A library of codecs and the index in it, for a type that the worker has none for.
    pub codec: Option<(PathBuf, usize)>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Output(Output),
    Input {
        prompt: String,
        password: bool,
    },
    /// The request has dealt with an interrupt and goes on, so it must not be stopped by force.
    InterruptHandled,
    Done(Outcome),
}

pub type Outcome = Result<Answer, Failure>;

#[derive(Debug, Default, Serialize, Deserialize)]
pub enum Answer {
    #[default]
    Nothing,
    /// What could replace the text from byte `start` to the cursor.
    Completions {
        start: usize,
        names: Vec<String>,
    },
    Description(String),
    Environment(Vec<(String, String)>),
    /// Where a cell ended, unless it returned from within a macro.
    Exit(Option<usize>),
    Names(Vec<String>),
    Recovered(Recovered),
    View(Value),
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Recovered {
    pub frames: Vec<String>,
    pub views: Vec<String>,
    pub values: Vec<String>,
    /// The variables, views and SQL functions that did not come back, and why.
    pub lost: Vec<(String, String)>,
}

/// A number that the worker reads from its environment each time that it needs it.
pub struct Setting {
    pub variable: &'static str,
    pub default: u64,
}

/// The rows that a table shows.
pub const ROWS: Setting = Setting {
    variable: "OXBOOK_ROWS",
    default: 100,
};
/// The rows that its plain text shows, if the table has that many.
pub const PLAIN_ROWS: Setting = Setting {
    variable: "OXBOOK_PLAIN_ROWS",
    default: 20,
};
/// A longer result is kept as its plan, and computed again when it is needed.
pub const HELD_ROWS: Setting = Setting {
    variable: "OXBOOK_HELD_ROWS",
    default: 1_000_000,
};
/// The disk that the backup of frames may take, in MiB.
pub const BACKUP_MB: Setting = Setting {
    variable: "OXBOOK_BACKUP_MB",
    default: 4_096,
};

/// The most that one result may bring from a cluster, in MiB.
pub const FETCH_MB: Setting = Setting {
    variable: "OXBOOK_FETCH_MB",
    default: 1_024,
};

impl Setting {
    pub fn get(&self) -> u64 {
        std::env::var(self.variable)
            .ok()
            .and_then(|value| value.parse().ok())
            .unwrap_or(self.default)
    }
}

/// Lets the worker go on. It carries the user's answer to an [`Event::Input`], or why there is none.
pub type Resume = Result<String, String>;

#[derive(Debug, Serialize, Deserialize)]
pub enum Output {
    /// The value of a cell's last expression.
    Value(Bundle),
    Display {
        bundle: Bundle,
        id: Option<String>,
    },
    Update {
        bundle: Bundle,
        id: String,
    },
}

/// One output in each of its MIME types.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Bundle {
    pub data: Map<String, Value>,
    pub metadata: Map<String, Value>,
}

impl Bundle {
    pub fn text(text: String) -> Self {
        Self::default().with("text/plain", text)
    }

    pub fn with(mut self, mime_type: &str, content: String) -> Self {
        self.data.insert(mime_type.into(), content.into());
        self
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failure {
    pub name: String,
    pub message: String,
    /// Shown under the message: a line of code with a caret, say.
    pub detail: Option<String>,
    /// Where a cell stopped.
    pub location: Option<Box<Location>>,
}

/// In a cell's generated file. Lines and columns count from 1.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Location {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl Failure {
    pub fn new(name: &str, message: impl ToString) -> Self {
        Self {
            name: name.into(),
            message: message.to_string(),
            detail: None,
            location: None,
        }
    }

    pub fn interrupted() -> Self {
        Self::new("Interrupted", "the cell was stopped")
    }

    pub fn with_detail(mut self, more: impl ToString) -> Self {
        self.detail =
            Some(self.detail.map_or(String::new(), |detail| detail + "\n") + &more.to_string());
        self
    }
}

pub fn send(mut channel: impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut frame = vec![0; size_of::<u64>()];
    serde_json::to_writer(&mut frame, message)?;
    let length = (frame.len() - size_of::<u64>()) as u64;
    frame[..size_of::<u64>()].copy_from_slice(&length.to_le_bytes());
    channel.write_all(&frame)
}

pub fn receive<T: DeserializeOwned>(mut channel: impl Read) -> io::Result<T> {
    let mut length = [0; size_of::<u64>()];
    channel.read_exact(&mut length)?;
    let mut frame = Vec::new();
    channel
        .take(u64::from_le_bytes(length))
        .read_to_end(&mut frame)?;
    Ok(serde_json::from_slice(&frame)?)
}

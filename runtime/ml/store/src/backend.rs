//! What a place must do to hold a workspace. Its input has passed the rules.

use crate::files::Blob;
use crate::{Entries, Kind, Result, Run, Status, Version};

pub trait Backend: Send + Sync {
    /// Safe to print.
    fn location(&self) -> String;

    /// Gives the number that it chose, or the latest one if the draft repeats that.
    fn add_version(&self, kind: Kind, draft: &Version, content: &Blob) -> Result<u32>;

    /// The latest, unless given a number.
    fn version(&self, kind: Kind, name: &str, number: Option<u32>) -> Result<Option<Version>>;

    fn versions(&self, kind: Kind) -> Result<Vec<Version>>;

    fn content(&self, kind: Kind, version: &Version) -> Result<Vec<u8>>;

    /// Gives the id that it chose. Creates the experiment if need be.
    fn add_run(&self, draft: &Run) -> Result<String>;

    fn log(&self, id: &str, entries: &Entries) -> Result<()>;

    fn end_run(&self, id: &str, status: Status, ended: i64) -> Result<()>;

    fn set_model(&self, id: &str, model: &Blob) -> Result<()>;

    fn model(&self, id: &str, digest: &str) -> Result<Vec<u8>>;

    fn run(&self, id: &str) -> Result<Option<Run>>;

    /// Of every experiment, unless given one.
    fn runs(&self, experiment: Option<&str>) -> Result<Vec<Run>>;
}

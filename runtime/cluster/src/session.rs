//! A notebook's session on a cluster: its views, and the local frames that have been sent there.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use oxbook_data::catalog::{Catalog, Parameter, Table};
use polars::prelude::{DataFrame, IdxSize, IntoLazy, LazyFrame, PolarsResult};
use serde::{Deserialize, Serialize};

use crate::address::Address;
use crate::answer::{self, Answer, HELD, Limit};
use crate::arrow;
use crate::error::{Error, Result};
use crate::handshake::open;
use crate::link::Link;
use crate::messages::*;
use crate::script::{self, Statement};

/// A frame travels in one message, and Spark takes none above 128 MiB.
const MAX_UPLOAD_MIB: usize = 100;
const RELEASE_WAIT: Duration = Duration::from_secs(1);

/// Plans the local frame or view of a name.
pub type LocalRows<'a> = &'a dyn Fn(&str) -> PolarsResult<LazyFrame>;

/// What the next worker needs to take the session over. It holds no secret, and does not outlive the kernel.
#[derive(Default, Serialize, Deserialize)]
struct Record {
    server: String,
    session_id: String,
    server_id: Option<String>,
    /// The user's own temporary views, in lower case, each with the tables that it names.
    views: BTreeMap<String, Vec<String>>,
    /// The views that stand for local frames, each with its frame's serial number in this worker.
    uploads: BTreeMap<String, u64>,
}

pub struct Session {
    link: Arc<Link>,
    record: Record,
    file: Option<PathBuf>,
    limit: Limit,
}

/// Ends a session from any thread, even while it runs a statement.
pub struct Release(Arc<Link>);

impl Release {
    /// Lets the server stop the session's jobs and free it, unless the user named it and so may share it.
    pub fn send(self) {
        let Self(link) = self;
        if link.address.session.is_none() {
            let request = SessionRequest {
                session_id: link.session_id.clone(),
                user: link.user(),
            };
            let _ = link
                .send("ReleaseSession", request)
                .recv_timeout(RELEASE_WAIT);
        }
    }
}

fn literal(value: &Parameter) -> Expression {
    let mut literal = Literal::default();
    match value {
        Parameter::Boolean(flag) => literal.boolean = Some(*flag),
        Parameter::Float(number) => literal.double = Some(*number),
        Parameter::Text(text) => literal.text = Some(text.clone()),
        Parameter::Date(days) => literal.date = Some(*days),
        Parameter::Timestamp(micros) => literal.timestamp = Some(*micros),
        Parameter::List(items) => {
            let call = crate::messages::Call {
                function: "array".into(),
                arguments: items.iter().map(self::literal).collect(),
            };
            return Expression {
                call: Some(call),
                ..Expression::default()
            };
        }
        Parameter::Integer(number) => match (i32::try_from(*number), i64::try_from(*number)) {
            (Ok(number), _) => literal.integer = Some(number),
            (_, Ok(number)) => literal.long = Some(number),
            _ => {
                literal.decimal = Some(Decimal {
                    digits: number.to_string(),
                    precision: Some(38),
                    scale: Some(0),
                })
            }
        },
    }
    Expression {
        literal: Some(literal),
        ..Expression::default()
    }
}

impl Session {
    /// With `resumes`, it takes over the session that `file` records, if that is on the same server.
    pub fn connect(
        address: &str,
        file: Option<PathBuf>,
        resumes: bool,
        limit: Limit,
    ) -> Result<Self> {
        let address = Address::parse(address)?;
        let earlier = file
            .as_ref()
            .filter(|_| resumes)
            .and_then(|file| serde_json::from_slice::<Record>(&std::fs::read(file).ok()?).ok());
        let (link, mut record) = match earlier.filter(|record| record.server == address.name()) {
            Some(record) => (
                Link::new(address, record.session_id.clone(), record.server_id.clone())?,
                record,
            ),
            None => (open(address)?, Record::default()),
        };
        record.uploads.values_mut().for_each(|serial| *serial = 0);
        let mut session = Self {
            link: Arc::new(link),
            record,
            file,
            limit,
        };
        session.save();
        Ok(session)
    }

    /// The host and the port.
    pub fn server(&self) -> &str {
        self.link.address.name()
    }

    fn save(&mut self) {
        let Link {
            address,
            session_id,
            server_id,
            ..
        } = &*self.link;
        (
            self.record.server,
            self.record.session_id,
            self.record.server_id,
        ) = (address.name().into(), session_id.clone(), server_id.clone());
        if let (Some(file), Ok(text)) = (&self.file, serde_json::to_vec(&self.record)) {
            let _ = oxbook_data::write_file(file, &text);
        }
    }

    pub fn release(&self) -> Release {
        Release(self.link.clone())
    }

    pub fn close(self) {
        self.release().send();
        self.file
            .into_iter()
            .for_each(|file| drop(std::fs::remove_file(file)));
    }

    /// Runs each statement, and gives the last one's result to `take`. An error's position is within `text`.
    pub fn run<T>(
        &mut self,
        text: &str,
        catalog: &Catalog,
        local: LocalRows,
        substitute: &dyn Fn(&str) -> PolarsResult<String>,
        take: impl FnOnce(Answer) -> Result<T>,
    ) -> Result<Option<T>> {
        let (mut result, mut start) = (None, 0);
        let outcome = script::statements(text).iter().try_for_each(|statement| {
            start = statement.start;
            for own in script::statements(&substitute(statement.text)?) {
                result = Some(self.run_one(&own, catalog, local)?);
            }
            Ok(())
        });
        let answer = outcome.and_then(|()| {
            result.map_or(Ok(None), |relation| {
                Answer::new(self.link.clone(), relation, self.limit)
            })
        });
        answer
            .and_then(|answer| answer.map(take).transpose())
            .map_err(|error| {
                if error.is_session_lost {
                    return self.start_anew();
                }
                let (above, before) = text[..start]
                    .rsplit_once('\n')
                    .map_or((0, &text[..start]), |(above, before)| {
                        (above.matches('\n').count() + 1, before)
                    });
                let position = error.position.map(|(line, column)| {
                    (
                        line + above,
                        column + if line == 1 { before.chars().count() } else { 0 },
                    )
                });
                Error { position, ..error }
            })
    }

    fn run_one(
        &mut self,
        statement: &Statement,
        catalog: &Catalog,
        local: LocalRows,
    ) -> Result<bytes::Bytes> {
        let (mut tables, mut next) = (statement.tables(), 0);
        while let Some(name) = tables.get(next).cloned() {
            self.upload(&name, catalog, local)?;
            let behind = self
                .record
                .views
                .get(&name.to_lowercase())
                .cloned()
                .unwrap_or_default();
            tables.extend(
                behind
                    .into_iter()
                    .filter(|table| !tables.contains(table))
                    .collect::<Vec<_>>(),
            );
            next += 1;
        }
        let bound = statement
            .parameters()
            .filter_map(|name| Some((name.into(), literal(catalog.parameters().get(name)?))));
        let relation = answer::run(&self.link, statement.text, bound.collect())?;
        if let Some((view, is_made)) = statement.view() {
            self.record.uploads.remove(&view);
            self.record.views.remove(&view);
            if is_made {
                // It hides a local frame of its name, until that is bound again.
                self.record.uploads.extend(
                    catalog
                        .entry(&view)
                        .map(|entry| (view.clone(), entry.serial)),
                );
                self.record.views.insert(view, statement.tables());
            }
            self.save();
        }
        Ok(relation)
    }

    /// Brings the cluster's view of a name into line with the local frame of that name, if there is or was one.
    fn upload(&mut self, name: &str, catalog: &Catalog, local: LocalRows) -> Result<()> {
        let key = name.to_lowercase();
        let (sent, is_own_view) = (
            self.record.uploads.get(&key),
            self.record.views.contains_key(&key),
        );
        let Some(entry) = catalog.entry(name) else {
            if sent.is_some() && !is_own_view {
                answer::run(
                    &self.link,
                    &format!("DROP VIEW IF EXISTS `{}`", name.replace('`', "``")),
                    HashMap::new(),
                )?;
                self.record.uploads.remove(&key);
            }
            return Ok(());
        };
        // A local view may give other rows each time.
        if sent == Some(&entry.serial) && (is_own_view || matches!(entry.table, Table::Frame(_)))
            || is_own_view && sent == Some(&0)
        {
            return Ok(());
        }
        let too_large = || {
            Error::new(format!(
                "`{name}` is past the {MAX_UPLOAD_MIB} MiB that a local frame may take to the cluster. Sample it, write it where the cluster can read it, or use `%%sql --local`."
            ))
        };
        let (plan, most) = (local(name)?, MAX_UPLOAD_MIB << 20);
        let start = oxbook_data::collect(plan.clone().limit(1_000))?;
        let most_rows = 2 * most / (start.estimated_size() / start.height().max(1)).max(1);
        let rows = oxbook_data::collect(plan.limit(most_rows as IdxSize + 1))?;
        let arrow = Some(rows)
            .filter(|rows| rows.height() <= most_rows)
            .map(|rows| arrow::encode(&rows))
            .transpose()?;
        let arrow = arrow
            .filter(|arrow| arrow.len() <= most)
            .ok_or_else(too_large)?;
        answer::create_view(
            &self.link,
            name,
            Relation {
                local: Some(Local {
                    arrow: arrow.into(),
                }),
                ..Relation::default()
            }
            .encoded(),
        )?;
        self.record.views.remove(&key);
        self.record.uploads.insert(key, entry.serial);
        self.save();
        Ok(())
    }

    /// The cell is not run again, as its names may now mean other tables.
    fn start_anew(&mut self) -> Error {
        self.link = match open(self.link.address.clone()) {
            Ok(link) => Arc::new(link),
            Err(why) => return why,
        };
        let views = Vec::from_iter(std::mem::take(&mut self.record).views.into_keys());
        self.save();
        let gone = if views.is_empty() {
            "It held no view of yours".into()
        } else {
            format!("These views are gone: {}", views.join(", "))
        };
        Error::new(format!(
            "The cluster has restarted, or has ended the session. {gone}. So is what USE and SET did. A new session is open: run the cell again, unless it writes and has done so."
        ))
    }

    /// The Java stack of an error.
    pub fn stack(&self, error: &Error) -> Option<String> {
        let request = ErrorRequest {
            session_id: self.link.session_id.clone(),
            user: self.link.user(),
            error_id: error.id.clone()?,
        };
        let mut text = String::new();
        for Cause {
            classes,
            message,
            frames,
        } in self
            .link
            .ask::<_, ErrorResponse>("FetchErrorDetails", &request)
            .ok()?
            .causes
        {
            writeln!(text, "{}: {message}", classes.first()?).ok()?;
            frames
                .iter()
                .try_for_each(
                    |Frame {
                         class,
                         method,
                         file,
                         line,
                     }| {
                        writeln!(text, "\tat {class}.{method}({file}:{line})")
                    },
                )
                .ok()?;
        }
        Some(text)
    }

    /// Adds the cluster's tables to a catalog, for completions. Those that `text` names get their columns, and no rows.
    pub fn sketch(&self, text: &str, catalog: &mut Catalog) -> Result<()> {
        let rows = |sql: &str| {
            answer::fetch(
                &self.link,
                Relation::of_sql(sql, HashMap::new()),
                self.limit,
            )
        };
        let listed = rows("SHOW TABLES")?;
        let named: Vec<_> = script::statements(text)
            .iter()
            .flat_map(Statement::tables)
            .map(|name| name.to_lowercase())
            .collect();
        let names = listed
            .column("tableName")?
            .str()?
            .iter()
            .flatten()
            .filter(|name| !name.starts_with(HELD));
        for name in names
            .filter(|name| catalog.table(name).is_none())
            .collect::<Vec<_>>()
        {
            let columns = named.contains(&name.to_lowercase()).then(|| {
                rows(&format!(
                    "SELECT * FROM `{}` LIMIT 0",
                    name.replace('`', "``")
                ))
                .ok()
            });
            catalog.create_view(
                name,
                Table::Frame(Box::new(
                    columns.flatten().unwrap_or_else(DataFrame::empty).lazy(),
                )),
            );
        }
        Ok(())
    }
}

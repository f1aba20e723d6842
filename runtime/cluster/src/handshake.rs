//! Opens a session: checks the server's version, and makes it answer as local SQL does.

use tonic::Code;

use crate::address::Address;
use crate::error::{Error, Result};
use crate::link::Link;
use crate::messages::*;

const LEAST_MAJOR_VERSION: u32 = 4;
/// Each with what happens if the server keeps its own value.
const SETTINGS: [(&str, &str, &str); 3] = [
    (
        "spark.sql.ansi.enabled",
        "false",
        "a cast or a division may fail where local SQL gives NULL",
    ),
    (
        "spark.sql.session.timeZone",
        "UTC",
        "dates and times may differ from local SQL's",
    ),
    (
        "spark.sql.variable.substitute",
        "false",
        "it may replace `${…}` in a query",
    ),
];

pub fn open(address: Address) -> Result<Link> {
    let session_id = address.session.clone();
    let session_id = session_id.unwrap_or_else(|| uuid::Uuid::new_v4().to_string());
    let mut link = Link::new(address, session_id, None)?;
    let mut refusals = Vec::new();
    for (key, value, effect) in SETTINGS {
        let pairs = vec![Setting {
            key: key.into(),
            value: value.into(),
        }];
        let request = ConfigRequest {
            session_id: link.session_id.clone(),
            user: link.user(),
            operation: Some(ConfigOperation {
                set: Some(Settings { pairs }),
            }),
        };
        match link.try_asking("Config", &request)? {
            Ok(ConfigResponse { server_id }) => link.server_id = Some(server_id),
            Err(status) if status.code() == Code::Unauthenticated => return Err(status.into()),
            Err(_) => refusals.push(format!(
                "The cluster refused to set {key} to {value}, so {effect}."
            )),
        }
    }
    check_version(&link)?;
    refusals.iter().for_each(|refusal| eprintln!("{refusal}"));
    Ok(link)
}

fn check_version(link: &Link) -> Result<()> {
    let request = AnalyzeRequest {
        session_id: link.session_id.clone(),
        user: link.user(),
        version: Some(Nothing {}),
        ..AnalyzeRequest::default()
    };
    let answer: AnalyzeResponse = match link.try_asking("AnalyzePlan", &request)? {
        Ok(answer) => answer,
        // It has refused every request.
        Err(status) if link.server_id.is_none() => return Err(status.into()),
        Err(_) => return Ok(()),
    };
    let version = answer.version.unwrap_or_default().text;
    let major = version
        .split('.')
        .next()
        .and_then(|major| major.parse::<u32>().ok());
    if major.is_none_or(|major| major >= LEAST_MAJOR_VERSION) {
        return Ok(());
    }
    let too_old =
        format!("Spark {version} is too old: oxbook needs {LEAST_MAJOR_VERSION}.0 or later.");
    // Some vendors' 3.5 has the newer protocol, in which a session has an id on the server.
    if link.server_id.iter().all(String::is_empty) {
        return Err(Error::new(too_old));
    }
    eprintln!("{too_old} This server has some of the newer protocol, so queries may still work.");
    Ok(())
}

//! A store's settings, from a reader's options, then `SET`, then the environment.
//!
//! With no credential, object_store would ask the cloud's instance-metadata address for one. So unless the user opts in,
//! a request with none is sent unsigned.

use std::time::Duration;

use polars::io::cloud::{CloudOptions, CloudRetryConfig};
use polars::prelude::*;

use super::secrets::{remember, setting};
use crate::options::Options;

pub(super) const RETRIES: usize = 6;

type Settings = Vec<(&'static str, String)>;

fn environment(names: &[&str]) -> Option<String> {
    names
        .iter()
        .find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()))
}

/// Gives the URL as polars takes it, and how to reach it.
pub fn store(scheme: &str, rest: &str, options: &Options) -> PolarsResult<(String, CloudOptions)> {
    let (url, (mut settings, has_credential)) = match scheme {
        "http" | "https" => (format!("{scheme}://{rest}"), (Vec::new(), true)),
        "s3" | "s3a" => (format!("s3://{rest}"), s3(options)?),
        "gs" | "gcs" => (format!("gs://{rest}"), google(options)),
        "wasb" | "wasbs" | "abfs" | "abfss" | "az" => {
            let (rest, token) = rest
                .split_once('?')
                .filter(|(_, query)| query.contains("sig="))
                .map_or((rest, None), |(rest, token)| (rest, Some(token)));
            let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
            let (container, host) = authority
                .split_once('@')
                .map_or((authority, None), |(container, host)| {
                    (container, Some(host))
                });
            (
                format!("az://{container}/{path}"),
                azure(container, host, token, options)?,
            )
        }
        _ => {
            polars_bail!(ComputeError: "cannot read {scheme}:// URLs. Use wasbs, abfss, az, s3, gs or https")
        }
    };
    settings
        .iter()
        .filter(|(name, _)| ["key", "token"].iter().any(|word| name.ends_with(word)))
        .for_each(|(_, secret)| remember(secret));
    let has_opted_in = options.flag("instance_metadata")?.unwrap_or_else(|| {
        environment(&["OXBOOK_INSTANCE_METADATA"])
            .is_some_and(|value| value == "true" || value == "1")
    });
    settings.push((
        "skip_signature",
        (!has_credential && !has_opted_in).to_string(),
    ));
    settings.push(("connect_timeout", "10s".into()));
    let store = match scheme {
        "http" | "https" => CloudOptions::default(),
        _ => CloudOptions::from_untyped_config(CloudScheme::from_path(&url), settings)?,
    };
    let retries = CloudRetryConfig {
        max_retries: Some(RETRIES),
        retry_timeout: Some(Duration::from_secs(120)),
        retry_max_backoff: Some(Duration::from_secs(3)),
        ..CloudRetryConfig::default()
    };
    Ok((url, store.with_retry_config(retries)))
}

fn given(settings: impl IntoIterator<Item = (&'static str, Option<String>)>) -> Settings {
    settings
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)))
        .collect()
}

fn s3(options: &Options) -> PolarsResult<(Settings, bool)> {
    let find = |option: &'static str, key: &str, variables: &[&str]| {
        (
            option,
            options
                .get(option)
                .map(Into::into)
                .or_else(|| setting(&[format!("fs.s3a.{key}")]))
                .or_else(|| environment(variables)),
        )
    };
    let keys = given([
        find("access_key_id", "access.key", &["AWS_ACCESS_KEY_ID"]),
        find(
            "secret_access_key",
            "secret.key",
            &["AWS_SECRET_ACCESS_KEY"],
        ),
    ]);
    polars_ensure!(keys.len() != 1, ComputeError: "S3 needs both `access_key_id` and `secret_access_key`");
    let (_, endpoint) = find(
        "endpoint",
        "endpoint",
        &["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT"],
    );
    let endpoint = endpoint.map(|host| {
        if host.contains("://") {
            host
        } else {
            format!("https://{host}")
        }
    });
    let rest = [
        find("session_token", "session.token", &["AWS_SESSION_TOKEN"]),
        find("region", "endpoint.region", &["AWS_REGION"]),
        ("endpoint", endpoint),
    ];
    let has_credential = !keys.is_empty();
    Ok(([keys, given(rest)].concat(), has_credential))
}

fn google(options: &Options) -> (Settings, bool) {
    let key = options
        .get("service_account_key")
        .map(Into::into)
        .or_else(|| environment(&["GOOGLE_SERVICE_ACCOUNT_KEY"]));
    let has_credential = key.is_some()
        || environment(&["GOOGLE_APPLICATION_CREDENTIALS", "GOOGLE_SERVICE_ACCOUNT"]).is_some();
    (
        given([
            ("service_account_key", key),
            ("google_base_url", options.get("endpoint").map(Into::into)),
        ]),
        has_credential,
    )
}

fn azure(
    container: &str,
    host: Option<&str>,
    token: Option<&str>,
    options: &Options,
) -> PolarsResult<(Settings, bool)> {
    let (option, usual_account) = (
        |name| options.get(name).map(str::to_owned),
        environment(&["AZURE_STORAGE_ACCOUNT_NAME", "AZURE_STORAGE_ACCOUNT"]),
    );
    let account = host
        .and_then(|host| host.split('.').next())
        .map(Into::into)
        .or_else(|| option("account_name"))
        .or_else(|| usual_account.clone());
    let Some(account) = account else {
        polars_bail!(ComputeError: "name the account, as in wasbs://CONTAINER@ACCOUNT.blob.core.windows.net/PATH, or set `account_name`");
    };
    let credential = |sas: Option<String>, key: Option<String>| {
        sas.map(|sas| ("sas_token", sas.trim_start_matches('?').to_owned()))
            .or(key.map(|key| ("account_key", key)))
    };
    let by_set = || {
        let sas = setting(&[
            format!("fs.azure.sas.{container}.{account}."),
            format!("fs.azure.sas.fixed.token.{account}."),
        ]);
        credential(sas, setting(&[format!("fs.azure.account.key.{account}.")]))
    };
    // One account's credential must not be sent to another.
    let by_environment = || {
        let found = credential(
            environment(&["AZURE_STORAGE_SAS_TOKEN", "AZURE_STORAGE_SAS_KEY"]),
            environment(&["AZURE_STORAGE_ACCOUNT_KEY", "AZURE_STORAGE_KEY"]),
        );
        found.filter(|_| usual_account.as_ref().is_none_or(|usual| *usual == account))
    };
    let by_options = credential(
        token.map(Into::into).or_else(|| option("sas_token")),
        option("account_key"),
    )
    .or(option("bearer_token").map(|token| ("bearer_token", token)));
    let found = by_options.or_else(by_set).or_else(by_environment);
    // An empty SAS is how the Synapse tutorials ask for public data.
    let found = found.filter(|(_, secret)| !secret.is_empty());
    let other_cloud = host
        .filter(|host| !host.ends_with(".core.windows.net"))
        .map(|host| format!("https://{}", host.replace(".dfs.", ".blob.")));
    let endpoint = option("endpoint")
        .or_else(|| environment(&["AZURE_STORAGE_ENDPOINT"]))
        .or(other_cloud);
    let has_credential = found.is_some();
    Ok((
        given([("account_name", Some(account)), ("endpoint", endpoint)])
            .into_iter()
            .chain(found)
            .collect(),
        has_credential,
    ))
}

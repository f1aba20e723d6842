//! How to reach a store. It is decided once, from a reader's options, then `SET`, then the environment.
//!
//! With no credential, object_store would ask the cloud's instance-metadata address for one. So unless the user opts in,
//! a request with none is sent unsigned.

use std::collections::BTreeMap;
use std::time::Duration;

use object_store::http::HttpBuilder;
use object_store::local::LocalFileSystem;
use object_store::path::Path as Key;
use object_store::{BackoffConfig, ObjectStore, RetryConfig};
use polars::io::cloud::{CloudConfig, CloudOptions};
use polars::prelude::*;

use super::client::Client;
use super::secrets::remember;
use super::{aws, azure, google};
use crate::options::Options;

pub(super) const RETRIES: usize = 6;
const DEFAULT_TIMEOUT_SECONDS: usize = 30;
const MAX_TIMEOUT_SECONDS: usize = 3600;

/// By object_store's names.
pub(super) type Settings = BTreeMap<String, String>;

/// It has no `Debug`, because it holds secrets. The default is the local disk.
#[derive(Clone, Default, Hash, PartialEq, Eq, PartialOrd, Ord)]
pub struct Access {
    /// Of the bucket, or of the one file on the web.
    url: String,
    timeout_seconds: usize,
    settings: Settings,
}

/// Whose credential a reader may use.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Identity {
    Anonymous,
    User,
    /// The user's, or else the one that the cloud gives this machine.
    UserOrMachine,
}

impl Identity {
    fn of(options: &Options) -> PolarsResult<Self> {
        let is_allowed = || {
            environment(&["OXBOOK_INSTANCE_METADATA"])
                .is_some_and(|value| value == "true" || value == "1")
        };
        Ok(if options.flag("anonymous")? == Some(true) {
            Self::Anonymous
        } else if options
            .flag("instance_metadata")?
            .unwrap_or_else(is_allowed)
        {
            Self::UserOrMachine
        } else {
            Self::User
        })
    }

    /// The settings that sign a request. `variables` describe the machine's identity.
    pub(super) fn credential(self, found: Option<Settings>, variables: &[&str]) -> Settings {
        match (self, found.filter(|found| !found.is_empty())) {
            (Self::User | Self::UserOrMachine, Some(found)) => found,
            (Self::UserOrMachine, None) => from_environment(variables),
            _ => given([("skip_signature", Some("true".into()))]),
        }
    }
}

pub(super) fn environment(names: &[&str]) -> Option<String> {
    names
        .iter()
        .find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()))
}

/// For variables that object_store knows by the same name.
pub(super) fn from_environment(names: &[&str]) -> Settings {
    let setting = |name: &&str| Some((name.to_ascii_lowercase(), environment(&[name])?));
    names.iter().filter_map(setting).collect()
}

pub(super) fn given<const N: usize>(settings: [(&str, Option<String>); N]) -> Settings {
    let setting = |(name, value): (&str, Option<String>)| Some((name.into(), value?.trim().into()));
    settings.into_iter().filter_map(setting).collect()
}

pub(super) fn endpoint(host: Option<String>) -> PolarsResult<Option<String>> {
    let Some(host) = host else { return Ok(None) };
    let url = match host.contains("://") {
        true => host,
        false => format!("https://{host}"),
    };
    let is_valid = url.parse::<http::Uri>().is_ok() && reqwest::Url::parse(&url).is_ok();
    polars_ensure!(is_valid, ComputeError: "the endpoint is not a URL, such as https://storage.example.com");
    Ok(Some(url))
}

/// Names become part of a host or a header, where other characters would change the meaning.
pub(super) fn check_name(what: &str, name: &str) -> PolarsResult<()> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || ".-_$".contains(c);
    polars_ensure!(!name.is_empty() && name.chars().all(is_allowed), ComputeError: "`{name}` is not the name of {what}");
    Ok(())
}

pub(super) fn retries() -> RetryConfig {
    RetryConfig {
        backoff: BackoffConfig {
            max_backoff: Duration::from_secs(3),
            ..BackoffConfig::default()
        },
        max_retries: RETRIES,
        retry_timeout: Duration::from_secs(120),
    }
}

impl Access {
    /// Also gives the URL in its one spelling.
    pub(super) fn decide(
        scheme: &str,
        rest: &str,
        options: &Options,
    ) -> PolarsResult<(String, Self)> {
        let timeout_seconds = options.count("timeout")?.unwrap_or(DEFAULT_TIMEOUT_SECONDS);
        polars_ensure!((1..=MAX_TIMEOUT_SECONDS).contains(&timeout_seconds), ComputeError: "the option `timeout` is in seconds, from 1 to {MAX_TIMEOUT_SECONDS}");
        let mut access = Self {
            url: format!("{scheme}://{rest}"),
            timeout_seconds,
            settings: Settings::new(),
        };
        let identity = Identity::of(options)?;
        let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
        let (scheme, bucket, path, settings) = match scheme {
            "http" | "https" => return Ok((access.url.clone(), access)),
            "s3" | "s3a" | "s3n" => {
                let settings = aws::settings(authority, options, identity, &access.client()?)?;
                ("s3", authority, path, settings)
            }
            "gs" | "gcs" => (
                "gs",
                authority,
                path,
                google::settings(authority, options, identity)?,
            ),
            "wasb" | "wasbs" | "abfs" | "abfss" | "az" => {
                let place = azure::Place::parse(rest)?;
                (
                    "az",
                    place.container,
                    place.path,
                    place.settings(options, identity)?,
                )
            }
            _ => {
                polars_bail!(ComputeError: "cannot read {scheme}:// URLs. Use wasbs, abfss, az, s3, gs or https")
            }
        };
        for (name, value) in &settings {
            if ["key", "token", "secret"]
                .iter()
                .any(|word| name.ends_with(word))
            {
                remember(value);
            }
            let is_text = name == "service_account_key" || !value.contains(char::is_control);
            polars_ensure!(is_text, ComputeError: "the `{name}` holds a line break or another control character");
        }
        access.url = format!("{scheme}://{bucket}");
        access.settings = settings;
        Ok((format!("{}/{path}", access.url), access))
    }

    /// So that a plan carries it.
    pub(crate) fn to_options(&self) -> CloudOptions {
        let mut options = vec![
            ("url".into(), self.url.clone()),
            ("timeout".into(), self.timeout_seconds.to_string()),
        ];
        options.extend(self.settings.clone());
        let mut cloud = CloudOptions::default();
        cloud.config = Some(CloudConfig::Ext { options });
        cloud
    }

    pub(crate) fn from_options(cloud: Option<&CloudOptions>) -> Self {
        let Some(CloudConfig::Ext { options }) = cloud.and_then(|cloud| cloud.config.as_ref())
        else {
            return Self::default();
        };
        let mut settings: Settings = options.iter().cloned().collect();
        let timeout = settings
            .remove("timeout")
            .and_then(|text| text.parse().ok());
        Self {
            url: settings.remove("url").unwrap_or_default(),
            timeout_seconds: timeout.unwrap_or(DEFAULT_TIMEOUT_SECONDS),
            settings,
        }
    }

    pub(crate) fn is_web(&self) -> bool {
        self.url.starts_with("http")
    }

    /// A store on the web is one file.
    pub(crate) fn key_within(&self, key: &Key) -> Key {
        if self.is_web() {
            Key::default()
        } else {
            key.clone()
        }
    }

    pub(super) fn client(&self) -> PolarsResult<Client> {
        Client::new(Duration::from_secs(self.timeout_seconds as u64))
    }

    pub(crate) fn store(&self) -> PolarsResult<Arc<dyn ObjectStore>> {
        let Some((scheme, bucket)) = self.url.split_once("://") else {
            return Ok(Arc::new(LocalFileSystem::new()));
        };
        let client = self.client()?;
        let store = match scheme {
            "s3" => aws::store(bucket, &self.settings, client),
            "az" => azure::store(bucket, &self.settings, client),
            "gs" => google::store(bucket, &self.settings, client),
            _ => {
                let builder = HttpBuilder::new().with_url(&self.url).with_retry(retries());
                let store = builder.with_http_connector(client).build();
                store.map(|store| Arc::new(store) as _)
            }
        };
        store.map_err(|why| super::explain(&why.to_string()))
    }
}

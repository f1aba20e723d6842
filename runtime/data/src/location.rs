//! What a path or URL refers to.

use std::path::{Path, PathBuf};

use polars::io::cloud::CloudOptions;
use polars::prelude::*;

pub enum Location {
    Local(PathBuf),
    Remote(Remote),
}

#[derive(Clone)]
pub struct Remote {
    pub url: String,
    pub options: Option<CloudOptions>,
}

impl Location {
    pub fn parse(text: &str) -> PolarsResult<Self> {
        let Some((scheme, rest)) = text.split_once("://") else { return Ok(Self::Local(local_path(Path::new(text)))) };
        let mut settings = Vec::new();
        let url = match scheme.to_ascii_lowercase().as_str() {
            "file" => return Ok(Self::Local(rest.into())),
            "http" | "https" => return Ok(Self::Remote(Remote { url: text.into(), options: None })),
            "wasb" | "wasbs" | "abfs" | "abfss" => {
                let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
                let Some((container, host)) = authority.split_once('@') else {
                    polars_bail!(ComputeError: "write an Azure URL as {scheme}://CONTAINER@ACCOUNT.blob.core.windows.net/PATH");
                };
                settings.push(("account_name", host.split('.').next().unwrap_or(host)));
                format!("az://{container}/{path}")
            }
            "s3" | "gs" | "az" => text.into(),
            _ => polars_bail!(ComputeError: "cannot read {scheme}:// URLs. Use wasbs, abfss, az, s3, gs or https"),
        };
        // Without this, a store with no credentials would ask the cloud's instance-metadata address for some.
        settings.push(("skip_signature", "true"));
        let options = CloudOptions::from_untyped_config(CloudScheme::from_path(&url), settings)?;
        Ok(Self::Remote(Remote { url, options: Some(options) }))
    }
}

/// A URL without its query, which may hold a token.
pub fn printable(location: &str) -> &str {
    if location.contains("://") { location.split('?').next().unwrap_or(location) } else { location }
}

pub fn local_path(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.into(),
    }
}

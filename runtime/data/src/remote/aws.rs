//! Amazon S3, and the stores that speak its protocol.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use http::Method;
use object_store::ObjectStore;
use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey};
use polars::prelude::*;

use super::access::{
    Identity, Settings, check_name, endpoint, environment, from_environment, given, retries,
};
use super::client::Client;
use super::gaps::Signer;
use super::secrets::setting;
use super::wait;
use crate::location::local_path;
use crate::notices::{self, Repeat};
use crate::options::Options;

const DEFAULT_REGION: &str = "us-east-1";
const MACHINE_VARIABLES: &[&str] = &[
    "AWS_METADATA_ENDPOINT",
    "AWS_IMDSV1_FALLBACK",
    "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
    "AWS_CONTAINER_CREDENTIALS_FULL_URI",
    "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE",
    "AWS_WEB_IDENTITY_TOKEN_FILE",
    "AWS_ROLE_ARN",
    "AWS_ROLE_SESSION_NAME",
    "AWS_ENDPOINT_URL_STS",
];
const REQUEST_VARIABLES: &[&str] = &[
    "AWS_REQUEST_PAYER",
    "AWS_VIRTUAL_HOSTED_STYLE_REQUEST",
    "AWS_S3_EXPRESS",
    "AWS_SERVER_SIDE_ENCRYPTION",
    "AWS_SSE_CUSTOMER_KEY_BASE64",
];

pub fn settings(
    bucket: &str,
    options: &Options,
    identity: Identity,
    client: &Client,
) -> PolarsResult<Settings> {
    check_name("a bucket", bucket)?;
    let option = |name: &str| options.get(name).map(str::to_owned);
    let by_set = |key: &str| {
        setting(&[
            format!("fs.s3a.bucket.{bucket}.{key}"),
            format!("fs.s3a.{key}"),
        ])
    };
    let variable = |name: &str| environment(&[name]);
    let named = option("profile").or_else(|| environment(&["AWS_PROFILE", "AWS_DEFAULT_PROFILE"]));
    let profile = profile(named.as_deref().unwrap_or("default"));
    let in_profile = |name: &str| profile.get(name).cloned();

    // A session token is valid only with the keys that it came with.
    let by_options = ["access_key_id", "secret_access_key", "session_token"].map(option);
    let from_profile = [
        "aws_access_key_id",
        "aws_secret_access_key",
        "aws_session_token",
    ]
    .map(in_profile);
    let mut sources = vec![by_options];
    if option("profile").is_none() {
        sources.push(["access.key", "secret.key", "session.token"].map(by_set));
        sources.push(
            [
                "AWS_ACCESS_KEY_ID",
                "AWS_SECRET_ACCESS_KEY",
                "AWS_SESSION_TOKEN",
            ]
            .map(variable),
        );
    }
    // A role's own keys are only the means to assume it.
    sources.extend((!profile.contains_key("role_arn")).then_some(from_profile));
    let mut keys = first_keys(sources)?;
    if let Some(keys) = &mut keys {
        keys.extend(given([("session_token", option("session_token"))]));
    }
    if let Some(name) = named.filter(|_| keys.is_none() && identity == Identity::User) {
        let why = format!(
            "the AWS profile `{name}` has no keys. For single sign-on or a role, set the variables that `aws configure export-credentials` prints"
        );
        polars_ensure!(option("profile").is_none(), ComputeError: "{why}");
        notices::tell(
            &[format!("Reading anonymously, because {why}.")],
            Repeat::Never,
        );
    }

    let host = option("endpoint")
        .or_else(|| by_set("endpoint"))
        .or_else(|| environment(&["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT"]))
        .or_else(|| in_profile("endpoint_url"));
    let region = option("region")
        .or_else(|| by_set("endpoint.region"))
        .or_else(|| option("profile").and(in_profile("region")))
        .or_else(|| environment(&["AWS_REGION", "AWS_DEFAULT_REGION"]))
        .or_else(|| in_profile("region"))
        .or_else(|| host.is_none().then(|| region_of(bucket, client))?)
        .unwrap_or_else(|| DEFAULT_REGION.into());
    check_name("a region", &region)?;

    let mut settings = identity.credential(keys, MACHINE_VARIABLES);
    settings.extend(from_environment(REQUEST_VARIABLES));
    settings.extend(given([
        ("region", Some(region)),
        ("endpoint", endpoint(host)?),
    ]));
    Ok(settings)
}

/// Each source gives an id, a secret and a token. One that has only the id leaves the secret to a later one.
fn first_keys(sources: Vec<[Option<String>; 3]>) -> PolarsResult<Option<Settings>> {
    let mut found = [None, None, None];
    for source in sources {
        let is_other_key = found[0].is_some() && source[0].is_some() && found[0] != source[0];
        if is_other_key || source[..2].iter().all(Option::is_none) {
            continue;
        }
        for (own, part) in found.iter_mut().zip(source) {
            *own = own.take().or(part);
        }
        if found[..2].iter().all(Option::is_some) {
            break;
        }
    }
    let [id, secret, token] = found;
    polars_ensure!(id.is_some() == secret.is_some(), ComputeError: "S3 needs both `access_key_id` and `secret_access_key`");
    let has_keys = id.is_some();
    Ok(has_keys.then(|| {
        given([
            ("access_key_id", id),
            ("secret_access_key", secret),
            ("session_token", token),
        ])
    }))
}

/// A profile's settings from the AWS command line's two files.
fn profile(name: &str) -> Settings {
    let text = |variable: &str, usual: &str| {
        let path = environment(&[variable]).unwrap_or_else(|| usual.into());
        std::fs::read_to_string(local_path(Path::new(&path))).unwrap_or_default()
    };
    let config = text("AWS_CONFIG_FILE", "~/.aws/config");
    let mut settings = section(&config, &format!("profile {name}"));
    if name == "default" {
        settings.extend(section(&config, name));
    }
    let credentials = section(
        &text("AWS_SHARED_CREDENTIALS_FILE", "~/.aws/credentials"),
        name,
    );
    if credentials.contains_key("aws_access_key_id") {
        settings.remove("aws_session_token");
    }
    settings.extend(credentials);
    settings
}

fn section(text: &str, title: &str) -> Settings {
    let mut settings = Settings::new();
    let mut is_inside = false;
    for line in text.trim_start_matches('\u{feff}').lines().map(str::trim) {
        if let Some((own, _)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            is_inside = own
                .replace('"', "")
                .split_whitespace()
                .eq(title.split_whitespace());
        } else if let Some((name, value)) = line.split_once('=').filter(|_| is_inside)
            && !value.trim().is_empty()
        {
            settings.insert(name.trim().to_ascii_lowercase(), value.trim().into());
        }
    }
    settings
}

/// S3 tells anyone where a bucket is.
fn region_of(bucket: &str, client: &Client) -> Option<String> {
    static KNOWN: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());
    let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(region) = known().get(bucket) {
        return Some(region.clone());
    }
    let url = format!("https://s3.amazonaws.com/{bucket}");
    let answer = wait(client.send(Method::HEAD, &url, Default::default(), None)).ok()?;
    let region = answer.headers().get("x-amz-bucket-region")?.to_str().ok()?;
    known().insert(bucket.into(), region.into());
    Some(region.into())
}

pub fn store(
    bucket: &str,
    settings: &Settings,
    client: Client,
) -> object_store::Result<Arc<dyn ObjectStore>> {
    let mut builder = AmazonS3Builder::new()
        .with_bucket_name(bucket)
        .with_retry(retries());
    for (name, value) in settings {
        builder = builder.with_config(name.parse()?, value);
    }
    let plain = builder
        .clone()
        .with_http_connector(client.clone())
        .build()?;
    let signer = Signer::Aws {
        credentials: plain.credentials().clone(),
        region: builder
            .get_config_value(&AmazonS3ConfigKey::Region)
            .unwrap_or_default(),
    };
    let builder = builder.with_credentials(plain.credentials().clone());
    Ok(Arc::new(
        builder
            .with_http_connector(client.signing_with(signer))
            .build()?,
    ))
}

//! Google Cloud Storage.

use object_store::gcp::{GcpCredential, GoogleCloudStorageBuilder};
use object_store::{ObjectStore, StaticCredentialProvider};
use polars::prelude::*;

use super::access::{
    Identity, Settings, check_name, endpoint, environment, from_environment, given, retries,
};
use super::client::Client;
use crate::options::Options;

pub fn settings(bucket: &str, options: &Options, identity: Identity) -> PolarsResult<Settings> {
    check_name("a bucket", bucket)?;
    let option = |name| options.get(name).map(str::to_owned);
    let key =
        option("service_account_key").or_else(|| environment(&["GOOGLE_SERVICE_ACCOUNT_KEY"]));
    let sources = [
        given([("service_account_key", key)]),
        from_environment(&["GOOGLE_SERVICE_ACCOUNT"]),
        from_environment(&["GOOGLE_APPLICATION_CREDENTIALS"]),
    ];
    let found = sources.into_iter().find(|source| !source.is_empty());
    let mut settings = identity.credential(found, &[]);
    let host = option("endpoint").or_else(|| environment(&["GOOGLE_BASE_URL"]));
    settings.extend(given([("google_base_url", endpoint(host)?)]));
    Ok(settings)
}

pub fn store(
    bucket: &str,
    settings: &Settings,
    client: Client,
) -> object_store::Result<Arc<dyn ObjectStore>> {
    let mut builder = GoogleCloudStorageBuilder::new()
        .with_bucket_name(bucket)
        .with_retry(retries());
    for (name, value) in settings {
        builder = builder.with_config(name.parse()?, value);
    }
    // Otherwise it opens gcloud's own file, and fails on the kinds that it does not know.
    if settings.contains_key("skip_signature") {
        let none = GcpCredential {
            bearer: String::new(),
        };
        builder = builder.with_credentials(Arc::new(StaticCredentialProvider::new(none)));
    }
    Ok(Arc::new(builder.with_http_connector(client).build()?))
}

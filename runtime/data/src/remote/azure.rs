//! Azure Blob Storage and Data Lake Storage.

use object_store::ObjectStore;
use object_store::azure::{AzureAccessKey, AzureCredential, MicrosoftAzureBuilder};
use polars::prelude::*;

use super::access::{Identity, Settings, check_name, endpoint, environment, given, retries};
use super::client::Client;
use super::gaps::Signer;
use super::secrets::setting;
use crate::options::Options;

const MACHINE_VARIABLES: &[&str] = &[
    "AZURE_MSI_ENDPOINT",
    "AZURE_MSI_RESOURCE_ID",
    "AZURE_OBJECT_ID",
    "AZURE_CLIENT_ID",
    "AZURE_CLIENT_SECRET",
    "AZURE_TENANT_ID",
    "AZURE_AUTHORITY_HOST",
    "AZURE_FEDERATED_TOKEN_FILE",
    "AZURE_USE_AZURE_CLI",
];

/// The parts of `CONTAINER@HOST/PATH?SAS`.
pub struct Place<'a> {
    pub container: &'a str,
    host: Option<&'a str>,
    pub path: &'a str,
    sas: Option<&'a str>,
}

/// What the environment says of one account, or of any if it names none.
struct Described {
    account: Option<String>,
    credential: Option<Settings>,
    endpoint: Option<String>,
}

impl<'a> Place<'a> {
    pub fn parse(rest: &'a str) -> PolarsResult<Self> {
        let signed = rest
            .split_once('?')
            .filter(|(_, query)| query.contains("sig="));
        let rest = signed.map_or(rest, |(rest, _)| rest);
        let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
        let hosted = authority.split_once('@');
        let container = hosted.map_or(authority, |(container, _)| container);
        check_name("a container", container)?;
        Ok(Self {
            container,
            host: hosted.map(|(_, host)| host),
            path,
            sas: signed.map(|(_, sas)| sas),
        })
    }

    pub fn settings(&self, options: &Options, identity: Identity) -> PolarsResult<Settings> {
        let option = |name| options.get(name).map(str::to_owned);
        let mut described = vec![by_variables(), by_connection_string()];
        let account = self.host.and_then(|host| host.split('.').next());
        let account = account
            .map(str::to_owned)
            .or_else(|| option("account_name"))
            .or_else(|| described.iter().find_map(|each| each.account.clone()));
        let Some(account) = account.map(|name| name.to_ascii_lowercase()) else {
            polars_bail!(ComputeError: "name the account, as in wasbs://CONTAINER@ACCOUNT.blob.core.windows.net/PATH, or set `account_name`");
        };
        check_name("an account", &account)?;
        // One account's credential must not be sent to another.
        described.retain(|each| {
            each.account
                .iter()
                .all(|own| own.eq_ignore_ascii_case(&account))
        });

        let sas = self.sas.map(str::to_owned).or_else(|| option("sas_token"));
        let found = match credential(sas, option("account_key"), option("bearer_token")) {
            Some(found) => Some(found),
            None => self.by_set(&account)?,
        };
        let found = found.or_else(|| described.iter().find_map(|each| each.credential.clone()));
        let mut settings = identity.credential(found, MACHINE_VARIABLES);
        if identity == Identity::UserOrMachine
            && let Some(url) = environment(&["IDENTITY_ENDPOINT"])
        {
            settings.insert("azure_msi_endpoint".into(), url);
        }

        let other_cloud = self
            .host
            .filter(|host| host.contains('.') && !host.ends_with(".core.windows.net"));
        let host = option("endpoint")
            .or_else(|| described.iter().find_map(|each| each.endpoint.clone()))
            .or_else(|| Some(other_cloud?.replace(".dfs.", ".blob.")));
        settings.extend(given([
            ("account_name", Some(account)),
            ("endpoint", endpoint(host)?),
        ]));
        Ok(settings)
    }

    /// Hadoop's keys, which end in the account's host or hold for every account.
    fn by_set(&self, account: &str) -> PolarsResult<Option<Settings>> {
        let value = |key: &str| {
            let key = format!("fs.azure.{key}");
            setting(&[format!("{key}.{account}."), format!("{key}.{account}"), key])
        };
        let sas = setting(&[format!("fs.azure.sas.{}.{account}.", self.container)]);
        let sas = sas.or_else(|| value("sas.fixed.token"));
        let key = value("account.key");
        let kind = value("account.auth.type").unwrap_or_default();
        Ok(match kind.to_ascii_lowercase().as_str() {
            "" => credential(sas, key, None),
            "sas" => credential(sas, None, None),
            "sharedkey" => credential(None, key, None),
            "oauth" => {
                let [Some(id), Some(secret), Some(url)] = ["id", "secret", "endpoint"]
                    .map(|part| value(&format!("account.oauth2.client.{part}")))
                else {
                    polars_bail!(ComputeError: "OAuth needs `fs.azure.account.oauth2.client.id`, `.secret` and `.endpoint`");
                };
                let issuer = url
                    .split_once("/oauth2/")
                    .and_then(|(issuer, _)| issuer.rsplit_once('/'));
                let Some((authority, tenant)) = issuer else {
                    polars_bail!(ComputeError: "`fs.azure.account.oauth2.client.endpoint` is of the form https://login.microsoftonline.com/TENANT/oauth2/token");
                };
                check_name("a tenant", tenant)?;
                Some(given([
                    ("client_id", Some(id)),
                    ("client_secret", Some(secret)),
                    ("tenant_id", Some(tenant.into())),
                    ("authority_host", endpoint(Some(authority.into()))?),
                ]))
            }
            _ => {
                polars_bail!(ComputeError: "`fs.azure.account.auth.type` is `SAS`, `SharedKey` or `OAuth`")
            }
        })
    }
}

/// Only the first that is given. It is empty where that one asks for public data.
fn credential(
    sas: Option<String>,
    key: Option<String>,
    bearer: Option<String>,
) -> Option<Settings> {
    let (name, secret) = [
        ("sas_token", sas),
        ("account_key", key),
        ("bearer_token", bearer),
    ]
    .into_iter()
    .find_map(|(name, secret)| Some((name, secret?)))?;
    // Microsoft's samples for public data set the SAS to nothing, or to `r`.
    let is_real = !secret.is_empty() && (name != "sas_token" || secret.contains('='));
    Some(given([(
        name,
        is_real.then(|| secret.trim_start_matches('?').into()),
    )]))
}

fn by_variables() -> Described {
    Described {
        account: environment(&["AZURE_STORAGE_ACCOUNT_NAME", "AZURE_STORAGE_ACCOUNT"]),
        credential: credential(
            environment(&["AZURE_STORAGE_SAS_TOKEN", "AZURE_STORAGE_SAS_KEY"]),
            environment(&[
                "AZURE_STORAGE_ACCOUNT_KEY",
                "AZURE_STORAGE_KEY",
                "AZURE_STORAGE_ACCESS_KEY",
            ]),
            environment(&["AZURE_STORAGE_TOKEN"]),
        ),
        endpoint: environment(&["AZURE_STORAGE_ENDPOINT"]),
    }
}

fn by_connection_string() -> Described {
    let text = environment(&["AZURE_STORAGE_CONNECTION_STRING"]).unwrap_or_default();
    let field = |name: &str| {
        let mut fields = text
            .split(';')
            .filter_map(|field| field.trim().split_once('='));
        fields
            .find(|(own, _)| own.eq_ignore_ascii_case(name))
            .map(|(_, value)| value.to_owned())
    };
    let endpoint = field("BlobEndpoint");
    let in_host = || {
        Some(
            endpoint
                .as_ref()?
                .split_once("://")?
                .1
                .split('.')
                .next()?
                .to_owned(),
        )
    };
    Described {
        account: field("AccountName").or_else(in_host),
        credential: credential(field("SharedAccessSignature"), field("AccountKey"), None),
        endpoint,
    }
}

pub fn store(
    container: &str,
    settings: &Settings,
    mut client: Client,
) -> object_store::Result<Arc<dyn ObjectStore>> {
    let mut builder = MicrosoftAzureBuilder::new()
        .with_container_name(container)
        .with_retry(retries());
    for (name, value) in settings {
        builder = builder.with_config(name.parse()?, value);
    }
    if let Some((key, account)) = settings
        .get("account_key")
        .zip(settings.get("account_name"))
    {
        client = client.signing_with(Signer::Azure {
            key: AzureCredential::AccessKey(AzureAccessKey::try_new(key)?),
            account: account.clone(),
        });
    }
    Ok(Arc::new(builder.with_http_connector(client).build()?))
}

//! Keys with `//` in them, which stores allow and object_store refuses.
//!
//! Each gap is filled with a word on its way in from a listing, and the word is taken out of each request.

use http::header::AUTHORIZATION;
use object_store::aws::{AwsAuthorizer, AwsCredentialProvider};
use object_store::azure::{AzureAuthorizer, AzureCredential};
use object_store::client::HttpRequest;

/// It needs no escaping, so it is the same in a path, a query and XML.
pub const GAP: &str = "oxbookEmptySegment";

/// Signs a request again, since the signature covers its path.
pub enum Signer {
    Aws {
        credentials: AwsCredentialProvider,
        region: String,
    },
    Azure {
        key: AzureCredential,
        account: String,
    },
}

pub fn with_marked_gaps(key: &str) -> String {
    let filled = |segment: &str| {
        if segment == "/" {
            format!("{GAP}/")
        } else {
            segment.into()
        }
    };
    key.split_inclusive('/').map(filled).collect()
}

/// A page of a listing. Its other elements, such as the token for the next page, may hold `//` too.
pub fn mark_page(xml: &str) -> String {
    let mut is_key = false;
    let marked = |part: &str| {
        let was_key = is_key;
        is_key = ["<Key>", "<Name>", "<Prefix>"]
            .iter()
            .any(|tag| part.ends_with(tag));
        match part.split_once('<').filter(|_| was_key) {
            Some((key, tag)) => format!("{}<{tag}", with_marked_gaps(key)),
            None => part.into(),
        }
    };
    xml.split_inclusive('>').map(marked).collect()
}

pub async fn unmark(request: &mut HttpRequest, signer: Option<&Signer>) -> Result<(), String> {
    let url = request.uri().to_string();
    if !url.contains(GAP) {
        return Ok(());
    }
    *request.uri_mut() = url
        .replace(GAP, "")
        .parse()
        .map_err(|why| format!("{why}"))?;
    let Some(signer) = signer.filter(|_| request.headers_mut().remove(AUTHORIZATION).is_some())
    else {
        return Ok(());
    };
    match signer {
        Signer::Aws {
            credentials,
            region,
        } => {
            let credential = credentials
                .get_credential()
                .await
                .map_err(|why| why.to_string())?;
            AwsAuthorizer::new(&credential, "s3", region).authorize(request, None);
        }
        Signer::Azure { key, account } => AzureAuthorizer::new(key, account).authorize(request),
    }
    Ok(())
}

use std::sync::Arc;
use std::{env, fs};

use rcgen::{CertificateParams, KeyPair, date_time_ymd};
use rustls::pki_types::PrivateKeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::server::{converse, echo, listen, serve};
use crate::{echoed, fetch, get, is_rerun, rerun};

/// A server that echoes over TLS.
pub struct Secure {
    pub origin: String,
    pub certificate: String,
}

impl Secure {
    /// Its certificate is for the host `name`, until that `year`.
    pub fn new(name: &str, year: i32) -> Secure {
        let (key, mut details) = (KeyPair::generate().unwrap(), CertificateParams::new([name.to_owned()]).unwrap());
        details.not_after = date_time_ymd(year, 1, 1);
        details.distinguished_name.push(rcgen::DnType::CommonName, format!("{name} until {year}"));
        let certificate = details.self_signed(&key).unwrap();
        let key = PrivateKeyDer::Pkcs8(key.serialize_der().into());
        #[allow(deprecated, reason = "it is the provider that the client has, and another would be a long build")]
        let builder = ServerConfig::builder_with_provider(Arc::new(rustls::crypto::ring::default_provider()));
        let config = builder
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![certificate.der().clone()], key);
        let config = Arc::new(config.unwrap());
        let port = listen(move |stream| {
            converse(StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), stream), echo);
        });
        Secure { origin: format!("https://127.0.0.1:{port}"), certificate: certificate.pem() }
    }
}

/// A file for `SSL_CERT_FILE`.
pub fn trusting(servers: &[&Secure]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, String::from_iter(servers.iter().map(|server| &*server.certificate))).unwrap();
    file
}

#[test]
fn https_takes_only_a_valid_certificate_that_the_system_trusts() {
    if !is_rerun() {
        let [valid, unknown, expired, misnamed] =
            [("127.0.0.1", 3000), ("127.0.0.1", 3001), ("127.0.0.1", 2000), ("other.test", 3000)]
                .map(|(name, year)| Secure::new(name, year));
        let roots = trusting(&[&valid, &expired, &misnamed]);
        return rerun(&[
            ("SSL_CERT_FILE", roots.path().to_str().unwrap()),
            ("VALID", &valid.origin),
            ("UNKNOWN", &unknown.origin),
            ("EXPIRED", &expired.origin),
            ("MISNAMED", &misnamed.origin),
        ]);
    }
    let (valid, options) = (env::var("VALID").unwrap(), json!({"headers": {"x-api-key": "secret"}}));
    let sent = echoed(&fetch(&format!("{valid}/307//end"), Some("é"), options.clone()));
    assert_eq!(json!([sent["body"], sent["headers"]["x-api-key"]]), json!(["é", "secret"]));
    let in_the_clear = echoed(&fetch(&format!("{valid}/302/{}/end", serve(echo)), None, options));
    assert_eq!(in_the_clear["headers"]["x-api-key"], Value::Null);
    for (server, words) in [("UNKNOWN", "UnknownIssuer"), ("EXPIRED", "expired"), ("MISNAMED", "not valid for name")] {
        let failure = get(&env::var(server).unwrap()).unwrap_err();
        assert!(failure.contains(words), "{server}: {failure}");
    }
}

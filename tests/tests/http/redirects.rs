use serde_json::{Value, json};

use crate::server::{echo, response, serve};
use crate::{echoed, fetch, get, without_proxies};

fn secrets() -> Value {
    json!({"headers": {"x-api-key": "secret", "authorization": "secret", "cookie": "secret", "user-agent": "secret"}})
}

fn header_names(request: &Value) -> Vec<&str> {
    request["headers"].as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn headers_stay_within_their_origin() {
    without_proxies(|| {
        let (home, away) = (serve(echo), serve(echo));
        for status in [301, 302, 303, 307, 308] {
            let within = echoed(&fetch(&format!("{home}/{status}/{home}/{status}//end"), None, secrets()));
            assert_eq!(header_names(&within), ["accept", "authorization", "cookie", "host", "user-agent", "x-api-key"]);
            for route in [format!("{away}/end"), format!("{away}/{status}//end"), format!("{away}/{status}/{home}/end")]
            {
                let arrived = echoed(&fetch(&format!("{home}/{status}/{route}#secret"), None, secrets()));
                assert_eq!(header_names(&arrived), ["accept", "host", "user-agent"], "{route}");
                assert!(!arrived.to_string().contains("secret"), "{arrived}");
            }
        }
    });
}

#[test]
fn a_password_in_the_url_stays_within_its_origin() {
    without_proxies(|| {
        let (home, away) = (serve(echo), serve(echo));
        let signed = |origin: &str| origin.replace("//", "//me:pw@");
        let sent = |url: String| echoed(&fetch(&url, None, json!({})))["headers"]["authorization"].clone();
        assert_eq!(sent(format!("{}/302/{home}/end", signed(&home))), "Basic bWU6cHc=");
        assert_eq!(sent(format!("{}/302/{away}/302//end", signed(&home))), Value::Null);
        assert_eq!(sent(format!("{home}/302/{}/end", signed(&away))), "Basic bWU6cHc=");
    });
}

#[test]
fn only_307_and_308_send_the_body_again() {
    without_proxies(|| {
        let (home, away) = (serve(echo), serve(echo));
        let options = json!({"headers": {"Content-Type": "text/csv", "x-api-key": "secret"}});
        for (origin, key) in [(&home, json!("secret")), (&away, Value::Null)] {
            for status in [301, 302, 303, 307, 308] {
                let arrived = echoed(&fetch(&format!("{home}/{status}/{origin}/end"), Some("a,é"), options.clone()));
                let expected =
                    if status < 307 { json!(["GET", "", null]) } else { json!(["POST", "a,é", "text/csv"]) };
                assert_eq!(json!([arrived["method"], arrived["body"], arrived["headers"]["content-type"]]), expected);
                assert_eq!(arrived["headers"]["x-api-key"], key);
            }
        }
    });
}

#[test]
fn ten_redirects_are_followed_and_only_to_http() {
    without_proxies(|| {
        let home = serve(echo);
        let after = |hops: usize| format!("{home}{}/end?q=1", "/302/".repeat(hops));
        assert_eq!(fetch(&after(10), None, json!({}))["value"]["url"], format!("{home}/end?q=1"));
        assert_eq!(get(&after(11)).unwrap_err(), "too many redirects");
        assert_eq!(get(&format!("{home}/302/mailto:a")).unwrap_err(), "cannot follow a redirect to a `mailto:` URL");
        assert_eq!(get(&format!("{home}/300//end")).unwrap(), "moved");
        assert_eq!(get(&serve(|_| response("302 Found", "no location"))).unwrap(), "no location");
    });
}

use std::path::Path;
use std::sync::Arc;

use roto::{RotoString, Runtime, Val, library};

#[derive(Clone, PartialEq)]
struct Json(Arc<serde_json::Value>);

pub fn load(path: &Path) -> crate::Job {
    let helpers = library! {
        #[clone] type Json = Val<Json>;

        fn from_json(text: RotoString) -> Val<Json> {
            Val(Json(Arc::new(serde_json::from_str(&text).unwrap())))
        }

        fn capture(text: RotoString, pattern: RotoString) -> RotoString {
            crate::capture(&text, &pattern).into()
        }

        fn parse_int(text: RotoString) -> i64 {
            text.parse().unwrap()
        }

        fn length(text: RotoString) -> i64 {
            text.chars().len() as i64
        }

        impl Val<Json> {
            fn text(json: Val<Json>, key: RotoString) -> RotoString {
                json.0.0[&*key].as_str().unwrap_or_default().into()
            }

            fn inner_text(json: Val<Json>, outer: RotoString, key: RotoString) -> RotoString {
                json.0.0[&*outer][&*key].as_str().unwrap_or_default().into()
            }

            fn number(json: Val<Json>, key: RotoString, default: i64) -> i64 {
                json.0.0[&*key].as_i64().unwrap_or(default)
            }

            fn count(json: Val<Json>, key: RotoString) -> i64 {
                json.0.0[&*key].as_array().map_or(0, Vec::len) as i64
            }
        }
    };
    let mut package = Runtime::from_lib(helpers).unwrap().compile(path).unwrap_or_else(|report| panic!("{report}"));
    let run = package.get_function::<fn(i64) -> i64>("run").unwrap();
    Box::new(move |n| run.call(n as i64) as f64)
}

#![forbid(unsafe_code)]
#![allow(dead_code)]

struct Result;
struct String;
struct Value;
struct Vec;
struct Option;
struct Ok;
struct Err;
struct Error;
struct Box;
struct Default;

rill_macros::include_rill! {
    mod script = "ui/own_names.rill";
    input { r#type: String, self: f64 }
    host { fn label(text: &str) -> Option<Vec<String>>; }
}

fn main() {
    struct App;
    impl script::Host for App {
        fn label(&self, _: &str) -> std::option::Option<std::vec::Vec<std::string::String>> {
            None
        }
    }
    assert_eq!(script::run(&App, script::Input { r#type: "a".into(), self_: 2.0 }).unwrap(), ["2"]);
}

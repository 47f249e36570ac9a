rill_macros::include_rill! {
    mod script = "ui/manifest.rill";
    manifest = "ui/host.rill";
}

fn main() {
    struct App;
    impl script::Host for App {
        fn greet(&self, name: &str) -> String {
            format!("<{name}>")
        }
        fn repeat(&self, count: f64, text: &str) -> String {
            text.repeat(count as usize)
        }
        fn r#move(&self, to: (f64, String), how: &script::MoveHow) -> rill_runtime::Value {
            format!("{} {} {:?}", to.1, how.fast, how.mode).into()
        }
    }
    assert_eq!(script::run(&App, script::Input {}).unwrap(), "<home true None>".repeat(3));
}

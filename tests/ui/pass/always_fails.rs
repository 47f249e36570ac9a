rill_macros::include_rill! {
    mod script = "ui/always_fails.rill";
}

fn main() {
    assert_eq!(script::run(&(), script::Input::default()).unwrap_err().message(), "no");
}

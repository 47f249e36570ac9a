rill_macros::include_rill! {
    mod script = "ui/empty_script.rill";
}

fn main() {
    let options = rill_runtime::Options::new();
    assert_eq!(script::stepper(&(), script::Input {}, &options).unwrap().finish().unwrap(), "");
}

fn main() {
    rill_macros::include_rill! { mod one = "ui/one.rill"; }
    assert_eq!(one::run(&(), one::Input {}).unwrap(), 1.0);
}

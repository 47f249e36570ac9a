rill_macros::include_rill! {
    mod script = "ui/trait_object.rill";
    host { fn shout(text: &str) -> String; }
}

fn main() {
    struct App;
    impl script::Host for App {
        fn shout(&self, text: &str) -> String {
            text.to_uppercase()
        }
    }
    let host: Box<dyn script::Host> = Box::new(App);
    assert_eq!(script::run(&*host, script::Input {}).unwrap(), "A");
}

rill_macros::include_rill! {
    mod script = "ui/one.rill";
    options { require_descriptions }
    host {
        /// Shouts.
        fn shout(text: &str) -> String;
    }
}

fn main() {}

rill_macros::include_rill! {
    mod script = "ui/wrong_argument_type.rill";
    host { fn shout(text: &str) -> String; }
}

fn main() {}

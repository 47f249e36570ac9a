rill_macros::include_rill! {
    mod script = "ui/unknown_function.rill";
    host { fn shout(text: &str) -> String; }
}

fn main() {}

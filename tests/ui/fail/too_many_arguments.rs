rill_macros::include_rill! {
    mod script = "ui/too_many_arguments.rill";
    host { fn shout(text: &str) -> String; }
}

fn main() {}

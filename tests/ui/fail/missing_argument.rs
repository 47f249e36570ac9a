rill_macros::include_rill! {
    mod script = "ui/missing_argument.rill";
    host { fn join(a: &str, b: &str, c: &str) -> String; }
}

fn main() {}

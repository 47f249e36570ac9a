rill_macros::include_rill! {
    mod script = "ui/syntax_error.rill";
}

fn main() {}

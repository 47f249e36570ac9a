rill_macros::include_rill! {
    mod script = "ui/one.rill";
    host { fn all() -> Vec<Option<f64>>; }
}

fn main() {}

rill_macros::include_rill! {
    mod script = "ui/one.rill";
    host { fn now(&self) -> f64; }
}

fn main() {}

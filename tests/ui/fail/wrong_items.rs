rill_macros::include_rill! {
    mod script = "ui/wrong_items.rill";
    host { fn sum(numbers: &[f64]) -> f64; }
}

fn main() {}

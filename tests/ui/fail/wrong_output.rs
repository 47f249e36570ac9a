rill_macros::include_rill! {
    mod script = "ui/wrong_output.rill";
    output = bool;
}

fn main() {}

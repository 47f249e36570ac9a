#![deny(deprecated)]

rill_macros::include_rill! {
    mod script = "ui/warning.rill";
}

fn main() {}

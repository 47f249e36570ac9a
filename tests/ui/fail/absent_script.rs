rill_macros::include_rill! {
    mod script = "ui/absent.rill";
}

fn main() {}

rill_macros::include_rill! {
    mod script = "ui/one.rill";
    manifest = "ui/bad_host.rill";
}

fn main() {}

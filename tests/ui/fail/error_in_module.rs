rill_macros::include_rill! {
    mod script = "ui/error_in_module.rill";
}

fn main() {}

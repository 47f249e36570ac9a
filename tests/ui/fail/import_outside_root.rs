rill_macros::include_rill! {
    mod script = "ui/import_outside_root.rill";
    modules { root = "ui/inside"; confine = true; }
}

fn main() {}

rill_macros::include_rill! {
    mod script = "ui/strict_checked.rill";
    options { strict, require_descriptions }
    host {
        /// Reads.
        fn io::read(/** Where from. */ path: &str) -> String;
    }
}

fn main() {
    assert!(script::MANIFEST.contains("Where from."));
}

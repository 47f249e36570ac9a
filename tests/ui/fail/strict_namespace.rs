rill_macros::include_rill! {
    mod script = "ui/strict_namespace.rill";
    options { strict }
    host { fn io::read(path: &str) -> String; }
}

fn main() {}

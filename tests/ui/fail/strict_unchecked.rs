rill_macros::include_rill! {
    mod script = "ui/strict_unchecked.rill";
    options { strict }
    host { fn shout(text: &str) -> String; }
}

fn main() {}

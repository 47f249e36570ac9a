rill_macros::include_rill! {
    mod script = "ui/one.rill";
    host { struct Tree { children: Vec<Tree> } }
}

fn main() {}

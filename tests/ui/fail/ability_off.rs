rill_macros::include_rill! {
    mod ability_off = "ui/ability_off.rill";
    abilities { sleep }
}

fn main() {}

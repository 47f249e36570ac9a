rill_macros::include_rill! {
    mod unknown_ability = "ui/one.rill";
    abilities { proceses }
}

rill_macros::include_rill! {
    mod bare_projection = "ui/one.rill";
    input { history: Projection }
}

rill_macros::include_rill! {
    mod cannot_fail = "ui/one.rill";
    host { #[outcome] fn count() -> u32; }
}

rill_macros::include_rill! {
    mod first = "ui/one.rill";
    mod second = "ui/one.rill";
    abilities { snapshots }
}

fn main() {}

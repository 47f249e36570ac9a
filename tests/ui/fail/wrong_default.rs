rill_macros::include_rill! {
    mod script = "ui/one.rill";
    host { fn retry(times: u8 = "many"); }
}

fn main() {}

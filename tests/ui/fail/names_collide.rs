rill_macros::include_rill! {
    mod script = "ui/one.rill";
    host {
        fn io::read();
        fn io_read();
    }
}

fn main() {}

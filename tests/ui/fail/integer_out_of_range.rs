rill_macros::include_rill! {
    mod script = "ui/integer_out_of_range.rill";
    host {
        enum Level { Low, High }
        struct Ticket { id: u32, level: Level }
        fn fetch() -> Ticket;
        fn store(ticket: Ticket);
    }
}

fn main() {}

//! Compiles every script in `scripts/` against `host.rill`.

fn main() {
    rill_build::Builder::new().manifest("host.rill").require_descriptions(true).folder("scripts").compile();
}

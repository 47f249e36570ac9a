//! The tests are in `tests/`, and the scripts that they embed in `scripts/`.

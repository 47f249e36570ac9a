use crate::Limits;

/// The settings of a run.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) limits: Limits,
}

impl Options {
    /// The default settings.
    pub const fn new() -> Self {
        Options { limits: Limits::DEFAULT }
    }

    /// Sets how far the run may grow.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }
}

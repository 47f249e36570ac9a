use std::fmt;

use triomphe::Arc;

use super::Str;

/// An embedding: numbers, and the model that they are from. Only a host makes one.
#[derive(Clone, PartialEq)]
pub struct Vector(Arc<(Str, Vec<f32>)>);

impl Vector {
    /// The vector that a `model` gave, unless it has no `values`.
    pub fn new(model: &str, values: Vec<f32>) -> Option<Vector> {
        (!values.is_empty()).then(|| Vector(Arc::new((model.into(), values))))
    }

    /// The model's name.
    pub fn model(&self) -> &str {
        &self.0.0
    }

    /// The numbers.
    pub fn values(&self) -> &[f32] {
        &self.0.1
    }
}

impl fmt::Debug for Vector {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "vector({}, {}d)", self.model(), self.values().len())
    }
}

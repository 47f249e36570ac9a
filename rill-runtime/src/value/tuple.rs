use crate::{Dict, List, Str, Value};

/// Arguments packed for a call, by position (`*[1, 2]`) or by name (`*[x: 1]`).
#[derive(Clone, Debug)]
pub struct Tuple {
    values: List,
    /// Not allocated for a positional tuple.
    names: List<Str>,
}

impl Tuple {
    /// The values, in order.
    pub fn values(&self) -> &List {
        &self.values
    }

    /// The names of the values, if the tuple is named.
    pub fn names(&self) -> Option<&[Str]> {
        self.names.is_allocated().then_some(&self.names)
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Value> {
        self.values.get(self.names.iter().position(|own| *own == name)?)
    }

    pub(crate) fn to_dict(&self) -> Dict {
        self.names.iter().cloned().zip(self.values.iter().cloned()).collect()
    }

    /// The `entries` in their order. It is named even if there are none.
    pub(crate) fn ordered(entries: &Dict) -> Tuple {
        let (names, values): (Vec<Str>, Vec<Value>) = entries.entries().iter().cloned().unzip();
        Tuple { values: values.into(), names: List::allocated(names) }
    }

    pub(crate) fn with_values(&self, values: List) -> Tuple {
        Tuple { values, names: self.names.clone() }
    }
}

impl From<List> for Tuple {
    fn from(values: List) -> Self {
        Tuple { values, names: List::new() }
    }
}

impl From<Dict> for Tuple {
    fn from(dict: Dict) -> Self {
        Tuple {
            values: dict.iter().map(|(_, value)| value.clone()).collect(),
            names: dict.iter().map(|(name, _)| name.clone()).collect(),
        }
    }
}

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use super::memory::{Charge, room};
use super::{Anchor, Cell, Cursor};
use crate::{Dict, Type, Value, stack};

/// Any error that a host function can fail with.
pub type HostError = Box<dyn std::error::Error + Send + Sync>;

/// Something that a script can call: one of its own closures, or a function of the host's.
///
/// # Example
///
/// ```
/// use rill_runtime::{Closure, Value};
///
/// let shout = Closure::new(|arguments| {
///     let text = arguments.first().and_then(Value::as_str).ok_or("expected a string")?;
///     Ok(text.to_uppercase().into())
/// });
/// ```
#[derive(Clone)]
pub struct Closure {
    pub(crate) body: Arc<Body>,
    /// The dict that the closure was read from, which is its `$`. Empty if there is none.
    pub(crate) holder: Dict,
}

type Native = dyn Fn(&[Value]) -> Result<Value, HostError> + Send + Sync;
#[cfg(feature = "async")]
type Async =
    dyn Fn(Vec<Value>) -> std::pin::Pin<Box<dyn Future<Output = Result<Value, HostError>> + Send>> + Send + Sync;
type Property = dyn Fn(&Dict) -> Result<Value, HostError> + Send + Sync;

pub(crate) enum Body {
    Script {
        function: &'static Function,
        captures: Vec<Value>,
        cells: Vec<Cell>,
        _charge: Charge,
    },
    /// The `next` of a built-in iterator.
    Cursor(Cursor),
    Native(Box<Native>),
    #[cfg(feature = "async")]
    Async(Box<Async>),
    Property(Box<Property>),
    /// No closure, but a projected input, or the state of what a loop runs over.
    Lent(Box<dyn Any + Send + Sync>),
    Stream(Stream),
    /// What stands for an argument that a spread leaves out.
    Omitted,
    /// A closure that has left its run, and keeps that run's cells alive.
    Anchored {
        body: Arc<Body>,
        anchors: Vec<Anchor>,
    },
}

/// Values that arrive one by one, from the host or from a closure that yields.
pub(crate) struct Stream {
    /// That of its chunks, and that of its result.
    pub types: [Type; 2],
    pub source: Box<dyn Any + Send + Sync>,
}

/// Where a closure's annotations are: a dict of its `own`, and of those of its `parameters`.
#[derive(Clone, Copy)]
pub enum Notes {
    /// It has none.
    None,
    /// They are all literals.
    Written(fn() -> Value),
    /// Among the values that it copies, at this position.
    Carried(usize),
}

impl Body {
    pub(crate) fn script(function: &'static Function, captures: Vec<Value>, cells: Vec<Cell>) -> Body {
        let charge = Charge::of(size_of::<Body>() + room(&captures) + room(&cells));
        Body::Script { _charge: charge, function, captures, cells }
    }
}

// A loop can chain closures deeper than the stack could unwind.
impl Drop for Body {
    fn drop(&mut self) {
        if let Body::Stream(stream) = self {
            stack::guard(|| stream.source = Box::new(()));
        } else if let Body::Script { captures, cells, .. } = self {
            stack::guard(|| {
                captures.clear();
                cells.clear();
            });
        }
    }
}

/// The identity of one compiled script. Only its own code can call its closures.
pub struct Program {
    /// The script's path.
    pub name: &'static str,
    /// Whether it has late-bound variables.
    pub has_cells: bool,
    /// Its closures by [`Function::index`], if they can be stored.
    pub closures: &'static [Identity],
}

/// A closure as stored data knows it.
pub struct Identity {
    /// Its code in this build.
    pub function: &'static Function,
    /// Its code in every build of the same source.
    pub code: &'static str,
    /// The names of the variables that it copies.
    pub copies: &'static [&'static str],
    /// The names of those that it sees late.
    pub cells: &'static [&'static str],
}

/// The code of a script's closure, as a dynamic call sees it.
pub struct Function {
    /// The script that has the code.
    pub program: &'static Program,
    /// The variable or the key that it is written for.
    pub name: &'static str,
    /// The arm of that script's dispatcher.
    pub index: u32,
    /// Equal for closures that are written alike.
    pub fingerprint: u64,
    /// Whether the value of a call is the caller's `$`.
    pub passes_pipe_on: bool,
    /// Whether the body reads `$`.
    pub reads_holder: bool,
    /// How it takes its arguments.
    pub signature: &'static Signature,
    /// `.^input` and `.^output`.
    pub types: fn() -> (Type, Type),
    /// Its annotations.
    pub notes: Notes,
}

/// How a closure takes its arguments.
#[derive(Debug)]
pub struct Signature {
    /// The parameters.
    pub parameters: &'static [Parameter],
    /// Where `$` goes when the call is a pipe target that lacks one argument.
    pub piped: Piped,
    /// Whether a tuple that is the only argument is unpacked.
    pub unpacks: bool,
}

/// One parameter of a [`Signature`].
#[derive(Debug)]
pub struct Parameter {
    /// Its name.
    pub name: &'static str,
    /// Whether a call must give it.
    pub required: bool,
}

/// Where a pipe target that lacks one argument takes `$`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Piped {
    /// Nowhere: a closure of the script.
    Never,
    /// Before the given arguments.
    First,
    /// After the given arguments.
    Last,
    /// Before the given arguments, if those start with a type or a dict of options.
    BeforeSettings,
}

impl Closure {
    /// A closure that calls `function` with the script's arguments.
    pub fn new(function: impl Fn(&[Value]) -> Result<Value, HostError> + Send + Sync + 'static) -> Self {
        Closure::from_body(Body::Native(Box::new(function)))
    }

    /// A closure that awaits `function`. Only the scripts of a host that declares something async
    /// can call it.
    #[cfg(feature = "async")]
    pub fn new_async<F>(function: impl Fn(Vec<Value>) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<Value, HostError>> + Send + 'static,
    {
        Closure::from_body(Body::Async(Box::new(move |arguments| Box::pin(function(arguments)))))
    }

    /// A computed field: reading it from a dict calls `function` with that dict.
    pub fn property(function: impl Fn(&Dict) -> Result<Value, HostError> + Send + Sync + 'static) -> Self {
        Closure::from_body(Body::Property(Box::new(function)))
    }

    pub(crate) fn from_body(body: Body) -> Self {
        Closure { body: Arc::new(body), holder: Dict::new() }
    }

    /// What a call runs.
    #[inline]
    pub(crate) fn body(&self) -> &Body {
        match &*self.body {
            Body::Anchored { body, .. } => body,
            body => body,
        }
    }

    pub(crate) fn function(&self) -> Option<&'static Function> {
        if let Body::Script { function, .. } = self.body() { Some(function) } else { None }
    }

    #[cfg(feature = "processes")]
    pub(crate) fn name(&self) -> &'static str {
        self.function().map_or("closure", |function| function.name)
    }

    /// As they are declared. A closure that the host made has none.
    pub(crate) fn parameters(&self) -> Vec<super::Field> {
        match self.function().map(|function| (function.types)().0).as_ref().map(Type::shape) {
            Some(super::Shape::Ordered(parameters)) => parameters.clone(),
            _ => Vec::new(),
        }
    }

    pub(crate) fn notes(&self) -> Option<Value> {
        let Body::Script { function, captures, .. } = self.body() else { return None };
        match function.notes {
            Notes::None => None,
            Notes::Written(notes) => Some(notes()),
            Notes::Carried(position) => captures.get(position).cloned(),
        }
    }

    /// Whether reading the closure from a dict calls it.
    pub(crate) fn is_getter(&self) -> bool {
        match self.body() {
            Body::Script { function, .. } => function.signature.parameters.is_empty(),
            body => matches!(body, Body::Cursor(_) | Body::Property(_)),
        }
    }

    /// This closure as read from `holder`.
    pub(crate) fn held_by(&self, holder: &Dict) -> Closure {
        let reads_holder = match self.body() {
            Body::Script { function, .. } => function.reads_holder,
            body => matches!(body, Body::Property(_)),
        };
        Closure { body: Arc::clone(&self.body), holder: if reads_holder { holder.clone() } else { Dict::new() } }
    }
}

impl fmt::Debug for Closure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parameters: &[Parameter] = self.function().map_or(&[], |function| function.signature.parameters);
        let names: Vec<&str> = parameters.iter().map(|parameter| parameter.name).collect();
        write!(formatter, "|{}| {{ ... }}", names.join(", "))
    }
}

/// Equal when their code and what they carry are.
impl PartialEq for Closure {
    fn eq(&self, other: &Self) -> bool {
        Value::Closure(self.clone()) == Value::Closure(other.clone())
    }
}

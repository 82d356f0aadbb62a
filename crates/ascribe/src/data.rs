//! The Rust types that stand for types of the grammar language.

use crate::{BigInt, BigRational, Node};
use ascribe_grammar::model::{Function, Model, Type, Variable};
use ascribe_value::{Fault, Outcome, Value as Raw, number};
use std::any::{TypeId, type_name};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Debug;
use std::sync::Arc;

pub(crate) use sealed::ConvertEach;
pub use sealed::{Convert, Epoch, Fit};

mod sealed {
    use super::{HashMap, Model, Raw, Type, TypeId, Variable};

    /// Tells the nodes of one workspace from all others.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct Epoch(pub(crate) u64);

    /// Compares Rust types with declared ones.
    pub struct Fit<'a> {
        pub(crate) model: &'a Model,
        /// The Rust type that each `extern type` has been seen with.
        pub(crate) host_types: &'a mut HashMap<usize, TypeId>,
        /// The records and enums that are being compared with Rust types, or have been.
        pub(crate) assumed: Vec<(TypeId, Type)>,
    }

    #[doc(hidden)]
    pub trait Convert: Sized + 'static {
        fn fits(ty: &Type, fit: &mut Fit<'_>) -> bool;
        fn from_raw(raw: &Raw, epoch: Epoch) -> Option<Self>;
        /// `None` if it holds a node of another epoch.
        fn to_raw(&self, epoch: Epoch) -> Option<Raw>;
    }

    pub trait ConvertEach: Sized + 'static {
        fn fit_each(parameters: &[Variable], fit: &mut Fit<'_>) -> bool;
        fn from_raw_each(raw: &[Raw], epoch: Epoch) -> Option<Self>;
        fn to_raw_each(&self, epoch: Epoch) -> Option<Vec<Raw>>;
    }
}

/// A Rust type that stands for a type of the grammar language.
///
/// | Rust | Grammar |
/// |---|---|
/// | `bool`, `i64`, `String` | `Bool`; `Int` or a range; `Str` |
/// | `Option<T>`, `Vec<T>`, `BTreeSet<T>`, `BTreeMap<K, V>` | `T?`, `List<T>`, `Set<T>`, `Map<K, V>` |
/// | A tuple of up to six | A tuple, or a record with those fields in that order |
/// | [`BigInt`], [`BigRational`] | `Int`; `Rat` |
/// | A struct or an enum in [`data!`](crate::data!); `Box<T>` | A record or an enum; `T` |
/// | [`Node`] | Any reference to a node |
/// | [`Opaque<T>`] | An `extern type` |
pub trait Data: Convert {}

impl<T: Convert> Data for T {}

/// A tuple of up to six [`Data`], one for each parameter: `()`, `(String,)`, `(i64, bool)`.
pub trait Arguments: ConvertEach {}

impl<T: ConvertEach> Arguments for T {}

/// A Rust value that equations pass on without looking inside: a value of an `extern type`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Opaque<T>(pub T);

impl Epoch {
    /// No node has it.
    pub(crate) const NONE: Epoch = Epoch(0);

    pub(crate) fn next() -> Epoch {
        static LAST: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(1);
        Epoch(LAST.fetch_add(1, std::sync::atomic::Ordering::Relaxed))
    }
}

impl Fit<'_> {
    pub(crate) fn signature<A: Arguments, R: Data>(
        &mut self,
        name: &str,
        parameters: &[Variable],
        result: &Type,
    ) -> Result<(), String> {
        if !A::fit_each(parameters, self) {
            let types: Vec<_> = parameters.iter().map(|it| self.model.type_name(&it.ty)).collect();
            return Err(format!(
                "`{name}` takes ({}), which `{}` does not fit",
                types.join(", "),
                type_name::<A>()
            ));
        }
        if !R::fits(result, self) {
            return Err(format!(
                "`{name}` gives {}, which `{}` does not fit",
                self.model.type_name(result),
                type_name::<R>()
            ));
        }
        Ok(())
    }
}

macro_rules! scalar {
    ($rust:ty, $declared:pat, $variant:ident) => {
        impl Convert for $rust {
            fn fits(ty: &Type, _: &mut Fit<'_>) -> bool {
                matches!(ty, $declared)
            }

            fn from_raw(raw: &Raw, _: Epoch) -> Option<Self> {
                if let Raw::$variant(value) = raw { Some(value.to_owned().into()) } else { None }
            }

            fn to_raw(&self, _: Epoch) -> Option<Raw> {
                Some(Raw::$variant(self.to_owned().into()))
            }
        }
    };
}

scalar!(bool, Type::Bool, Bool);
scalar!(i64, Type::Int | Type::Range(..), Int);
scalar!(String, Type::Str, Str);

impl Convert for BigInt {
    fn fits(ty: &Type, _: &mut Fit<'_>) -> bool {
        matches!(ty, Type::Int | Type::Range(..))
    }

    fn from_raw(raw: &Raw, _: Epoch) -> Option<Self> {
        number::to_integer(raw)
    }

    fn to_raw(&self, _: Epoch) -> Option<Raw> {
        Some(number::from_integer(self.clone()))
    }
}

impl Convert for BigRational {
    fn fits(ty: &Type, _: &mut Fit<'_>) -> bool {
        *ty == Type::Rat
    }

    fn from_raw(raw: &Raw, _: Epoch) -> Option<Self> {
        number::to_rational(raw)
    }

    fn to_raw(&self, _: Epoch) -> Option<Raw> {
        Some(number::from_rational(self.reduced()))
    }
}

impl<T: Convert> Convert for Box<T> {
    fn fits(ty: &Type, fit: &mut Fit<'_>) -> bool {
        T::fits(ty, fit)
    }

    fn from_raw(raw: &Raw, epoch: Epoch) -> Option<Self> {
        T::from_raw(raw, epoch).map(Box::new)
    }

    fn to_raw(&self, epoch: Epoch) -> Option<Raw> {
        ascribe_value::recurse(|| T::to_raw(self, epoch))
    }
}

impl Convert for Node {
    fn fits(ty: &Type, _: &mut Fit<'_>) -> bool {
        matches!(ty, Type::Node(_))
    }

    fn from_raw(raw: &Raw, epoch: Epoch) -> Option<Node> {
        raw.as_node().map(|raw| Node { raw, epoch })
    }

    fn to_raw(&self, epoch: Epoch) -> Option<Raw> {
        (self.epoch == epoch).then_some(Raw::Node(self.raw))
    }
}

impl<T: Clone + Debug + PartialEq + Send + Sync + 'static> Convert for Opaque<T> {
    fn fits(ty: &Type, fit: &mut Fit<'_>) -> bool {
        matches!(ty, Type::Host(id) if *fit.host_types.entry(*id).or_insert(TypeId::of::<T>()) == TypeId::of::<T>())
    }

    fn from_raw(raw: &Raw, _: Epoch) -> Option<Self> {
        raw.downcast().cloned().map(Opaque)
    }

    fn to_raw(&self, _: Epoch) -> Option<Raw> {
        Some(Raw::opaque(self.0.clone()))
    }
}

impl<T: Convert> Convert for Option<T> {
    fn fits(ty: &Type, fit: &mut Fit<'_>) -> bool {
        matches!(ty, Type::Option(inner) if T::fits(inner, fit))
    }

    fn from_raw(raw: &Raw, epoch: Epoch) -> Option<Self> {
        if raw.is_none() { Some(None) } else { T::from_raw(raw, epoch).map(Some) }
    }

    fn to_raw(&self, epoch: Epoch) -> Option<Raw> {
        self.as_ref().map_or(Some(Raw::None), |value| value.to_raw(epoch))
    }
}

impl<T: Convert> Convert for Vec<T> {
    fn fits(ty: &Type, fit: &mut Fit<'_>) -> bool {
        matches!(ty, Type::List(inner) if T::fits(inner, fit))
    }

    fn from_raw(raw: &Raw, epoch: Epoch) -> Option<Self> {
        let Raw::List(list) = raw else { return None };
        list.iter().map(|item| T::from_raw(item, epoch)).collect()
    }

    fn to_raw(&self, epoch: Epoch) -> Option<Raw> {
        self.iter().map(|item| item.to_raw(epoch)).collect::<Option<_>>().map(Raw::List)
    }
}

impl<T: Convert + Ord> Convert for BTreeSet<T> {
    fn fits(ty: &Type, fit: &mut Fit<'_>) -> bool {
        matches!(ty, Type::Set(inner) if T::fits(inner, fit))
    }

    fn from_raw(raw: &Raw, epoch: Epoch) -> Option<Self> {
        let Raw::Set(set) = raw else { return None };
        set.keys().map(|item| T::from_raw(item, epoch)).collect()
    }

    fn to_raw(&self, epoch: Epoch) -> Option<Raw> {
        let entries = self.iter().map(|item| item.to_raw(epoch));
        entries.collect::<Option<_>>().map(Raw::Set)
    }
}

impl<K: Convert + Ord, V: Convert> Convert for BTreeMap<K, V> {
    fn fits(ty: &Type, fit: &mut Fit<'_>) -> bool {
        matches!(ty, Type::Map(key, value) if K::fits(key, fit) && V::fits(value, fit))
    }

    fn from_raw(raw: &Raw, epoch: Epoch) -> Option<Self> {
        let Raw::Map(map) = raw else { return None };
        map.iter().map(|(key, value)| K::from_raw(key, epoch).zip(V::from_raw(value, epoch))).collect()
    }

    fn to_raw(&self, epoch: Epoch) -> Option<Raw> {
        let entries = self.iter().map(|(key, value)| key.to_raw(epoch).zip(value.to_raw(epoch)));
        entries.collect::<Option<_>>().map(Raw::Map)
    }
}

macro_rules! tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        #[allow(unused_variables)]
        impl<$($part: Convert),*> ConvertEach for ($($part,)*) {
            fn fit_each(parameters: &[Variable], fit: &mut Fit<'_>) -> bool {
                parameters.len() == <[u8]>::len(&[$($index),*]) $(&& $part::fits(&parameters[$index].ty, fit))*
            }

            fn from_raw_each(raw: &[Raw], epoch: Epoch) -> Option<Self> {
                (raw.len() == <[u8]>::len(&[$($index),*])).then_some(())?;
                Some(($($part::from_raw(&raw[$index], epoch)?,)*))
            }

            fn to_raw_each(&self, epoch: Epoch) -> Option<Vec<Raw>> {
                Some(vec![$(self.$index.to_raw(epoch)?),*])
            }
        }

        impl<$($part: Convert),*> Convert for ($($part,)*) {
            fn fits(ty: &Type, fit: &mut Fit<'_>) -> bool {
                let unnamed = |ty: &Type| Variable { name: String::new(), ty: ty.clone() };
                match ty {
                    Type::Tuple(parts) => Self::fit_each(&parts.iter().map(unnamed).collect::<Vec<_>>(), fit),
                    Type::Record(id) => Self::fit_each(&fit.model.records[*id].fields, fit),
                    _ => false,
                }
            }

            fn from_raw(raw: &Raw, epoch: Epoch) -> Option<Self> {
                raw.tag().and_then(|_| Self::from_raw_each(raw.fields(), epoch))
            }

            fn to_raw(&self, epoch: Epoch) -> Option<Raw> {
                self.to_raw_each(epoch).map(Raw::tuple)
            }
        }
    )*};
}

tuples! {
    () (A 0) (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4) (A 0, B 1, C 2, D 3, E 4, F 5)
}

pub(crate) type Call = Arc<dyn Fn(&[Raw]) -> Outcome + Send + Sync>;

/// A Rust function for an `extern fn`, before its types are compared with the declared ones.
#[derive(Clone)]
pub(crate) struct HostFunction {
    check: fn(&mut Fit<'_>, &Function) -> Result<(), String>,
    call: Call,
}

impl HostFunction {
    pub(crate) fn new<A: Arguments, R: Data>(
        function: impl Fn(A) -> Result<R, String> + Send + Sync + 'static,
    ) -> HostFunction {
        let call = move |raw: &[Raw]| {
            let misfit = || Fault::failed(format!("the arguments do not fit `{}`", type_name::<A>()));
            let result =
                function(A::from_raw_each(raw, Epoch::NONE).ok_or_else(misfit)?).map_err(Fault::failed)?;
            result.to_raw(Epoch::NONE).ok_or_else(|| Fault::failed("a host function gave a node"))
        };
        let check =
            |fit: &mut Fit<'_>, it: &Function| fit.signature::<A, R>(&it.name, &it.parameters, &it.result);
        HostFunction { check, call: Arc::new(call) }
    }

    pub(crate) fn bind(
        &self,
        model: &Model,
        declared: &Function,
        host_types: &mut HashMap<usize, TypeId>,
    ) -> Result<Call, String> {
        let (name, result) = (declared.name.clone(), declared.result.clone());
        if declared.parameters.iter().map(|it| &it.ty).chain([&result]).any(|ty| model.holds_nodes(ty)) {
            return Err(format!("`{name}` takes or gives nodes or tokens, which a host function cannot"));
        }
        (self.check)(&mut Fit { model, host_types, assumed: Vec::new() }, declared)?;
        let call = self.call.clone();
        if !model.type_contains(&result, &|ty| matches!(ty, Type::Range(..))) {
            return Ok(call);
        }
        let types = Model { records: model.records.clone(), enums: model.enums.clone(), ..Model::default() };
        Ok(Arc::new(move |arguments| match call(arguments)? {
            raw if crate::value::conforms(&types, &raw, &result, &mut |_, _| false) => Ok(raw),
            _ => Err(Fault::failed(format!(
                "the host function `{name}` gave a number outside its declared range"
            ))),
        }))
    }
}

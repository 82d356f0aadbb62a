//! Rust structs and enums that stand for a grammar's records and enums.

pub use crate::data::{Convert, Epoch, Fit};
pub use ascribe_grammar::model::Type;
pub use ascribe_value::Value as Raw;
use std::any::TypeId;

/// Declares a struct that stands for a `record`, or an enum that stands for an `enum`, as [`Data`](crate::Data).
///
/// Its fields or variants must have the grammar's names and order, which [`Attribute::typed`](crate::Attribute::typed)
/// and loading compare. A `shared enum` is written so here too. A type that contains itself does so in a `Box`.
///
/// ```
/// ascribe::data! {
///     #[derive(Debug, PartialEq)]
///     pub struct Point { pub x: i64, pub y: ascribe::BigRational }
/// }
/// ascribe::data! {
///     #[derive(Debug, PartialEq)]
///     pub enum Shape { Dot, Moved(Box<Shape>, Point) }
/// }
///
/// let grammar = ascribe::Grammar::loader().load_source("shapes.ag", r#"
///     grammar shapes;
///     record Point { x: Int, y: Rat }
///     enum Shape { Dot, Moved(Shape, Point) }
///     syn shape: Shape on File;
///     File -> "dot" { shape = Moved(Dot, Point { x: 1, y: 1 / 2 }); }
/// "#)?;
/// let mut workspace = ascribe::Workspace::new(&grammar);
/// let (document, shape) = (workspace.open("a", "dot")?, grammar.attribute("shape")?.typed::<Shape>()?);
/// let snapshot = workspace.snapshot();
/// let expected = Shape::Moved(Box::new(Shape::Dot), Point { x: 1, y: "1/2".parse()? });
/// assert_eq!(snapshot.get(snapshot.root(document)?, &shape)?, expected);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[macro_export]
macro_rules! data {
    ($(#[$meta:meta])* $vis:vis struct $name:ident { $($(#[$inner:meta])* $own:vis $field:ident: $ty:ty),* $(,)? }) => {
        $(#[$meta])* $vis struct $name { $($(#[$inner])* $own $field: $ty),* }

        const _: () = {
            use $crate::declared as own;
            impl own::Convert for $name {
                fn fits(ty: &own::Type, fit: &mut own::Fit<'_>) -> bool {
                    own::fits_record::<Self>(ty, fit, &[$((stringify!($field), <$ty as own::Convert>::fits)),*])
                }

                fn from_raw(raw: &own::Raw, epoch: own::Epoch) -> Option<Self> {
                    let mut fields = raw.fields().iter();
                    Some($name { $($field: own::next(&mut fields, epoch)?),* })
                }

                fn to_raw(&self, epoch: own::Epoch) -> Option<own::Raw> {
                    Some(own::compound(false, 0, vec![$(own::Convert::to_raw(&self.$field, epoch)?),*]))
                }
            }
        };
    };
    ($(#[$meta:meta])* $vis:vis enum $name:ident $variants:tt) => {
        $crate::data! { @enum false, $(#[$meta])* $vis $name $variants }
    };
    ($(#[$meta:meta])* $vis:vis shared enum $name:ident $variants:tt) => {
        $crate::data! { @enum true, $(#[$meta])* $vis $name $variants }
    };
    (@enum $is_shared:literal, $(#[$meta:meta])* $vis:vis $name:ident {
        $($(#[$inner:meta])* $variant:ident $(($($ty:ty),+ $(,)?))?),* $(,)?
    }) => {
        $(#[$meta])* $vis enum $name { $($(#[$inner])* $variant $(($($ty),+))?),* }

        #[allow(unused, irrefutable_let_patterns)]
        const _: () = {
            use $crate::declared as own;
            enum AscribeTag { $($variant),* }
            impl own::Convert for $name {
                fn fits(ty: &own::Type, fit: &mut own::Fit<'_>) -> bool {
                    own::fits_enum::<Self>(ty, fit, $is_shared, &[$((stringify!($variant), &[$($(<$ty as own::Convert>::fits),+)?])),*])
                }

                fn from_raw(raw: &own::Raw, epoch: own::Epoch) -> Option<Self> {
                    let mut fields = raw.fields().iter();
                    $(if raw.tag()? == AscribeTag::$variant as usize {
                        return Some($name::$variant $(($(own::next::<$ty>(&mut fields, epoch)?),+))?);
                    })*
                    None
                }

                fn to_raw(&self, epoch: own::Epoch) -> Option<own::Raw> {
                    $(if let Some(payload) = $crate::data!(@payload self, epoch, $name::$variant, [] [$($($ty,)+)?]) {
                        return Some(own::compound($is_shared, AscribeTag::$variant as usize, payload));
                    })*
                    None
                }
            }
        };
    };
    // Each step gives one more part of the payload a name, which hygiene keeps apart from the others.
    (@payload $value:expr, $epoch:ident, $name:ident::$variant:ident, [$($part:ident)*] [$ty:ty, $($rest:ty,)*]) => {
        $crate::data!(@payload $value, $epoch, $name::$variant, [$($part)* part] [$($rest,)*])
    };
    (@payload $value:expr, $epoch:ident, $name:ident::$variant:ident, [] []) => {
        if let $name::$variant = $value { Some(Vec::new()) } else { None }
    };
    (@payload $value:expr, $epoch:ident, $name:ident::$variant:ident, [$($part:ident)+] []) => {
        if let $name::$variant($($part),+) = $value { Some(vec![$($crate::declared::Convert::to_raw($part, $epoch)?),+]) } else { None }
    };
}

type Fits = fn(&Type, &mut Fit<'_>) -> bool;

/// Whether this comparison has been begun already, as it is for a type that contains itself.
fn is_assumed<T: 'static>(ty: &Type, fit: &mut Fit<'_>) -> bool {
    let pair = (TypeId::of::<T>(), ty.clone());
    fit.assumed.contains(&pair) || {
        fit.assumed.push(pair);
        false
    }
}

pub fn fits_record<T: 'static>(ty: &Type, fit: &mut Fit<'_>, fields: &[(&str, Fits)]) -> bool {
    let Type::Record(id) = ty else { return false };
    let declared = &fit.model.records[*id].fields;
    is_assumed::<T>(ty, fit)
        || declared.len() == fields.len()
            && declared
                .iter()
                .zip(fields)
                .all(|(it, (name, fits))| it.name == name.trim_start_matches("r#") && fits(&it.ty, fit))
}

pub fn fits_enum<T: 'static>(
    ty: &Type,
    fit: &mut Fit<'_>,
    is_shared: bool,
    variants: &[(&str, &[Fits])],
) -> bool {
    let Type::Enum(id) = ty else { return false };
    let declared = &fit.model.enums[*id];
    is_assumed::<T>(ty, fit)
        || (declared.shared, declared.variants.len()) == (is_shared, variants.len())
            && declared.variants.iter().zip(variants).all(|(it, (name, payload))| {
                it.name == *name
                    && it.payload.len() == payload.len()
                    && it.payload.iter().zip(*payload).all(|(ty, fits)| fits(ty, fit))
            })
}

pub fn next<T: Convert>(fields: &mut std::slice::Iter<'_, Raw>, epoch: Epoch) -> Option<T> {
    ascribe_value::recurse(|| T::from_raw(fields.next()?, epoch))
}

pub fn compound(is_shared: bool, tag: usize, fields: Vec<Raw>) -> Raw {
    if is_shared { Raw::shared(tag, fields) } else { Raw::compound(tag, fields) }
}

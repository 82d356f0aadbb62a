//! Grammars compiled by `build.rs`, one module each.

#![deny(warnings)]

macro_rules! grammars {
    ($($name:ident)*) => {$(
        pub mod $name {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
        }
    )*};
}

grammars!(assign binary blocks brigade conversion lua merge_sort recursion shared values);

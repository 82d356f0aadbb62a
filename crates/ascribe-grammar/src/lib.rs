//! Internal to Ascribe: reads, resolves and type-checks `.ag` files into one checked model.

pub mod model;

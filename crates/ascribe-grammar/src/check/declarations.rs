//! Declared types.

use super::Checker;
use crate::model::{Enum, Record, Type, Variant};
use crate::typing;
use crate::{TokenClass, ast};

impl Checker<'_> {
    pub(super) fn declare_types(&mut self) {
        let items = self.items;
        let records: Vec<_> = items.records.iter().filter(|(name, _)| self.declare(name)).collect();
        for (id, (name, _)) in records.iter().enumerate() {
            self.name_type(name, Type::Record(id));
            self.mention(name.span, TokenClass::Type, name.span, format!("record {}", name.text));
            self.model.records.push(Record { name: name.text.clone(), span: name.span, fields: Vec::new() });
        }
        let enums: Vec<_> = items.enums.iter().filter(|it| self.declare(&it.name)).collect();
        for (id, ast::Enum { name, shared, .. }) in enums.iter().enumerate() {
            self.name_type(name, Type::Enum(id));
            self.mention(name.span, TokenClass::Type, name.span, format!("enum {}", name.text));
            let (name, span) = (name.text.clone(), name.span);
            self.model.enums.push(Enum { name, span, variants: Vec::new(), shared: *shared });
        }
        for name in &items.host_types {
            if self.declare(name) {
                self.name_type(name, Type::Host(self.model.host_types.len()));
                self.mention(name.span, TokenClass::Type, name.span, format!("extern type {}", name.text));
                self.model.host_types.push(name.text.clone());
            }
        }
        let aliases =
            items.aliases.iter().filter(|(name, _)| self.declare(name) && self.is_free_type_name(name));
        let aliases: Vec<_> = aliases.map(|(name, ty)| (name, ty)).collect();
        typing::define_aliases(&self.model, &mut self.names, &mut self.findings, &aliases);
        for (name, ty) in aliases {
            let description = format!("type {} = {}", name.text, self.model.source(ty.span));
            self.mention(name.span, TokenClass::Type, name.span, description);
        }
        for (id, (name, fields)) in records.iter().enumerate() {
            self.names.parts.extend((0..).zip(fields).map(|(at, field)| ((name.span, at), field.name.span)));
            self.model.records[id].fields = self.variables("field", fields);
        }
        for (id, written) in enums.iter().enumerate() {
            self.expect_distinct("variant", written.variants.iter().map(|(name, _)| name));
            if written.variants.is_empty() {
                self.error("invalid-type", written.name.span, "an enum needs at least one variant");
            }
            for (at, (name, payload)) in written.variants.iter().enumerate() {
                self.names.parts.insert((written.name.span, at), name.span);
                let payload = payload.iter().map(|it| self.resolve(it)).collect();
                self.model.enums[id].variants.push(Variant { name: name.text.clone(), payload });
            }
        }
    }
}

//! Types as a user would write them.

use std::fmt::Write;

use super::{FunctionState, FunctionType, Literal, TypeKind};
use crate::Program;
use crate::ids::Type;

/// A type whose text would be longer is cut short.
const MAX_LENGTH: usize = 400;

impl Program<'_> {
    pub fn display(&self, ty: Type) -> String {
        let mut printer = Printer { program: self, text: String::new() };
        printer.write(ty);
        let mut text = printer.text;
        if text.len() > MAX_LENGTH {
            text.truncate(text.floor_char_boundary(MAX_LENGTH));
            text.push_str("...");
        }
        text
    }
}

impl std::fmt::Display for Literal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Literal::Int(value) => write!(f, "{value}"),
            Literal::Float(bits) => write!(f, "{:?}", f32::from_bits(*bits)),
            Literal::Boolean(value) => write!(f, "{value}"),
            Literal::String(text) => write!(f, "'{}'", text.as_str().escape_debug()),
        }
    }
}

struct Printer<'p, 'a> {
    program: &'p Program<'a>,
    text: String,
}

impl Printer<'_, '_> {
    fn put(&mut self, text: impl std::fmt::Display) {
        // Writing to a string cannot fail.
        let _ = write!(self.text, "{text}");
    }

    fn write(&mut self, ty: Type) {
        let program = self.program;
        if self.text.len() > MAX_LENGTH {
            return;
        }
        if let Some((alias, args)) = program.types.cycle(ty) {
            return self.applied(program.aliases[alias].syntax.name.as_str(), &args);
        }
        match program.types.kind(ty) {
            TypeKind::Error => self.put("?"),
            TypeKind::Never => self.put("never"),
            TypeKind::Void => self.put("void"),
            TypeKind::Null => self.put("null"),
            TypeKind::Any => self.put("any"),
            TypeKind::AnyRef => self.put("anyref"),
            TypeKind::Hole => self.put("_"),
            TypeKind::ByteArray => self.put("ByteArray"),
            TypeKind::Primitive(primitive) => self.put(format!("{primitive:?}").to_lowercase()),
            TypeKind::Literal(literal) => self.put(literal),
            TypeKind::Class(id, args) => self.applied(program.classes[*id].name.as_str(), args),
            TypeKind::Array(element) => self.applied("array", &[*element]),
            TypeKind::Enum(id) => self.put(program.enums[*id].name),
            TypeKind::Param(id) => self.put(program.params[*id].name),
            TypeKind::Distinct(alias, args) => {
                self.applied(program.aliases[*alias].syntax.name.as_str(), args);
            }
            TypeKind::Tuple(elements) => self.list("(", elements, ")"),
            TypeKind::Inline(elements) => self.list("inline (", elements, ")"),
            TypeKind::Function(function) => self.function(function),
            TypeKind::Union(members) => self.union(members),
            TypeKind::Record(fields) => {
                self.put("{");
                for (i, field) in fields.iter().enumerate() {
                    let mark = if field.optional { "?" } else { "" };
                    self.put(format_args!("{}{}{mark}: ", separator(i), field.name));
                    self.write(field.ty);
                }
                self.put("}");
            }
        }
    }

    fn applied(&mut self, name: &str, args: &[Type]) {
        self.put(name);
        if !args.is_empty() {
            self.list("<", args, ">");
        }
    }

    fn list(&mut self, open: &str, types: &[Type], close: &str) {
        self.put(open);
        for (i, &ty) in types.iter().enumerate() {
            self.put(separator(i));
            self.write(ty);
        }
        self.put(close);
    }

    fn union(&mut self, members: &[Type]) {
        for (i, &member) in members.iter().enumerate() {
            self.put(if i == 0 { "" } else { " | " });
            match self.program.types.kind(member) {
                TypeKind::Function(_) => self.list("(", &[member], ")"),
                _ => self.write(member),
            }
        }
    }

    /// Parameter names are no part of a type, but a written type needs some.
    fn function(&mut self, function: &FunctionType) {
        self.put("(");
        for (i, (&param, name)) in function.params.iter().zip(('a'..='z').cycle()).enumerate() {
            self.put(separator(i));
            match function.state {
                FunctionState::Blank if i == 0 => self.put("this"),
                _ => self.put(name),
            }
            self.put(if i < function.required { ": " } else { "?: " });
            self.write(param);
        }
        self.put(") => ");
        self.write(function.result);
    }
}

fn separator(position: usize) -> &'static str {
    if position == 0 { "" } else { ", " }
}

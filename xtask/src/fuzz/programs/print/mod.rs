//! Writes a program as Zena source. This module does declarations and types.

mod code;

use super::model::{Declaration, Definition, Form, Kind, MemberId, Node, Op, Program, Role};
use super::types::{DeclId, ENUM, Type};
use std::collections::HashSet;

/// The functions that generated code relies on, by name.
const HELPERS: [(&str, &str); 4] = [
    ("id", "let id = <T>(value: T): T => value;"),
    ("see", "let see = <T>(value: T): T => {\n  console.log(`${value}`);\n  return value;\n};"),
    (
        "seeF64",
        "let seeF64 = (value: f64): f64 => {\n  \
         see<i64>(value != value ? -1 : i64_reinterpret_f64(value));\n  return value;\n};",
    ),
    ("seeF32", "let seeF32 = (value: f32): f32 => seeF64(value as f64) as f32;"),
];

const MATH: &str =
    "abs ceil clz ctz div floor i64_reinterpret_f64 i64_trunc_s max min nearest popcnt sqrt trunc";

pub fn source(program: &Program) -> String {
    let printer = Printer { program };
    let mut items: Vec<_> = HELPERS.map(|(name, text)| (name.to_owned(), text.to_owned())).into();
    let members = list(ENUM, |(name, value)| format!("{name} = {value}"));
    items.push(("Color".into(), format!("enum Color {{ {members} }}")));
    for id in 0..program.declarations.len() {
        items.push((printer.declaration_name(id), printer.declaration(id)));
    }
    for function in &program.functions {
        let (name, lambda) = (printer.member_name(function.member), &function.code[0]);
        let (header, body) =
            (printer.header(function.member, lambda), printer.code(&lambda.args[0]));
        items.push((name.clone(), format!("let {name} = {header} => {body};")));
    }
    let globals = program.globals.iter().map(|global| printer.statement(global) + "\n");
    let main = format!("export let main = (): void => {};\n", printer.code(&program.main));
    keep_used(&items, globals.chain([main]).collect())
}

/// Puts the named items that `root` mentions, directly or not, in front of it.
fn keep_used(items: &[(String, String)], root: String) -> String {
    let words = |text| str::split(text, |c: char| !c.is_alphanumeric() && c != '_');
    let mut used = HashSet::new();
    let mut pending = vec![root.as_str()];
    while let Some(text) = pending.pop() {
        for word in words(text).filter(|word| used.insert(*word)) {
            pending.extend(items.iter().find(|(name, _)| name == word).map(|(_, text)| &**text));
        }
    }
    let math = list(MATH.split(' ').filter(|name| used.contains(name)), str::to_owned);
    let import = (!math.is_empty()).then(|| format!("import {{{math}}} from 'zena:math';\n"));
    let kept = items.iter().filter(|(name, _)| used.contains(name.as_str()));
    import.into_iter().chain(kept.map(|(_, text)| format!("{text}\n"))).collect::<String>() + &root
}

fn list<T>(items: impl IntoIterator<Item = T>, print: impl FnMut(T) -> String) -> String {
    items.into_iter().map(print).collect::<Vec<_>>().join(", ")
}

fn braces(lines: impl IntoIterator<Item = String>) -> String {
    let body: String =
        lines.into_iter().map(|line| format!("\n{line}").replace('\n', "\n  ")).collect();
    if body.is_empty() { "{}".into() } else { format!("{{{body}\n}}") }
}

struct Printer<'a> {
    program: &'a Program,
}

impl Printer<'_> {
    fn declaration_name(&self, id: DeclId) -> String {
        let letter = match self.program.declarations[id].kind {
            Kind::Interface => 'I',
            Kind::Mixin => 'M',
            Kind::Sealed => 'S',
            Kind::Class | Kind::Generic | Kind::Case => 'C',
        };
        format!("{letter}{id}")
    }

    fn member_name(&self, id: MemberId) -> String {
        let member = &self.program.members[id];
        let prefix = match member.role {
            _ if member.owner.is_none() => "f",
            Role::Method if member.private => "#m",
            Role::Method => "m",
            Role::Let | Role::Var => "p",
        };
        format!("{prefix}{id}")
    }

    fn declaration(&self, id: DeclId) -> String {
        let declaration = &self.program.declarations[id];
        let name = self.declaration_name(id);
        let mut lines = Vec::new();
        let head = match declaration.kind {
            Kind::Interface => format!("interface {name}"),
            Kind::Mixin => format!("mixin {name}"),
            Kind::Class => format!("class {name}"),
            Kind::Generic => format!("class {name}<U>"),
            Kind::Case => {
                format!("class {name}({})", list(&declaration.stored, |&id| self.field(id)))
            }
            Kind::Sealed => {
                lines.push(format!("case {}", self.names(&self.program.concrete(id))));
                format!("sealed class {name}")
            }
        };
        let clauses = [
            (
                if declaration.kind == Kind::Mixin { "on" } else { "extends" },
                declaration.parent.as_slice(),
            ),
            ("with", &declaration.mixins),
            ("implements", &declaration.interfaces),
        ];
        let heritage: String = clauses
            .iter()
            .filter(|(_, ids)| !ids.is_empty())
            .map(|(word, ids)| format!(" {word} {}", self.names(ids)))
            .collect();
        lines.extend(
            declaration.definitions.iter().filter_map(|d| self.definition(declaration.kind, d)),
        );
        if matches!(declaration.kind, Kind::Class | Kind::Generic) {
            lines.push(self.constructor(declaration));
        }
        format!("{head}{heritage} {}", braces(lines))
    }

    fn names(&self, ids: &[DeclId]) -> String {
        list(ids, |&id| self.declaration_name(id))
    }

    fn field(&self, id: MemberId) -> String {
        let member = &self.program.members[id];
        let word = if member.role == Role::Var { "var" } else { "let" };
        format!("{word} {}: {}", self.member_name(id), self.ty(&member.ty))
    }

    fn definition(&self, kind: Kind, definition: &Definition) -> Option<String> {
        let Definition { member: id, form, code } = definition;
        let (name, member) = (self.member_name(*id), &self.program.members[*id]);
        Some(match (form, &member.ty) {
            (Form::Demand, Type::Function(params, result)) if member.role == Role::Method => {
                let word = if kind == Kind::Sealed { "abstract " } else { "" };
                let (generic, params) = (self.type_param(*id), self.unnamed_params(params));
                format!("{word}{name}{generic}({params}): {};", self.ty(result))
            }
            (Form::Demand, ty) if member.role == Role::Let => format!("{name}: {};", self.ty(ty)),
            (Form::Stored, _) if kind == Kind::Case => return None,
            (Form::Demand | Form::Stored | Form::Listed, _) => format!("{};", self.field(*id)),
            (Form::Field, _) => format!("{} = {};", self.field(*id), self.code(&code[0])),
            (Form::Method, _) => {
                format!("{name}{} {}", self.header(*id, &code[0]), self.code(&code[0].args[0]))
            }
            (Form::Accessor, ty) => {
                let halves = code.iter().map(|half| match &half.op {
                    Op::Lambda(names) if !names.is_empty() => {
                        format!("set({}) {}", names[0], self.code(&half.args[0]))
                    }
                    _ => format!("get {}", self.code(&half.args[0])),
                });
                format!("{name}: {} {}", self.ty(ty), braces(halves))
            }
        })
    }

    fn constructor(&self, class: &Declaration) -> String {
        let stored = class.stored.iter().map(|&id| format!("this.{}", self.member_name(id)));
        let others = class.params.iter().map(|(name, ty)| format!("{name}: {}", self.ty(ty)));
        let listed = class.definitions.iter().filter(|definition| definition.form == Form::Listed);
        let entries = listed
            .map(|d| format!("{} = {}", self.member_name(d.member), self.operand(&d.code[0])));
        let parent = class.parent.map(|_| format!("super({})", self.arguments(&class.super_args)));
        let initializers = list(entries.chain(parent), String::from);
        let colon = if initializers.is_empty() { "" } else { " : " };
        let params = list(stored.chain(others), String::from);
        format!("new({params}){colon}{initializers} {}", self.code(&class.constructor))
    }

    fn header(&self, id: MemberId, lambda: &Node) -> String {
        self.type_param(id) + &self.signature(lambda)
    }

    fn type_param(&self, id: MemberId) -> String {
        match self.program.members[id].type_param() {
            Some(Type::Param(Some(bound))) => {
                format!("<T extends {}>", self.declaration_name(*bound))
            }
            Some(_) => "<T>".into(),
            None => String::new(),
        }
    }

    fn signature(&self, lambda: &Node) -> String {
        let (Op::Lambda(names), Type::Function(types, result)) = (&lambda.op, &lambda.ty) else {
            unreachable!("only a lambda has a signature")
        };
        let required = names.len() + 1 - lambda.args.len();
        let params = list(names.iter().zip(types).enumerate(), |(index, (name, ty))| {
            let default = index.checked_sub(required).map(|at| self.code(&lambda.args[at + 1]));
            format!(
                "{name}: {}{}",
                self.ty(ty),
                default.map_or(String::new(), |d| format!(" = {d}"))
            )
        });
        format!("({params}): {}", self.member_of_union(result))
    }

    fn unnamed_params(&self, params: &[Type]) -> String {
        list(params.iter().enumerate(), |(index, ty)| format!("a{index}: {}", self.ty(ty)))
    }

    /// A type, in parentheses if it is a function, which would take in what follows.
    fn member_of_union(&self, ty: &Type) -> String {
        if matches!(ty, Type::Function(..)) { format!("({})", self.ty(ty)) } else { self.ty(ty) }
    }

    fn ty(&self, ty: &Type) -> String {
        match ty {
            Type::Void => "void".into(),
            Type::Null => "null".into(),
            Type::Bool => "boolean".into(),
            Type::Number(number) => format!("{number:?}").to_lowercase(),
            Type::String => "String".into(),
            Type::Enum => "Color".into(),
            Type::Error => "Error".into(),
            Type::Any => "any".into(),
            Type::Named(id, None) => self.declaration_name(*id),
            Type::Named(id, Some(item)) => {
                format!("{}<{}>", self.declaration_name(*id), self.ty(item))
            }
            Type::Either(first, second) => {
                format!("{} | {}", self.member_of_union(first), self.ty(second))
            }
            Type::Record(fields) => {
                format!("{{{}}}", list(fields, |(name, ty)| format!("{name}: {}", self.ty(ty))))
            }
            Type::Tuple(items) => format!("({})", list(items, |ty| self.ty(ty))),
            Type::Inline(items) => format!("inline ({})", list(items, |ty| self.ty(ty))),
            Type::Found(item) => format!("inline (true, {}) | inline (false, _)", self.ty(item)),
            Type::Array(item) => format!("FixedArray<{}>", self.ty(item)),
            Type::Function(params, result) => {
                format!("({}) => {}", self.unnamed_params(params), self.ty(result))
            }
            Type::This(_) | Type::Peer => "this".into(),
            Type::Param(_) => "T".into(),
            Type::Element => "U".into(),
        }
    }
}

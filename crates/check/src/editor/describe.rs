//! Declarations in one line, for hover, completion and signature help.

use std::fmt;

use zenac_diagnostics::Span;

use crate::Program;
use crate::ids::*;
use crate::index::{Target, Variable};
use crate::model::{ClassKind, MemberKind, Mutability};
use crate::types::{FunctionState, FunctionType};

/// One way to call something: `head(params)tail`.
pub struct Overload {
    pub target: Target,
    pub head: String,
    pub params: Vec<String>,
    tail: String,
}

impl fmt::Display for Overload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({}){}", self.head, self.params.join(", "), self.tail)
    }
}

impl Program<'_> {
    /// Such as `let x: i32` or `Query.limit(n: i32): this`.
    pub fn describe(&mut self, target: Target) -> String {
        let ty = self
            .declared_type(target)
            .map(|ty| format!(": {}", self.display(ty)))
            .unwrap_or_default();
        let keyword = |is_mutable| if is_mutable { "var" } else { "let" };
        match target {
            Target::Local(span) => match self.variable_declared_at(span) {
                Some(variable) => format!("{} {}{ty}", keyword(variable.is_mutable), variable.name),
                None => "_".to_owned(),
            },
            Target::Global(id) => {
                format!("{} {}{ty}", keyword(self.globals[id].is_mutable), self.globals[id].name)
            }
            Target::Instance(id) => format!("this: {}", self.display(self.classes[id].own_type)),
            Target::ThisType(id) | Target::Class(id) => self.describe_class(id),
            Target::Function(id) => self.overload(target, id).to_string(),
            Target::Member(id) => self.describe_member(id, &ty),
            Target::Enum(id) => format!("enum {}", self.enums[id].name),
            Target::EnumMember(id, index) => {
                let member = self.enums[id].members[index];
                format!("{}.{} = {}", self.enums[id].name, member.name, member.value)
            }
            Target::Alias(id) => self.describe_alias(id),
            Target::TypeParam(id) => self.describe_type_params(&[id]),
            Target::Symbol(id) => format!("symbol {}", self.symbols[id].name),
            Target::Module(id) => {
                format!("import * from '{}'", self.input.modules[id.index()].name)
            }
            Target::RecordField(name) => name.to_string(),
        }
    }

    /// The type that a variable or property is declared with.
    pub fn declared_type(&mut self, target: Target) -> Option<Type> {
        match target {
            Target::Local(span) => Some(self.variable_declared_at(span)?.ty),
            Target::Global(id) => Some(self.global_type(id)),
            Target::Member(id) if !self.is_method(id) => Some(self.property_type(id)),
            _ => None,
        }
    }

    /// The ways to call a name, whose value has type `ty` if that is known.
    pub fn overloads(&mut self, target: Target, ty: Option<Type>) -> Vec<Overload> {
        let functions: Vec<_> = match target {
            Target::Function(id) => {
                self.overload_set(id).into_iter().map(|id| (Target::Function(id), id)).collect()
            }
            Target::Class(id) => {
                self.constructors(id).into_iter().map(|id| (Target::Function(id), id)).collect()
            }
            Target::Member(id) if self.is_method(id) => self.method_overloads(id),
            _ => {
                let ty =
                    ty.or_else(|| self.declared_type(target)).map(|ty| self.types.without_null(ty));
                let function = ty.and_then(|ty| self.types.as_function(ty));
                return function
                    .iter()
                    .map(|function| self.value_overload(target, function))
                    .collect();
            }
        };
        functions.into_iter().map(|(target, function)| self.overload(target, function)).collect()
    }

    fn method_overloads(&mut self, member: MemberId) -> Vec<(Target, FuncId)> {
        let (key, own_type) =
            (self.members[member].key, self.classes[self.members[member].class].own_type);
        let mut members: Vec<_> =
            self.find_members(own_type, key).iter().map(|found| found.member()).collect();
        if !members.contains(&member) {
            members = self.own_overloads(member);
        }
        let methods = members.into_iter().filter_map(|member| match self.members[member].kind {
            MemberKind::Method(function) => Some((Target::Member(member), function)),
            MemberKind::Field(_) | MemberKind::Accessor { .. } => None,
        });
        methods.collect()
    }

    fn overload(&mut self, target: Target, function: FuncId) -> Overload {
        let signature = self.signature(function);
        let params = signature.params.iter().enumerate().map(|(index, param)| {
            self.describe_param(param.name.as_str(), index >= signature.required, param.ty)
        });
        let declared = &self.functions[function];
        let is_constructor = declared.class.is_some() && matches!(target, Target::Function(_));
        let (head, tail) = match (declared.class, signature.guard) {
            (Some(class), _) if is_constructor => {
                (format!("new {}", self.display(self.classes[class].own_type)), String::new())
            }
            (_, guard) => {
                let result = self.display(guard.unwrap_or(signature.result));
                let head = format!(
                    "{}{}",
                    declared.name,
                    self.describe_type_params(&signature.type_params)
                );
                (head, format!(": {}{result}", if guard.is_some() { "this is " } else { "" }))
            }
        };
        Overload { target, head, params: params.collect(), tail }
    }

    /// A function type has no names for its parameters.
    fn value_overload(&self, target: Target, function: &FunctionType) -> Overload {
        let params = function.params.iter().zip(('a'..='z').cycle()).enumerate().map(
            |(index, (&ty, letter))| {
                let is_receiver = index == 0 && function.state == FunctionState::Blank;
                let name = if is_receiver { "this".to_owned() } else { letter.to_string() };
                self.describe_param(&name, index >= function.required, ty)
            },
        );
        let tail = format!(" => {}", self.display(function.result));
        Overload { target, head: String::new(), params: params.collect(), tail }
    }

    fn describe_param(&self, name: &str, is_optional: bool, ty: Type) -> String {
        format!("{name}{}: {}", if is_optional { "?" } else { "" }, self.display(ty))
    }

    fn describe_type_params(&self, params: &[ParamId]) -> String {
        let params = params.iter().map(|&param| match &self.params[param] {
            param if let Some(bound) = param.bound => {
                format!("{} extends {}", param.name, self.display(bound))
            }
            param => param.name.to_string(),
        });
        let list = params.collect::<Vec<_>>().join(", ");
        if list.is_empty() { list } else { format!("<{list}>") }
    }

    fn describe_case_params(&mut self, class: ClassId) -> String {
        if self.class_state[class].case_params.is_none() {
            return String::new();
        }
        let mut params = Vec::new();
        for member in self.classes[class].members.clone() {
            if self.member_state[member].is_case_param {
                let (name, ty) =
                    (self.key_text(self.members[member].key), self.property_type(member));
                params.push(self.describe_param(&name, self.member_state[member].is_optional, ty));
            }
        }
        format!("({})", params.join(", "))
    }

    fn describe_class(&mut self, id: ClassId) -> String {
        let case_params = self.describe_case_params(id);
        let class = &self.classes[id];
        let keyword = match class.kind {
            ClassKind::Interface => "interface",
            ClassKind::Mixin => "mixin",
            ClassKind::Extension => "extension class",
            ClassKind::Class if class.is_sealed => "sealed class",
            ClassKind::Class if class.is_abstract => "abstract class",
            ClassKind::Class if class.is_final && !class.is_case => "final class",
            ClassKind::Class => "class",
        };
        let mut text = format!(
            "{keyword} {}{}{case_params}",
            class.name,
            self.describe_type_params(&class.type_params)
        );
        let interfaces = if class.kind == ClassKind::Interface { "extends" } else { "implements" };
        let clauses = [
            ("on", class.on.as_slice()),
            ("extends", class.superclass.as_slice()),
            ("with", &class.mixins),
            (interfaces, &class.interfaces),
        ];
        for (word, types) in clauses.into_iter().filter(|(_, types)| !types.is_empty()) {
            let types: Vec<_> = types.iter().map(|&ty| self.display(ty)).collect();
            text += &format!(" {word} {}", types.join(", "));
        }
        text
    }

    fn describe_member(&mut self, id: MemberId, annotation: &str) -> String {
        let member = &self.members[id];
        let scope = if member.is_static { "static " } else { "" };
        let keyword = match member.kind {
            MemberKind::Method(function) => {
                return format!("{scope}{}", self.overload(Target::Member(id), function));
            }
            MemberKind::Field(field)
                if matches!(field.mutability, Mutability::Var | Mutability::VarThrough(_)) =>
            {
                "var "
            }
            MemberKind::Field(_) | MemberKind::Accessor { .. } => "",
        };
        format!(
            "{scope}{keyword}{}.{}{annotation}",
            self.classes[member.class].name,
            self.key_text(member.key)
        )
    }

    fn describe_alias(&mut self, id: AliasId) -> String {
        let (syntax, params) = (self.aliases[id].syntax, self.aliases[id].params.clone());
        let args: Vec<Type> = params.iter().map(|&param| self.types.param(param)).collect();
        let body = self.expand_alias(id, &args);
        let keyword = if syntax.distinct { "distinct type" } else { "type" };
        format!(
            "{keyword} {}{} = {}",
            syntax.name,
            self.describe_type_params(&params),
            self.display(body)
        )
    }

    fn variable_declared_at(&self, span: Span) -> Option<&Variable> {
        self.index.variables.iter().rfind(|variable| variable.span == span)
    }
}

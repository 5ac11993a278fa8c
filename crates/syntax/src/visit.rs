//! A read-only walk over the syntax tree, in source order.
//!
//! Override the methods of interest, and call the matching `walk_` function to go deeper.

use crate::ast::*;

pub trait Visit<'a> {
    fn visit_block(&mut self, block: &'a Block) {
        walk_block(self, block);
    }

    fn visit_stmt(&mut self, stmt: &'a Stmt) {
        walk_stmt(self, stmt);
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        walk_expr(self, expr);
    }

    fn visit_pattern(&mut self, pattern: &'a Pattern) {
        walk_pattern(self, pattern);
    }

    fn visit_function(&mut self, function: &'a Function) {
        walk_function(self, function);
    }

    fn visit_member(&mut self, member: &'a Member) {
        walk_member(self, member);
    }

    fn visit_type(&mut self, ty: &'a TypeExpr) {
        walk_type(self, ty);
    }
}

pub fn walk_module<'a, V: Visit<'a> + ?Sized>(v: &mut V, module: &'a Module) {
    for item in &module.items {
        if let ItemKind::Stmt { stmt, .. } = &item.kind {
            v.visit_stmt(stmt);
        }
    }
}

pub fn walk_block<'a, V: Visit<'a> + ?Sized>(v: &mut V, block: &'a Block) {
    block.stmts.iter().for_each(|stmt| v.visit_stmt(stmt));
}

pub fn walk_stmt<'a, V: Visit<'a> + ?Sized>(v: &mut V, stmt: &'a Stmt) {
    match &stmt.kind {
        StmtKind::Variable(variable) => {
            v.visit_pattern(&variable.pattern);
            types(v, &variable.ty);
            v.visit_expr(&variable.init);
        }
        StmtKind::Class(class) => walk_class(v, class),
        StmtKind::Enum(decl) => exprs(v, decl.members.iter().flat_map(|member| &member.value)),
        StmtKind::Alias(alias) => {
            type_params(v, &alias.type_params);
            v.visit_type(&alias.ty);
        }
        StmtKind::Declare(declare) => v.visit_function(&declare.function),
        StmtKind::Expr { expr, .. } => v.visit_expr(expr),
        StmtKind::Block(block) => v.visit_block(block),
        StmtKind::Return(value) => exprs(v, value),
        StmtKind::While(repeat) => {
            cond(v, &repeat.cond);
            v.visit_stmt(&repeat.body);
        }
        StmtKind::For(repeat) => {
            repeat.init.iter().for_each(|init| v.visit_stmt(init));
            exprs(v, repeat.cond.iter().chain(&repeat.step));
            v.visit_stmt(&repeat.body);
        }
        StmtKind::ForIn(repeat) => {
            v.visit_pattern(&repeat.pattern);
            v.visit_expr(&repeat.iterable);
            v.visit_stmt(&repeat.body);
        }
        StmtKind::Symbol(_)
        | StmtKind::Break
        | StmtKind::Continue
        | StmtKind::Empty
        | StmtKind::Error => {}
    }
}

pub fn walk_class<'a, V: Visit<'a> + ?Sized>(v: &mut V, class: &'a Class) {
    type_params(v, &class.type_params);
    case_params(v, &class.params);
    types(v, class.on.iter().chain(&class.extends).chain(&class.with).chain(&class.implements));
    class.members.iter().for_each(|member| v.visit_member(member));
}

pub fn walk_member<'a, V: Visit<'a> + ?Sized>(v: &mut V, member: &'a Member) {
    match &member.kind {
        MemberKind::Field(field) => {
            types(v, &field.ty);
            exprs(v, &field.init);
        }
        MemberKind::Accessor(accessor) => {
            v.visit_type(&accessor.ty);
            let parts = accessor.getter.iter().chain(&accessor.setter);
            parts.flat_map(|part| &part.body).for_each(|body| v.visit_block(body));
        }
        MemberKind::Method(method) => v.visit_function(&method.function),
        MemberKind::Constructor(constructor) => {
            // Out of source order: the initializers lie inside the function's span.
            v.visit_function(&constructor.function);
            exprs(v, constructor.initializers.iter().map(|initializer| &initializer.value));
            exprs(v, constructor.super_call.iter().flat_map(|call| &call.args));
        }
        MemberKind::Variants(variants) => {
            variants.iter().for_each(|variant| case_params(v, &variant.params));
        }
        MemberKind::Symbol(_) | MemberKind::Error => {}
    }
}

pub fn walk_function<'a, V: Visit<'a> + ?Sized>(v: &mut V, function: &'a Function) {
    type_params(v, &function.type_params);
    for param in &function.params {
        match &param.binder {
            Binder::Name(_) | Binder::Field(_) => {}
            Binder::Record(fields, _) => fields.iter().for_each(|field| {
                types(v, &field.ty);
                exprs(v, &field.default);
            }),
            Binder::Tuple(pattern) => v.visit_pattern(pattern),
        }
        types(v, &param.ty);
        exprs(v, &param.default);
    }
    types(v, &function.result);
    exprs(v, &function.body);
}

pub fn walk_expr<'a, V: Visit<'a> + ?Sized>(v: &mut V, expr: &'a Expr) {
    match &expr.kind {
        ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Super | ExprKind::Error => {}
        ExprKind::Template(template) => exprs(v, template.tag.iter().chain(&template.values)),
        ExprKind::Paren(inner)
        | ExprKind::Throw(inner)
        | ExprKind::Unary { operand: inner, .. }
        | ExprKind::Member { object: inner, .. }
        | ExprKind::SymbolMember { object: inner, .. } => v.visit_expr(inner),
        ExprKind::Tuple(elements) | ExprKind::Array(elements) => exprs(v, elements),
        ExprKind::Record(properties) => {
            for Property::Field { value, .. } | Property::Spread(value) in properties {
                v.visit_expr(value);
            }
        }
        ExprKind::Map(entries) => exprs(v, entries.iter().flat_map(|e| [&e.key, &e.value])),
        ExprKind::Index { object: first, index: second, .. }
        | ExprKind::Binary { left: first, right: second, .. }
        | ExprKind::Assign { target: first, value: second, .. } => {
            v.visit_expr(first);
            v.visit_expr(second);
        }
        ExprKind::Call(call) => {
            v.visit_expr(&call.callee);
            types(v, &call.type_args);
            exprs(v, &call.args);
        }
        ExprKind::New(new) => {
            types(v, &new.type_args);
            exprs(v, &new.args);
        }
        ExprKind::Range { start, end } => exprs(v, start.iter().chain(end).map(|bound| &**bound)),
        ExprKind::Cast { value, ty } | ExprKind::Is { value, ty } => {
            v.visit_expr(value);
            v.visit_type(ty);
        }
        ExprKind::Arrow(function) => v.visit_function(function),
        ExprKind::If(choice) => {
            cond(v, &choice.cond);
            v.visit_expr(&choice.then);
            exprs(v, &choice.otherwise);
        }
        ExprKind::Match(choice) => {
            v.visit_expr(&choice.value);
            for arm in &choice.arms {
                v.visit_pattern(&arm.pattern);
                exprs(v, &arm.guard);
                v.visit_expr(&arm.body);
            }
        }
        ExprKind::Try(attempt) => {
            v.visit_block(&attempt.body);
            let catch = attempt.catch.iter().map(|catch| &catch.body);
            catch.chain(&attempt.finally).for_each(|block| v.visit_block(block));
        }
        ExprKind::Block(block) => v.visit_block(block),
    }
}

pub fn walk_pattern<'a, V: Visit<'a> + ?Sized>(v: &mut V, pattern: &'a Pattern) {
    match &pattern.kind {
        PatternKind::Tuple(parts) | PatternKind::Or(parts) | PatternKind::And(parts) => {
            parts.iter().for_each(|part| v.visit_pattern(part));
        }
        PatternKind::Record { fields, .. } => fields.iter().for_each(|field| {
            field.pattern.iter().for_each(|pattern| v.visit_pattern(pattern));
            exprs(v, &field.default);
        }),
        PatternKind::As(inner, _) | PatternKind::Paren(inner) => v.visit_pattern(inner),
        PatternKind::Wildcard
        | PatternKind::Name(_)
        | PatternKind::Path(_)
        | PatternKind::Literal(_)
        | PatternKind::Error => {}
    }
}

pub fn walk_type<'a, V: Visit<'a> + ?Sized>(v: &mut V, ty: &'a TypeExpr) {
    match &ty.kind {
        TypeKind::Named { args: parts, .. }
        | TypeKind::Union(parts)
        | TypeKind::Tuple { elements: parts, .. } => types(v, parts),
        TypeKind::Function { params, result } => {
            types(v, params.iter().map(|param| &param.ty));
            v.visit_type(result);
        }
        TypeKind::Record(fields) => types(v, fields.iter().map(|field| &field.ty)),
        TypeKind::Paren(inner) => v.visit_type(inner),
        TypeKind::Literal(_) | TypeKind::Error => {}
    }
}

fn exprs<'a, V: Visit<'a> + ?Sized>(v: &mut V, exprs: impl IntoIterator<Item = &'a Expr>) {
    exprs.into_iter().for_each(|expr| v.visit_expr(expr));
}

fn types<'a, V: Visit<'a> + ?Sized>(v: &mut V, types: impl IntoIterator<Item = &'a TypeExpr>) {
    types.into_iter().for_each(|ty| v.visit_type(ty));
}

fn type_params<'a, V: Visit<'a> + ?Sized>(v: &mut V, params: &'a [TypeParam]) {
    types(v, params.iter().flat_map(|param| param.bound.iter().chain(&param.default)));
}

fn case_params<'a, V: Visit<'a> + ?Sized>(v: &mut V, params: &'a Option<Vec<CaseParam>>) {
    types(v, params.iter().flatten().map(|param| &param.ty));
}

fn cond<'a, V: Visit<'a> + ?Sized>(v: &mut V, cond: &'a Cond) {
    cond.pattern.iter().for_each(|pattern| v.visit_pattern(pattern));
    v.visit_expr(&cond.value);
}

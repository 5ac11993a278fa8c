//! Looks ahead through source text for what it assigns, which narrowing must know in advance.

use rustc_hash::{FxHashMap, FxHashSet};
use zenac_diagnostics::Span;
use zenac_syntax::visit::{self, Visit};
use zenac_syntax::{Name, ast};

use crate::declare::bound_names;
use crate::program::Source;

/// A variable, by where it is declared. One from outside the function has only its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Assigned {
    Declared(Span),
    Outer(Name),
}

/// The assignments and calls of one function, by where each ends, in source order.
#[derive(Default)]
pub(super) struct Assignments {
    positions: FxHashMap<Assigned, Vec<u32>>,
    in_closures: FxHashSet<Assigned>,
    calls: Vec<u32>,
}

impl Assignments {
    pub fn of(source: &Source) -> Assignments {
        let mut scan = Scan::default();
        visit_source(&mut scan, source);
        scan.found.positions.values_mut().for_each(|positions| positions.sort_unstable());
        scan.found.calls.sort_unstable();
        scan.found
    }

    pub fn assigns(&self, variable: Assigned, within: Span) -> bool {
        self.positions.get(&variable).is_some_and(|positions| has_within(positions, within))
    }

    pub fn calls(&self, within: Span) -> bool {
        has_within(&self.calls, within)
    }

    /// Whether a call can assign the variable.
    pub fn is_shared(&self, variable: Assigned) -> bool {
        matches!(variable, Assigned::Outer(_)) || self.in_closures.contains(&variable)
    }
}

fn has_within(positions: &[u32], span: Span) -> bool {
    positions
        .get(positions.partition_point(|&at| at <= span.start))
        .is_some_and(|&at| at <= span.end)
}

fn visit_source<'a>(visitor: &mut impl Visit<'a>, source: &Source<'a>) {
    match source {
        Source::Plain(function) | Source::Method(_, function) => {
            visit::walk_function(visitor, function)
        }
        Source::Getter(_, Some(part)) | Source::Setter(_, part) => {
            part.body.iter().for_each(|body| visitor.visit_block(body));
        }
        Source::FieldValue(_, value) | Source::Static(_, value) => visitor.visit_expr(value),
        Source::Variable(variable, _) => visitor.visit_expr(&variable.init),
        Source::Statement(stmt) => visitor.visit_stmt(stmt),
        Source::Constructor(constructor) => {
            let values = constructor.initializers.iter().map(|initializer| &initializer.value);
            let args = constructor.super_call.iter().flat_map(|call| &call.args);
            values.chain(args).for_each(|value| visitor.visit_expr(value));
            visit::walk_function(visitor, &constructor.function);
        }
        Source::Getter(_, None)
        | Source::ImplicitConstructor
        | Source::CaseEquals
        | Source::CaseHash
        | Source::Forward(_) => {}
    }
}

#[derive(Default)]
struct Scan {
    found: Assignments,
    /// The `var`s in scope under each name, with the nesting of the function that declares them.
    variables: FxHashMap<Name, Vec<(Span, usize)>>,
    declared: Vec<Name>,
    depth: usize,
    /// The members that are assigned, as `this.name` or as a bare name that is no variable.
    members: Vec<(Name, usize)>,
}

impl Scan {
    fn scoped(&mut self, scan: impl FnOnce(&mut Self)) {
        let mark = self.declared.len();
        scan(self);
        for name in self.declared.split_off(mark) {
            self.variables.get_mut(&name).and_then(Vec::pop);
        }
    }

    fn assign(&mut self, target: &ast::Expr, at: u32) {
        let name = match &target.without_parens().kind {
            ast::ExprKind::Name(name) => *name,
            ast::ExprKind::Member { object, name, .. }
            | ast::ExprKind::SymbolMember { object, name } => {
                if may_be_instance(object) {
                    self.members.push((name.name, self.depth));
                }
                return;
            }
            _ => return,
        };
        let declared = self.variables.get(&name).and_then(|all| all.last()).copied();
        let variable = declared.map_or(Assigned::Outer(name), |(span, _)| Assigned::Declared(span));
        self.found.positions.entry(variable).or_default().push(at);
        match declared {
            Some((_, depth)) if depth < self.depth => _ = self.found.in_closures.insert(variable),
            Some(_) => {}
            None => self.members.push((name, self.depth)),
        }
    }
}

/// `this`, `C.this`, or `this.:Owner` on the way to a symbol.
fn may_be_instance(object: &ast::Expr) -> bool {
    match &object.without_parens().kind {
        ast::ExprKind::Name(name) => *name == "this",
        ast::ExprKind::Member { name, .. } => name.name == "this",
        ast::ExprKind::SymbolMember { object, .. } => may_be_instance(object),
        _ => false,
    }
}

impl<'a> Visit<'a> for Scan {
    fn visit_block(&mut self, block: &'a ast::Block) {
        self.scoped(|scan| visit::walk_block(scan, block));
    }

    fn visit_stmt(&mut self, stmt: &'a ast::Stmt) {
        match &stmt.kind {
            ast::StmtKind::For(_) => self.scoped(|scan| visit::walk_stmt(scan, stmt)),
            _ => visit::walk_stmt(self, stmt),
        }
        if let ast::StmtKind::Variable(variable) = &stmt.kind
            && variable.mutable
        {
            for name in bound_names(&variable.pattern) {
                self.variables.entry(name.name).or_default().push((name.span, self.depth));
                self.declared.push(name.name);
            }
        }
    }

    fn visit_expr(&mut self, expr: &'a ast::Expr) {
        let is_closure = matches!(expr.kind, ast::ExprKind::Arrow(_));
        match &expr.kind {
            ast::ExprKind::Assign { target, .. } => self.assign(target, expr.span.end),
            ast::ExprKind::Call(_) | ast::ExprKind::New(_) => self.found.calls.push(expr.span.end),
            _ => {}
        }
        self.depth += usize::from(is_closure);
        visit::walk_expr(self, expr);
        self.depth -= usize::from(is_closure);
    }

    fn visit_type(&mut self, _: &'a ast::TypeExpr) {}
}

/// The members that a class assigns through `this`: in its constructor's body proper, and elsewhere.
pub(crate) fn assigned_fields(class: &ast::Class) -> (FxHashSet<Name>, FxHashSet<Name>) {
    let (mut in_constructor, mut elsewhere) = (FxHashSet::default(), FxHashSet::default());
    for member in &class.members {
        let mut scan = Scan::default();
        scan.visit_member(member);
        let is_constructor = matches!(member.kind, ast::MemberKind::Constructor(_));
        for (name, depth) in scan.members {
            let names =
                if is_constructor && depth == 0 { &mut in_constructor } else { &mut elsewhere };
            names.insert(name);
        }
    }
    (in_constructor, elsewhere)
}

/// The first word of every type that a function mentions.
pub(crate) fn type_names(source: &Source) -> Vec<Name> {
    struct Names(Vec<Name>);
    impl<'a> Visit<'a> for Names {
        fn visit_type(&mut self, ty: &'a ast::TypeExpr) {
            if let ast::TypeKind::Named { path, .. } = &ty.kind {
                self.0.push(path.segments[0].name);
            }
            visit::walk_type(self, ty);
        }
    }
    let mut names = Names(Vec::new());
    visit_source(&mut names, source);
    names.0
}

/// Every name in an expression that could mean a member.
pub(super) fn member_names(expr: &ast::Expr) -> Vec<Name> {
    struct Names(Vec<Name>);
    impl<'a> Visit<'a> for Names {
        fn visit_expr(&mut self, expr: &'a ast::Expr) {
            match &expr.kind {
                ast::ExprKind::Name(name) => self.0.push(*name),
                ast::ExprKind::Member { name, .. } => self.0.push(name.name),
                _ => {}
            }
            visit::walk_expr(self, expr);
        }
    }
    let mut names = Names(Vec::new());
    names.visit_expr(expr);
    names.0
}

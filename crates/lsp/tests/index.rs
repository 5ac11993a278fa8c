//! Rename and references see only what the checker records, so it must record every name.

use std::path::Path;

use rustc_hash::FxHashSet;
use zenac_check::{Input, check_for_editor};
use zenac_diagnostics::{Span, has_errors};
use zenac_driver::{Target, Workspace, find_files, with_big_stack};
use zenac_syntax::ast::*;
use zenac_syntax::visit::{self, Visit};

#[test]
fn every_name_in_the_examples_and_the_tests_of_this_is_indexed() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let paths = ["examples", "bench", "tests/corpus/this"]
        .map(|folder| find_files(&root.join(folder), ".zena").unwrap());
    let missing = with_big_stack(|| {
        let mut workspace = Workspace::new(&root);
        paths
            .iter()
            .flatten()
            .flat_map(|path| missing_names(&mut workspace, path))
            .collect::<Vec<_>>()
    });
    assert!(missing.is_empty(), "{} names have no entry:\n{}", missing.len(), missing.join("\n"));
}

fn missing_names(workspace: &mut Workspace, path: &Path) -> Vec<String> {
    let project = workspace.load(path, Target::Wasi).unwrap();
    let syntax = &project.modules[0].parsed.syntax;
    if has_errors(&project.diagnostics)
        || syntax.comments.iter().any(|comment| comment.text.contains("@error"))
    {
        return Vec::new();
    }
    let input = Input { build_index: true, ..project.input() };
    let checked: Vec<_> = (0..project.modules.len()).map(|index| index == 0).collect();
    let mut program = check_for_editor(&input, &checked);
    if has_errors(&program.take_diagnostics()) {
        return Vec::new();
    }
    let indexed: FxHashSet<_> = program.index.occurrences.iter().map(|found| found.span).collect();
    let mut names = Names::default();
    visit::walk_module(&mut names, syntax);
    let missing = names.0.into_iter().filter(|span| !indexed.contains(span));
    let missing = missing
        .filter(|&span| !UNDECLARED.split(' ').any(|name| name == project.sources.snippet(span)));
    let show = |span: Span| {
        let line = project.sources.line_index(span.file, span.start);
        let text = project.sources.text(span.file).lines().nth(line).unwrap().trim();
        format!(
            "{}:{}: `{}` in {text}",
            path.file_name().unwrap().display(),
            line + 1,
            project.sources.snippet(span)
        )
    };
    missing.map(show).collect()
}

/// Names that the language itself provides.
const UNDECLARED: &str = "i32 u32 i64 u64 f32 f64 boolean bool string void never any anyref array ByteArray _ $ __LOCATION__";

/// The places where a name is used or a variable declared.
#[derive(Default)]
struct Names(Vec<Span>);

impl Names {
    fn add(&mut self, names: impl IntoIterator<Item = Ident>) {
        self.0.extend(names.into_iter().map(|name| name.span));
    }
}

impl<'a> Visit<'a> for Names {
    fn visit_expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Name(_) => self.0.push(expr.span),
            ExprKind::Member { name, .. } | ExprKind::SymbolMember { name, .. } => {
                self.add([*name])
            }
            ExprKind::New(new) => self.add(new.class.segments.clone()),
            ExprKind::Try(attempt) => self.add(attempt.catch.as_ref().and_then(|catch| catch.name)),
            _ => {}
        }
        visit::walk_expr(self, expr);
    }

    fn visit_type(&mut self, ty: &'a TypeExpr) {
        if let TypeKind::Named { path, .. } = &ty.kind {
            self.add(path.segments.clone());
        }
        visit::walk_type(self, ty);
    }

    fn visit_pattern(&mut self, pattern: &'a Pattern) {
        match &pattern.kind {
            PatternKind::Name(name) | PatternKind::As(_, name) => self.add([*name]),
            PatternKind::Path(path) => self.add(path.segments.clone()),
            PatternKind::Record { class, fields } => {
                self.add(class.iter().flat_map(|class| class.segments.clone()));
                self.add(
                    fields.iter().flat_map(|field| field.alias.into_iter().chain([field.name])),
                );
            }
            _ => {}
        }
        visit::walk_pattern(self, pattern);
    }

    fn visit_function(&mut self, function: &'a Function) {
        for param in function.params.iter().filter(|_| function.body.is_some()) {
            if let Binder::Name(name) | Binder::Field(name) = param.binder {
                self.add([name]);
            }
        }
        visit::walk_function(self, function);
    }

    fn visit_member(&mut self, member: &'a Member) {
        let name = match &member.kind {
            MemberKind::Field(field) => field.setter.as_ref().or(Some(&field.name)),
            MemberKind::Method(method) => Some(&method.name),
            MemberKind::Accessor(accessor) => Some(&accessor.name),
            _ => None,
        };
        match (name, &member.kind) {
            (Some(MemberName::Ident(name)), _) => self.add([*name]),
            (Some(MemberName::Symbol(path)), _) => self.add(path.segments.clone()),
            (_, MemberKind::Constructor(constructor)) => {
                self.add(constructor.initializers.iter().map(|entry| entry.name))
            }
            (_, MemberKind::Variants(variants)) => {
                self.add(variants.iter().map(|variant| variant.name))
            }
            _ => {}
        }
        visit::walk_member(self, member);
    }
}

//! What the corpus cannot show: the tree that broken or extreme text leaves behind.

use zenac_diagnostics::FileId;
use zenac_syntax::ast::{Expr, ExprKind, Module, Stmt};
use zenac_syntax::visit::{Visit, walk_expr, walk_module, walk_stmt};
use zenac_syntax::{MAX_CHAIN, MAX_NESTING, MAX_SYNTAX_ERRORS, token_spans};

fn parse(text: &str) -> (Module, Vec<&'static str>) {
    let (module, errors) = zenac_syntax::parse(FileId(0), text);
    for error in &errors {
        assert!(text.get(error.span.range()).is_some(), "{error:?} points outside {text:?}");
    }
    (module, errors.iter().map(|error| error.code).collect())
}

/// The declared names and selected members, in source order.
fn outline(module: &Module) -> String {
    struct Outline(Vec<String>);
    impl Visit<'_> for Outline {
        fn visit_stmt(&mut self, stmt: &Stmt) {
            self.0.extend(stmt.declared_name().map(|name| name.to_string()));
            walk_stmt(self, stmt);
        }

        fn visit_expr(&mut self, expr: &Expr) {
            walk_expr(self, expr);
            if let ExprKind::Member { name, .. } = expr.kind {
                self.0.push(format!(".{name}"));
            }
        }
    }
    let mut outline = Outline(Vec::new());
    walk_module(&mut outline, module);
    outline.0.join(" ")
}

#[test]
fn one_mistake_costs_at_most_its_statement() {
    for (text, expected) in [
        ("let a = 1; let b = f(1 2); let c = 3;", "a c"),
        ("let f = () => { let a = 1; ) let b = 2; let c = 3; };", "f a c"),
        ("let f = () => { let a = {x: 1 y: 2}; let b = 2; };", "f b"),
        ("class C { x y; m(): void { let a = 1; } } let b = 2;", "C a b"),
        ("let a = 1\nlet b = 2;", "a b"),
        ("let a = ; let b = 2;", "a b"),
        ("let a = f(1; let b = 2;", "a b"),
        ("let f = () => { let a = 1;", "f a"),
    ] {
        let (module, errors) = parse(text);
        assert_eq!((outline(&module).as_str(), errors.len()), (expected, 1), "{text}");
    }
}

#[test]
fn an_unfinished_member_access_stays_in_the_tree() {
    for (text, expected) in [
        ("a.", "."),
        ("let f = () => { a.b. };", "f .b ."),
        ("let x = g(a?., 1);", "x ."),
        ("let f = () => {\n  a.\n  let b = 1;\n};", "f . b"),
        ("let s = `${a.}`;", "s ."),
    ] {
        let (module, errors) = parse(text);
        assert_eq!((outline(&module).as_str(), errors.len()), (expected, 1), "{text}");
    }
}

#[test]
fn no_cut_or_deletion_defeats_recovery() {
    let samples = [
        include_str!("../../../tests/corpus/syntax/accepted/angle-brackets.zena"),
        include_str!("../../../tests/corpus/syntax/accepted/braces.zena"),
        include_str!("../../../tests/corpus/syntax/accepted/contextual-words.zena"),
        include_str!("../../../tests/corpus/syntax/accepted/optional-semicolons.zena"),
        include_str!("../../../tests/corpus/syntax/meaning/escapes.zena"),
    ];
    for text in samples {
        for token in token_spans(FileId(0), text) {
            let (before, after) = (&text[..token.start as usize], &text[token.end as usize..]);
            for damaged in [before.to_owned(), after.to_owned(), format!("{before} {after}")] {
                assert!(!parse(&damaged).1.contains(&"too-many-errors"), "{damaged}");
            }
        }
    }
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    for line in ["let x = 1 2;\n", "let x = §;\n", "let x;\n"] {
        let (_, errors) = parse(&line.repeat(10_000));
        assert!(errors.len() <= MAX_SYNTAX_ERRORS + 1);
        assert_eq!(errors.last(), Some(&"too-many-errors"));
    }
}

#[test]
fn nesting_is_refused_just_past_the_limits() {
    type Shape = fn(usize) -> String;
    let shapes: [(usize, Shape); 5] = [
        (MAX_NESTING, |n| format!("{}1{};", "(".repeat(n), ")".repeat(n))),
        (MAX_NESTING, |n| format!("type T = {}i32{};", "Box<".repeat(n), ">".repeat(n))),
        (MAX_CHAIN, |n| format!("1{};", " + 1".repeat(n))),
        (MAX_CHAIN, |n| format!("{}x;", "!".repeat(n))),
        (MAX_CHAIN, |n| format!("{}{{}}", "if (x) {} else ".repeat(n))),
    ];
    let check = move || {
        for (limit, shape) in shapes {
            assert_eq!(parse(&shape(limit)).1, [""; 0], "{}", shape(2));
            assert_eq!(parse(&shape(limit + 1)).1, ["nesting-limit"], "{}", shape(2));
        }
    };
    // Dropping such a tree recurses.
    std::thread::Builder::new().stack_size(1 << 28).spawn(check).unwrap().join().unwrap();
}

#[test]
fn long_lists_are_not_nesting() {
    assert_eq!(parse(&format!("[{}];", "a < b, ".repeat(MAX_CHAIN + 1))).1, [""; 0]);
    assert_eq!(parse(&"if (x) {}\n".repeat(MAX_CHAIN + 1)).1, [""; 0]);
}

#[test]
fn a_doc_comment_belongs_to_what_follows_it() {
    let text = "/// One.\n/// Two.\nexport let a = 1;\n// Plain.\nlet b = 2;\n/**\n * Block.\n */\nlet c = 3;\nlet d = 4;";
    let (module, _) = parse(text);
    let docs: Vec<_> = module.items.iter().map(|item| module.doc_comment(item.span)).collect();
    assert_eq!(docs, [Some("One.\nTwo.".to_owned()), None, Some("Block.".to_owned()), None]);
}

#[test]
fn deferring_bodies_does_not_change_the_tree() {
    for text in [
        include_str!("../../../stdlib/string.zena"),
        include_str!("../../../tests/corpus/syntax/accepted/braces.zena"),
        include_str!("../../../tests/corpus/syntax/accepted/contextual-words.zena"),
        include_str!("../../../tests/corpus/syntax/accepted/optional-semicolons.zena"),
        "class C { table = {key() => {a: 1}}; size: i32 { get { return 1; } set(n) { f(n); } } }",
    ] {
        let (lazy, errors) = zenac_syntax::parse_lazily(FileId(0), text);
        assert_eq!((format!("{lazy:?}"), errors), (format!("{:?}", parse(text).0), Vec::new()));
    }
}

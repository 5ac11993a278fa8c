//! Programs that are extreme in one way, as generated code can be. Each is made at any size `n`,
//! and its `main` returns `n` unless the shape is one of errors.

pub struct Shape {
    pub name: &'static str,
    /// The size that is tested. Ten times it is measured.
    pub size: usize,
    pub source: fn(usize) -> String,
}

const fn shape(name: &'static str, size: usize, source: fn(usize) -> String) -> Shape {
    Shape { name, size, source }
}

pub const SHAPES: &[Shape] = &[
    shape("operator-chain", 4_000, |n| main(&format!("0{}", " + one()".repeat(n)))),
    shape("logical-chain", 5_000, |n| {
        main(&format!("true{} ? {n} : 0", " && one() > 0".repeat(n / 2)))
    }),
    shape("string-chain", 2_000, |n| main(&format!("(''{}).length", " + 'a'".repeat(n)))),
    shape("method-chain", 2_000, |n| {
        "class Count { var n = 0; up(): this { this.n += 1; return this; } }\n".to_owned()
            + &main(&format!("new Count(){}.n", ".up()".repeat(n)))
    }),
    shape("pipeline-chain", 2_000, |n| main(&format!("0{}", " |> $ + one()".repeat(n)))),
    shape("else-if-chain", 2_000, |n| {
        main(&format!("let x = one() * {n};\n{} {{ 0 }}", each(n, "if (x == #) { # } else\n")))
    }),
    shape("conditional-chain", 2_000, |n| {
        main(&format!("let x = one() * {n};\n{} 0", each(n, "x == # ? # :\n")))
    }),
    shape("early-returns", 2_000, |n| {
        main(&format!("let x = one() * {n};\n{} 0", each(n, "if (x == #) return #;\n")))
    }),
    shape("statements", 5_000, |n| main(&format!("var x = 0;\n{} x", "x += one();\n".repeat(n)))),
    shape("variables", 3_000, |n| {
        main(&format!("let x0 = 0;\n{} x{n}", each(n, "let x# = x@ + one();\n")))
    }),
    shape("narrowed-variables", 1_000, |n| {
        let steps = each(n, "let x# = text();\nif (x# == null) return 0;\nsum += x#.length;\n");
        "let text = (): String | null => one() > 0 ? 'a' : null;\n".to_owned()
            + &main(&format!("var sum = 0;\n{steps} sum"))
    }),
    shape("closures", 1_000, |n| {
        let steps = each(n, "call(() => { sum += # - @; });\n");
        "let call = (f: () => void): void => f();\n".to_owned()
            + &main(&format!("var sum = 0;\n{steps} sum"))
    }),
    shape("functions", 5_000, |n| {
        "let f0 = (): i32 => 0;\n".to_owned()
            + &each(n, "let f# = (): i32 => f@() + one();\n")
            + &main(&format!("f{n}()"))
    }),
    shape("inferred-functions", 2_000, |n| {
        main(&format!("f{n}()"))
            + "let f0 = () => 0;\n"
            + &each(n, "let f# = () => f@() + one();\n")
    }),
    shape("module-variables", 3_000, |n| {
        "let x0 = 0;\n".to_owned() + &each(n, "let x# = x@ + one();\n") + &main(&format!("x{n}"))
    }),
    shape("classes", 1_000, |n| {
        let objects = each(n, "new C#(),\n");
        "interface Sized { size(): i32; }\n".to_owned()
            + &each(n, "class C# implements Sized { size(): i32 { return #; } }\n")
            + &main(&format!(
                "let all: FixedArray<Sized> = [{objects}];\nall[all.length - one()].size()"
            ))
    }),
    shape("methods", 2_000, |n| {
        let methods = each(n, "m#(): i32 { return this.m@() + one(); }\n");
        format!("class Big {{ m0(): i32 {{ return 0; }}\n{methods} }}\n")
            + &main(&format!("new Big().m{n}()"))
    }),
    shape("fields", 900, |n| {
        format!("class Big {{ {} }}\nvar big = new Big();\n", each(n, "var f# = one();\n"))
            + &main(&format!("0{}", each(n, " + big.f#")))
    }),
    shape("record-fields", 900, |n| {
        format!("var big = {{{}}};\n", each(n, "f#: one(),\n"))
            + &main(&format!("0{}", each(n, " + big.f#")))
    }),
    shape("parameters", 90, |n| {
        format!("let sum = ({}): i32 => 0{};\n", each(n, "x#: i32, "), each(n, " + x#"))
            + &main(&format!("sum({})", "one(), ".repeat(n)))
    }),
    shape("inheritance", 6, |n| {
        "class C0 { depth(): i32 { return 0; } }\n".to_owned()
            + &each(
                n,
                "class C# extends C@ { var f# = 1; depth(): i32 { return super.depth() + this.f#; } }\n",
            )
            + &main(&format!("let object: C0 = new C{n}();\nobject.depth()"))
    }),
    shape("interface-diamonds", 20, |n| {
        "interface I0 { size(): i32; }\n".to_owned()
            + &each(
                n,
                "interface L# extends I@ {} interface R# extends I@ {} interface I# extends L#, R# {}\n",
            )
            + &format!("class C implements I{n} {{ size(): i32 {{ return {n}; }} }}\n")
            + &main("let object: I0 = new C();\nobject.size()")
    }),
    shape("array-literal", 20_000, |n| main(&format!("[{}][one() * {n} - 1]", each(n, "#, ")))),
    shape("computed-array-literal", 5_000, |n| main(&format!("[{}].length", "one(), ".repeat(n)))),
    shape("string-array-literal", 5_000, |n| main(&format!("[{}].length", each(n, "'s#', ")))),
    shape("map-literal", 2_000, |n| {
        main(&format!("let map = {{{}}};\nmap[{n}]", each(n, "# => #,\n")))
    }),
    shape("template", 2_000, |n| main(&format!("`{}`.length", "${one()}".repeat(n)))),
    shape("integer-match", 3_000, |n| {
        main(&format!("match (one() * {n}) {{ {} case _: 0 }}", each(n, "case #: #\n")))
    }),
    shape("string-match", 2_000, |n| {
        main(&format!("match (`s${{one() * {n}}}`) {{ {} case _: 0 }}", each(n, "case 's#': #\n")))
    }),
    shape("enum-match", 2_000, |n| {
        format!("enum E {{ {} }}\n", each(n, "M# = #,\n"))
            + &main(&format!("match ((one() * {n}) as E) {{ {} }}", each(n, "case E.M#: #\n")))
    }),
    shape("sealed-match", 500, |n| {
        format!("sealed class S {{ {} }}\n", each(n, "case V#(x: i32)\n"))
            + &format!("let all: FixedArray<S> = [{}];\n", each(n, "new V#(#),\n"))
            + &main(&format!("match (all[{n} - one()]) {{ {} }}", each(n, "case V# {x}: x\n")))
    }),
    shape("tuple-match", 30, |n| {
        // Each arm tests one element, which makes a naive search for missing cases exponential.
        let arm =
            |at| format!("case ({}true, {}): 0\n", "_, ".repeat(at), "_, ".repeat(n - at - 1));
        let (value, arms) = ("one() < 0, ".repeat(n), (0..n).map(arm).collect::<String>());
        main(&format!("match (({value})) {{ {arms} case ({}): {n} }}", "false, ".repeat(n)))
    }),
    shape("literal-union", 1_000, |n| {
        format!("type Digit = 0{};\n", each(n, " | #"))
            + &main(&format!("let x: Digit = {n};\nx + 0"))
    }),
    shape("nested-parentheses", 190, |n| main(&nest(n, "(one() + ", "0", ")"))),
    shape("nested-calls", 190, |n| {
        "let up = (x: i32): i32 => x + one();\n".to_owned() + &main(&nest(n, "up(", "0", ")"))
    }),
    shape("nested-generic-calls", 190, |n| {
        "let same = <T>(x: T): T => x;\n".to_owned() + &main(&nest(n, "same(", &n.to_string(), ")"))
    }),
    shape("nested-overloaded-calls", 190, |n| {
        "let up = (x: String): String => x;\nlet up = (x: i32): i32 => x + one();\n".to_owned()
            + &main(&nest(n, "up(", "0", ")"))
    }),
    shape("nested-callbacks", 90, |n| {
        "let call = <T>(f: (x: i32) => T): T => f(one());\n".to_owned()
            + &main(&nest(n, "call((x) => x + ", "0", ")"))
    }),
    shape("nested-ifs", 190, |n| {
        main(&format!("var x = 0;\n{} x", nest(n, "if (one() > 0) { x += 1;\n", "", "}")))
    }),
    shape("nested-loops", 190, |n| {
        main(&format!(
            "var x = 0;\n{} x",
            nest(n, "for (var i = 0; i < one(); i += 1) { x += 1;\n", "", "}")
        ))
    }),
    shape("nested-try", 190, |n| {
        let exit = "if (one() < 0) return 0;";
        main(&format!("var x = 0;\n{} x", nest(n, "try {\n", exit, "} finally { x += one(); }")))
    }),
    shape("nested-finally", 190, |n| {
        main(&format!(
            "var x = 0;\n{} x",
            nest(n, "try { if (one() < 0) return 0; } finally { x += 1;\n", "", "}")
        ))
    }),
    shape("nested-patterns", 190, |n| {
        main(&format!(
            "let {} = {};\nx",
            nest(n, "(_, ", "x", ")"),
            nest(n, "(0, ", &n.to_string(), ")")
        ))
    }),
    shape("nested-types", 190, |n| {
        main(&format!("let x: {} | null = null;\nx == null ? {n} : 0", nest(n, "{a: ", "i32", "}")))
    }),
    shape("nested-type-arguments", 6, |n| {
        main(&format!("{}{}", nest(n, "new Box(", &n.to_string(), ")"), ".value".repeat(n)))
    }),
    shape("doubling-values", 10, |n| {
        main(&format!("let x0 = {n};\n{} x{n}{}", each(n, "let x# = (x@, x@);\n"), "[0]".repeat(n)))
    }),
    shape("doubling-aliases", 10, |n| {
        "type A0 = i32; type B0 = i32;\n".to_owned()
            + &each(n, "type A# = (A@, A@); type B# = {a: A@, b: B@, c: B@};\n")
            + &main(&format!("let x: B{n} | null = null;\nx == null ? {n} : 0"))
    }),
    shape("doubling-instances", 10, |n| {
        "let f0 = <T>(x: T): i32 => 0;\n".to_owned()
            + &each(n, "let f# = <T>(x: T): i32 => f@((x, x)) + one();\n")
            + &main(&format!("f{n}(0)"))
    }),
    shape("branching-instances", 10, |n| {
        "let f0 = <T>(x: T): i32 => 0;\n".to_owned()
            + &each(n, "let f# = <T>(x: T): i32 => one() > 0 ? f@((x, 1)) + 1 : f@((x, true));\n")
            + &main(&format!("f{n}(0)"))
    }),
    shape("doubling-calls", 10, |n| {
        "let f0 = (): i32 => 0;\n".to_owned()
            + &each(n, "let f# = (): i32 => one() > 0 ? f@() + 1 : f@();\n")
            + &main(&format!("f{n}()"))
    }),
    shape("errors-in-doubled-type", 10, |n| {
        main(&format!("let x0 = 0;\n{} x{n}", each(n, "let x# = (x@, x@);\n")))
    }),
    shape("errors-of-type", 10_000, |n| main(&format!("{} 0", each(n, "let x#: String = #;\n")))),
    shape("errors-of-name", 10_000, |n| {
        main(&format!("{} 0", each(n, "let value# = missing#;\n")))
    }),
    shape("errors-of-syntax", 10_000, |n| main(&format!("{} 0", each(n, "let x# = * #;\n")))),
    // Last, since a child's peak memory is never below that of the process that measures it.
    shape("string-literal", 1_000_000, |n| {
        main(&format!("'{}'.sliceBytes(one() - 1, {n}).length", "a".repeat(n)))
    }),
];

/// `one()` is 1, in a way that the optimiser cannot see.
fn main(body: &str) -> String {
    let one = "let one = (): i32 => offset + 1;\nexport var offset = 0;";
    format!("{one}\nexport let main = (): i32 => {{\n{body}\n}};\n")
}

/// The template once for each number from 1 to `n`, with that number for `#` and the one before for `@`.
fn each(n: usize, template: &str) -> String {
    (1..=n)
        .map(|i| template.replace('#', &i.to_string()).replace('@', &(i - 1).to_string()))
        .collect()
}

fn nest(n: usize, open: &str, inside: &str, close: &str) -> String {
    open.repeat(n) + inside + &close.repeat(n)
}

//! How `zenac run` reports a program that fails.

use crate::{Folder, Ran};

/// Runs the program at every level. It must fail, and say each of `texts`.
#[track_caller]
fn fails(program: &str, flags: &str, texts: &[&str]) -> Vec<Ran> {
    let folder = Folder::with(&[("a.zena", program)]);
    let runs =
        ["-O0", "-O2", "-Os"].map(|level| folder.zenac(&format!("run a.zena {level} {flags}")));
    for ran in &runs {
        ran.says(3, texts);
    }
    runs.into()
}

/// The frames that are in `a.zena`, each as `function:line`.
fn frames(ran: &Ran) -> Vec<String> {
    let frame = |line: &str| {
        let (function, place) = line.trim().strip_prefix("at ")?.split_once(" (a.zena:")?;
        Some(format!("{function}:{}", place.split(':').next()?))
    };
    ran.stderr.lines().filter_map(frame).collect()
}

#[track_caller]
fn fails_at(program: &str, cause: &str, expected: &[&str]) {
    for ran in fails(program, "", &[cause]) {
        assert_eq!(frames(&ran), expected, "{}", ran.stderr);
    }
}

#[test]
fn an_exception_has_its_class_its_message_and_every_call() {
    let program = "class Refused extends Error { new(n: i32) : super(`not ${n}`); }
        let check = (n: i32): i32 => {
          if (n > 1) { throw new Refused(n); }
          return n;
        };
        let twice = (n: i32): i32 => check(n) * 2;
        export let main = (): i32 =>
          twice(twice(1));";
    fails_at(program, "uncaught exception: Refused: not 2", &["check:3", "twice:6", "main:8"]);
}

#[test]
fn a_rethrown_exception_shows_where_it_was_first_thrown() {
    let program = "let deep = (n: i32): i32 => {
          if (n == 0) { throw new Error('first'); }
          return deep(n - 1) + 1;
        };
        export let main = (): void => {
          try {
            try { deep(1); } catch (e) { throw e; }
          } finally {
            console.log('tidied');
          }
        };";
    fails_at(program, "Error: first", &["deep:2", "deep:3", "main:7"]);
}

#[test]
fn the_top_level_can_fail_too_and_its_output_is_kept() {
    for ran in fails(
        "console.log('before');\nthrow new Error('early');",
        "",
        &["Error: early", "a.zena:2"],
    ) {
        assert_eq!(ran.stdout, "before\n");
    }
}

#[test]
fn dispatchers_are_not_shown() {
    let program = "interface Shape { ratio(): i32; }
        class Line implements Shape { width: i32 = 0; ratio(): i32 { return 1 % this.width; } }
        class Dot implements Shape { ratio(): i32 { return 1; } }
        export let main = (): void => {
          let shapes: FixedArray<Shape> = [new Dot() as Shape, new Line() as Shape];
          for (let shape in shapes) { log(shape.ratio()); }
        };";
    for ran in fails(program, "", &["division by zero"]) {
        assert_eq!(frames(&ran), ["Line.ratio:2", "main:6"]);
        assert_eq!(ran.stderr.lines().count(), 3, "{}", ran.stderr);
    }
}

#[test]
fn a_failed_cast_names_its_type() {
    let program = "class Animal {}
        class Cat extends Animal {}
        class Dog extends Animal { tricks: i32 = 1; }
        let tricks = (animal: Animal): i32 => (animal as Dog).tricks;
        export let main = (): i32 => tricks(new Dog()) + tricks(new Cat());";
    fails_at(program, "the cast to `Dog` failed", &["tricks:4", "main:5"]);
}

#[test]
fn each_trap_has_its_cause() {
    let main =
        |body| format!("var n = 3;\nexport let main = (): i32 => {{ n += 1; return {body}; }};");
    fails_at(&main("[1, 2][n]"), "index was out of bounds", &["main:2"]);
    fails_at(&main("1 % (n - 4)"), "division by zero", &["main:2"]);
    fails_at(&main("(n as f64 * (3000000000.0 as f64)) as i32"), "does not fit", &["main:2"]);
}

#[test]
fn a_stack_overflow_is_folded() {
    let program = "let ping = (n: i32): i32 => pong(n + 1) % 7;
        let pong = (n: i32): i32 => ping(n + 1) % 9;
        export let main = (): i32 => ping(0);";
    for ran in fails(
        program,
        "",
        &["stack overflow", "ping (a.zena:1", "pong (a.zena:2", "2 calls above repeated"],
    ) {
        assert!(ran.stderr.lines().count() < 10, "{}", ran.stderr);
    }
}

#[test]
fn the_stack_holds_deep_recursion() {
    let program = "let depth = (n: i32): i32 => if (n == 0) 0 else (depth(n - 1) + 1) % 1000000;
        export let main = (): i32 => depth(500000);";
    Folder::with(&[("a.zena", program)]).zenac("run a.zena -O0").prints("500000\n");
}

#[test]
fn the_heap_limit_stops_only_a_program_that_keeps_too_much() {
    let program = "class Link { next: Link | null; new(this.next: Link | null); }
        export var last: Link | null = null;
        export let isLong = (): boolean => last?.next != null;
        export let grow = (keep: i32): void => {
          for (var i = 0; i < 3000000; i += 1) { last = new Link(if (i % keep == 0) null else last); }
        };";
    fails(
        program,
        "--max-heap 8M --invoke grow -- 3000000",
        &["heap limit of 8M", "--max-heap", "grow (a.zena:5"],
    );
    Folder::with(&[("a.zena", program)])
        .zenac("run a.zena --max-heap 8M --invoke grow -- 1000")
        .prints("");
}

#[test]
fn the_time_limit_shows_where_the_program_was() {
    let program =
        "let spin = (): void => {\n  while (true) {}\n};\nexport let main = (): void => spin();";
    for ran in fails(program, "--timeout 0.1", &["time limit of 0.1 s", "--timeout"]) {
        // On a busy machine the limit can pass before the loop is reached.
        assert!(frames(&ran).last().is_none_or(|frame| frame == "main:4"), "{}", ran.stderr);
    }
}

#[test]
fn the_time_limit_also_ends_a_wait_for_input() {
    let folder = Folder::with(&[("a.zena", "import {readLine} from 'zena:io';\nreadLine();")]);
    let mut child = folder.command("run a.zena --timeout 0.1").spawn().unwrap();
    let _open_input = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_built_module_has_the_same_report_under_g() {
    let folder = Folder::with(&[(
        "a.zena",
        "export let main = (): void => {\n  throw new Error('boom');\n};",
    )]);
    folder.zenac("build a.zena");
    folder.zenac("run a.wasm").says(3, &["uncaught exception", "-g"]);
    for target in ["wasi", "host"] {
        folder.zenac(&format!("build a.zena -g --target {target}"));
        folder.zenac("run a.wasm").says(3, &["Error: boom", "main (a.zena:2:"]);
    }
}

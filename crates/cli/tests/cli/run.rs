//! `zenac run`

use std::io::{BufRead, BufReader};

use crate::{Folder, Ran};

fn program(text: &str) -> Folder {
    Folder::with(&[("a.zena", text)])
}

#[test]
fn the_result_is_printed_and_is_not_the_status() {
    program("export let main = () => 7;").zenac("run a.zena").prints("7\n");
    program("export let main = () => 'seven';").zenac("run -O0 a.zena").prints("seven\n");
    program("console.log('top level');").zenac("run a.zena").prints("top level\n");
}

#[test]
fn invoke_passes_numbers_to_another_export() {
    let folder = program("export let add = (a: i32, b: f64): f64 => a as f64 + b;");
    folder.zenac("run a.zena --invoke add -- -2 0.5").prints("-1.5\n");
    folder.zenac("run a.zena --invoke add -- 2").says(2, &["add"]);
    folder.zenac("run a.zena --invoke sub").says(1, &["sub"]);
}

#[test]
fn arguments_input_and_status_reach_the_program() {
    let folder = program(
        "import {exit, getArguments} from 'zena:cli';
         import {readLine} from 'zena:io';
         export let main = (): void => {
           let args = getArguments();
           console.log(`${args[args.length - 1]} ${readLine() ?? 'nothing'}`);
           exit(42);
         };",
    );
    let ran = Ran::of(&mut folder.command("run a.zena -- first --watch"), "typed\n");
    assert_eq!((ran.status, ran.stdout.as_str()), (42, "--watch typed\n"), "{}", ran.stderr);
}

#[test]
fn variables_must_be_granted() {
    let folder = program(
        "import {getEnv} from 'zena:cli';\nexport let main = () => getEnv('PET') ?? 'none';",
    );
    let run = |line| Ran::of(folder.command(line).env("PET", "cat"), "");
    run("run a.zena").prints("none\n").says(0, &["--env"]);
    run("run a.zena --env PET").prints("cat\n");
    run("run a.zena --env PET=a=b").prints("a=b\n");
}

#[test]
fn folders_must_be_granted() {
    let folder =
        program("import {readFile} from 'zena:fs';\nexport let main = () => readFile('note.txt');");
    folder.write("note.txt", "secret");
    folder.zenac("run a.zena").says(3, &["--dir"]);
    folder.zenac("run a.zena --dir .").prints("secret\n");
}

#[test]
fn a_failure_is_status_three_with_its_place() {
    let folder = program("export let main = (): void => {\n  throw new Error('boom');\n};");
    folder.zenac("run a.zena").says(3, &["Error: boom", "main", "a.zena:2"]);
    program("while (true) {}").zenac("run a.zena --timeout 0.2").says(3, &["time"]);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = program("while (true) { console.log('y'); }");
    let mut child = folder.command("run a.zena --timeout 60").spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "y");
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn a_file_that_is_no_module_is_refused() {
    Folder::with(&[("a.wasm", "not wasm")]).zenac("run a.wasm").says(1, &["cannot run a.wasm"]);
}

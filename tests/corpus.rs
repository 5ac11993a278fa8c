//! Runs every Zena program in the project as a named test. `README.md` in this folder has the format.

use libtest_mimic::{Arguments, Trial};
use zenac_driver::{Target, with_big_stack};
use zenac_tests::{Verdict, cases, check_codes_are_explained, check_library, root};

fn main() {
    std::env::set_current_dir(root()).expect("the project's folder exists");
    let mut trials = vec![
        trial("library/checks-for-wasi".to_owned(), || check_library(Target::Wasi)),
        trial("library/checks-for-host".to_owned(), || check_library(Target::Host)),
        trial("docs/errors/every-code-is-explained".to_owned(), check_codes_are_explained),
    ];
    trials.extend(cases().into_iter().map(|case| trial(case.name.clone(), move || case.verify())));
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn trial(name: String, test: impl FnOnce() -> Verdict + Send + 'static) -> Trial {
    Trial::test(name, || Ok(with_big_stack(test)?))
}

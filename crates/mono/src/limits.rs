//! Errors that only an instantiation has, and the limits that stop instantiation without end.

use std::cmp::Reverse;
use std::rc::Rc;

use zenac_check::Substitution;
use zenac_diagnostics::{Diagnostic, Span};

use crate::lowering::Lowering;

/// How deeply the type arguments of an instance may nest.
const MAX_TYPE_DEPTH: u32 = 64;
/// Generic code can need exponentially many instances without ever nesting deeply.
const MAX_GENERIC_INSTANCES: usize = 200_000;
const INSTANCES_SHOWN: usize = 3;

/// The nearest instantiation through which some code was reached, as a position in the list of all.
pub type Cause = Option<usize>;

/// One instantiation of a generic declaration.
pub struct Instantiation {
    name: String,
    span: Span,
    substitution: Rc<Substitution>,
    cause: Cause,
}

impl Lowering<'_, '_> {
    /// Notes a new instance of the declaration at `span`, and gives up if it passes a limit.
    /// The result is the cause of whatever that instance reaches.
    pub fn count_instance(
        &mut self,
        name: &str,
        span: Span,
        substitution: &Rc<Substitution>,
    ) -> Cause {
        let cause = self.frame.cause;
        let depths = substitution.0.iter().map(|&(_, ty)| self.program.types.depth(ty));
        let Some(depth) = depths.max().filter(|_| !self.has_given_up) else { return cause };
        let substitution = substitution.clone();
        self.instantiations.push(Instantiation { name: name.into(), span, substitution, cause });
        if depth > MAX_TYPE_DEPTH || self.instantiations.len() > MAX_GENERIC_INSTANCES {
            let error = self.limit_error(depth > MAX_TYPE_DEPTH);
            self.report(error);
            self.has_given_up = true;
        }
        Some(self.instantiations.len() - 1)
    }

    /// Blames the declaration that occurs most often on the way to the newest instantiation.
    fn limit_error(&self, is_too_deep: bool) -> Diagnostic {
        let all = &self.instantiations;
        let way = std::iter::successors(all.last(), |it| it.cause.map(|cause| &all[cause]));
        let mut way: Vec<_> = way.collect();
        way.reverse();
        let occurrences = |span| way.iter().filter(move |it| it.span == span);
        let culprit = way.iter().min_by_key(|it| Reverse(occurrences(it.span).count()));
        let Instantiation { name, span, .. } = culprit.expect("the newest is on the way");

        let mut error = if is_too_deep {
            let limit = format!("type arguments nested more than {MAX_TYPE_DEPTH} deep");
            Diagnostic::error("instantiation-too-deep", *span, format!("`{name}` needs {limit}"))
        } else {
            let limit = format!("more than {MAX_GENERIC_INSTANCES} instances of generic functions");
            Diagnostic::error("too-many-instantiations", *span, format!("`{name}` needs {limit}"))
        };
        for instantiation in occurrences(*span).take(INSTANCES_SHOWN) {
            let arguments = self.describe(&instantiation.substitution);
            error = error.with_note(format!("it is instantiated with {arguments}"));
        }
        error.with_note(
            "generic code is compiled anew for each list of type arguments, \
            so it must not reach itself with ever larger ones",
        )
    }

    /// Reports a mistake that only this instantiation of the current function has.
    pub fn report_in_instance(&mut self, mut error: Diagnostic) {
        let source = self.source();
        if !source.instance.substitution.0.is_empty() {
            let name = &self.program.functions[source.instance.function].name;
            let arguments = self.describe(&source.instance.substitution);
            error = error.with_note(format!("`{name}` is used with {arguments}"));
        }
        self.report(error);
    }

    fn describe(&self, substitution: &Substitution) -> String {
        let bindings = substitution.0.iter().map(|&(param, ty)| {
            format!("`{} = {}`", self.program.params[param].name, self.type_name(ty))
        });
        Vec::from_iter(bindings).join(", ")
    }
}

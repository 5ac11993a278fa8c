//! Matching arguments with parameters, and choosing among overloads (classes.md 5.3).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::calls::{Site, SiteKind};
use super::{Checker, Expected};
use crate::classes::Callable;
use crate::ids::Type;
use crate::program::count;
use crate::tree::Expr;

/// An argument, with the outcome of the latest attempt to check it.
pub(super) struct Argument<'a> {
    source: Source<'a>,
    pub value: Option<Expr>,
    problems: Vec<Diagnostic>,
    /// What that attempt expected.
    expected: Expected,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Written(&'a ast::Expr),
    /// The substitutions of a tagged template, as one array.
    Substitutions(&'a [ast::Expr], Span),
    Checked,
}

/// A call that has found its overload and its type arguments.
pub(super) struct Resolved {
    pub chosen: usize,
    pub type_args: Vec<Type>,
    pub callable: Callable,
    pub args: Vec<Expr>,
}

impl<'a> Argument<'a> {
    fn of(source: Source<'a>, value: Option<Expr>) -> Self {
        Argument { source, value, problems: Vec::new(), expected: None }
    }

    pub fn written(syntax: &'a ast::Expr) -> Self {
        Self::of(Source::Written(syntax), None)
    }

    pub fn substitutions(values: &'a [ast::Expr], span: Span) -> Self {
        Self::of(Source::Substitutions(values, span), None)
    }

    pub fn checked(value: Expr) -> Self {
        Self::of(Source::Checked, Some(value))
    }

    pub fn syntax(&self) -> Option<&'a ast::Expr> {
        match self.source {
            Source::Written(syntax) => Some(syntax.without_parens()),
            _ => None,
        }
    }

    pub fn has_errors(&self) -> bool {
        self.problems.iter().any(Diagnostic::is_error)
    }

    pub fn ty(&self) -> Type {
        self.value.as_ref().map_or(Type::ERROR, |value| value.ty)
    }

    /// Whether another expected type could give it another type.
    fn can_change(&self) -> bool {
        use ast::ExprKind::{Cast, Is, Literal, Template};
        match (self.source, self.syntax().map(|syntax| &syntax.kind)) {
            (Source::Checked, _)
            | (_, Some(Cast { .. } | Is { .. } | Literal(ast::Literal::Null))) => false,
            (_, Some(Template(template))) => template.tag.is_some() || template.values.is_empty(),
            _ => true,
        }
    }
}

impl<'a> Checker<'_, 'a> {
    /// Checks an argument, or checks it again if it may come out differently.
    pub(super) fn attempt_argument(&mut self, arg: &mut Argument<'a>, expected: Expected) {
        if let Some(value) = &arg.value
            && (!arg.can_change() || arg.expected == expected || !self.may_retry(value.span))
        {
            return;
        }
        // A `void` parameter, which a type argument can make, takes a value rather than dropping one.
        let (value, problems) = self.quietly(|checker| match arg.source {
            Source::Written(syntax) => {
                Some(checker.expr(syntax, expected.filter(|&ty| ty != Type::VOID)))
            }
            Source::Substitutions(values, span) => Some(checker.array(values, expected, span)),
            Source::Checked => None,
        });
        (arg.value, arg.problems, arg.expected) = (value, problems, expected);
    }

    pub(super) fn argument_value(&mut self, mut arg: Argument<'a>, expected: Expected) -> Expr {
        self.attempt_argument(&mut arg, expected);
        self.diagnostics.append(&mut arg.problems);
        arg.value.unwrap_or(Expr::error(Span::default()))
    }

    /// Checks the arguments of a call that has failed, for mistakes of their own.
    pub(super) fn discard(&mut self, args: Vec<Argument<'a>>) {
        for arg in args {
            let expected = if arg.value.is_some() && !arg.has_errors() {
                arg.expected
            } else {
                Some(Type::ERROR)
            };
            self.argument_value(arg, expected);
        }
    }

    pub(super) fn argument_fits(&mut self, arg: &Argument, ty: Type) -> bool {
        !arg.has_errors() && arg.value.as_ref().is_some_and(|value| self.fits(value, ty))
    }

    /// Makes the arguments suit the parameters as well as they can, and says whether they all fit.
    pub(super) fn fit_arguments(&mut self, args: &mut [Argument<'a>], params: &[Type]) -> bool {
        let mut all_fit = true;
        for (arg, &param) in args.iter_mut().zip(params) {
            if !self.argument_fits(arg, param) {
                self.attempt_argument(arg, Some(param));
                all_fit &= self.argument_fits(arg, param);
            }
        }
        all_fit
    }

    pub(super) fn resolve_call(
        &mut self,
        candidates: &[Callable],
        mut args: Vec<Argument<'a>>,
        site: &Site,
    ) -> Option<Resolved> {
        let possible: Vec<usize> =
            (0..candidates.len()).filter(|&i| takes(&candidates[i], args.len(), site)).collect();
        let chosen = match possible[..] {
            [] if candidates.len() == 1 => {
                Err(self.wrong_count(&candidates[0], args.len(), site).into())
            }
            [only] if candidates.len() == 1 => Ok((only, None)),
            _ => self.choose_overload(candidates, &possible, &mut args, site),
        };
        let (chosen, type_args) = match chosen {
            Ok(found) => found,
            Err(error) => return self.abandon(args, *error),
        };
        let generic = &candidates[chosen];
        let type_args =
            match type_args.map_or_else(|| self.type_arguments_for(generic, &mut args, site), Ok) {
                Ok(type_args) => type_args,
                Err(error) => return self.abandon(args, *error),
            };
        let callable = self.close(generic, &type_args);
        self.fit_arguments(&mut args, &callable.params);
        if let Some(error) = self.unmet_bounds(generic, &type_args, site.span) {
            self.report(error);
        }
        if site.kind == SiteKind::Tag && !self.argument_fits(&args[0], callable.params[0]) {
            let message = "a tag's parameters must take a `TemplateStringsArray` and a `FixedArray` of the substitutions";
            return self.abandon(args, Diagnostic::error("tag-parameters", site.callee, message));
        }
        let args = args
            .into_iter()
            .zip(&callable.params)
            .map(|(arg, &param)| self.pass(arg, param))
            .collect();
        Some(Resolved { chosen, type_args, callable, args })
    }

    /// Gives up on a call. A faulty argument is the likelier cause, so it is reported instead.
    fn abandon(&mut self, args: Vec<Argument<'a>>, error: Diagnostic) -> Option<Resolved> {
        let reported = self.diagnostics.len();
        let is_faulty = args
            .iter()
            .any(|arg| !arg.has_errors() && arg.value.is_some() && self.types.has_error(arg.ty()));
        self.discard(args);
        let has_cause = is_faulty || self.diagnostics[reported..].iter().any(Diagnostic::is_error);
        if !has_cause || error.code == "argument-count" {
            self.report(error);
        }
        None
    }

    fn pass(&mut self, arg: Argument<'a>, param: Type) -> Expr {
        let expected = if arg.value.is_some() { arg.expected } else { Some(param) };
        let value = self.argument_value(arg, expected);
        self.coerce(value, param)
    }

    fn choose_overload(
        &mut self,
        candidates: &[Callable],
        possible: &[usize],
        args: &mut [Argument<'a>],
        site: &Site,
    ) -> Result<(usize, Option<Vec<Type>>), Box<Diagnostic>> {
        // First the arguments are typed once, by the first candidate, and the first that accepts them wins.
        if candidates[0].vars.is_empty() && site.type_args.is_empty() {
            for (i, arg) in args.iter_mut().enumerate() {
                self.attempt_argument(arg, candidates[0].params.get(i).copied());
            }
            let plain = possible.iter().copied().filter(|&i| candidates[i].vars.is_empty());
            for i in plain {
                if args
                    .iter()
                    .zip(&candidates[i].params)
                    .all(|(arg, &param)| self.argument_fits(arg, param))
                {
                    return Ok((i, Some(Vec::new())));
                }
            }
        }
        for &i in possible {
            let Ok(type_args) = self.type_arguments_for(&candidates[i], args, site) else {
                continue;
            };
            let params = self.close(&candidates[i], &type_args).params;
            if self.fit_arguments(args, &params)
                && self.unmet_bounds(&candidates[i], &type_args, site.span).is_none()
            {
                return Ok((i, Some(type_args)));
            }
        }
        // With one candidate for this many arguments, what is wrong with them says more than a list.
        match possible {
            [only] => Ok((*only, None)),
            _ if site.kind == SiteKind::Index && !possible.is_empty() => Ok((possible[0], None)),
            _ => Err(self.no_overload(candidates, args, site).into()),
        }
    }

    fn no_overload(
        &mut self,
        candidates: &[Callable],
        args: &[Argument],
        site: &Site,
    ) -> Diagnostic {
        let types: Vec<String> = args.iter().map(|arg| self.display(arg.ty())).collect();
        let mut error = Diagnostic::error(
            "no-matching-overload",
            site.span,
            format!("no overload takes ({})", types.join(", ")),
        );
        for candidate in candidates {
            error = error.with_note(format!("one takes {}", self.parameter_list(candidate)));
        }
        error
    }

    pub(super) fn parameter_list(&mut self, callable: &Callable) -> String {
        let declared = self.as_declared(callable);
        let params: Vec<String> = declared.params.iter().map(|&ty| self.display(ty)).collect();
        format!("({})", params.join(", "))
    }

    fn wrong_count(&mut self, callable: &Callable, given: usize, site: &Site) -> Diagnostic {
        let (least, most) = (callable.required, callable.params.len());
        let error = if callable.takes(given) {
            let required = callable
                .vars
                .iter()
                .rposition(|var| var.default.is_none())
                .map_or(0, |last| last + 1);
            crate::resolve::wrong_count(
                "this function or class",
                site.span,
                required..=callable.vars.len(),
                site.type_args.len(),
            )
        } else if site.kind == SiteKind::Tag {
            Diagnostic::error(
                "tag-parameters",
                site.callee,
                "a tag takes two arguments: the pieces and the substitutions",
            )
        } else {
            let takes = if least == most {
                count(most, "argument")
            } else {
                format!("{least} to {most} arguments")
            };
            Diagnostic::error(
                "argument-count",
                site.span,
                format!("expected {takes}, but found {given}"),
            )
            .with_note(format!("it takes {}", self.parameter_list(callable)))
        };
        callable.span.into_iter().fold(error, |error, span| error.with_label(span, "declared here"))
    }
}

fn takes(callable: &Callable, arguments: usize, site: &Site) -> bool {
    let written = site.type_args.len();
    let rest_default = callable
        .vars
        .get(written..)
        .is_some_and(|rest| rest.iter().all(|var| var.default.is_some()));
    callable.takes(arguments) && (written == 0 || rest_default)
}

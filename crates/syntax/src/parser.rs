//! Runs the grammar over a file, repairing the tokens and resuming after each syntax error.

use lalrpop_util::ParseError;
use zenac_diagnostics::{Diagnostic, FileId, Span};

use crate::ast::Module;
use crate::brackets::Partners;
use crate::build::Builder;
use crate::grammar::ModuleParser;
use crate::lexer::{Lexed, lex};
use crate::repair::{self, Failure};
use crate::token::Token;
use crate::{nesting, refine, unexpected};

/// Past this many errors, the rest of a file is not examined.
pub const MAX_SYNTAX_ERRORS: usize = 100;

/// Each repair may cost a pass over the file, so a large file is allowed fewer of them.
const REPAIR_BUDGET_IN_TOKENS: usize = 20_000_000;

/// Parses one file. The errors are in source order, and there is a tree even when there are errors.
pub fn parse(file: FileId, text: &str) -> (Module, Vec<Diagnostic>) {
    parse_lexed(Builder::new(file, text), text, lex(file, text, 0))
}

pub(crate) fn parse_lexed(
    mut builder: Builder,
    text: &str,
    lexed: Lexed,
) -> (Module, Vec<Diagnostic>) {
    let Lexed { tokens, comments, mut errors } = lexed;
    let file = builder.module.file;
    match refine_within_limits(file, tokens) {
        Ok(mut tokens) => {
            if errors.is_empty() {
                errors = repair::close_braces(file, text, &mut tokens);
            }
            parse_with_repairs(&mut builder, text, tokens, &mut errors);
        }
        Err(too_deep) => errors.push(*too_deep),
    }
    errors.append(&mut builder.errors);
    errors.sort_by_key(|error| error.span.start);
    if let Some(first_hidden) = errors.get(MAX_SYNTAX_ERRORS) {
        let stop = too_many_errors(first_hidden.span);
        errors.splice(MAX_SYNTAX_ERRORS.., [stop]);
    }
    (Module { comments, ..builder.module }, errors)
}

/// Where the tokens of a file are, without comments. Each `>` of `>>` counts as one.
pub fn token_spans(file: FileId, text: &str) -> Vec<Span> {
    lex(file, text, 0).tokens.iter().map(|token| Span::new(file, token.start, token.end)).collect()
}

fn refine_within_limits(file: FileId, tokens: Vec<Token>) -> Result<Vec<Token>, Box<Diagnostic>> {
    // The refiner recurses on brackets, and only afterwards is it known which `<` are brackets.
    nesting::check_brackets(file, &tokens)?;
    let tokens = refine::refine(tokens);
    nesting::check_brackets(file, &tokens)?;
    nesting::check_chains(file, &tokens)?;
    Ok(tokens)
}

fn parse_with_repairs(
    builder: &mut Builder,
    text: &str,
    mut tokens: Vec<Token>,
    errors: &mut Vec<Diagnostic>,
) {
    let file = builder.module.file;
    let mut repairs_left =
        (REPAIR_BUDGET_IN_TOKENS / (tokens.len() + 1)).clamp(10, 10 * MAX_SYNTAX_ERRORS);
    let mut resume = 0;
    while let Err((index, expected)) = run_grammar(builder, &tokens, resume) {
        let finished_at = builder.rewind();
        resume = resume.max(tokens[..index].partition_point(|token| token.end <= finished_at));
        let partners = Partners::find(&tokens);
        let failure = Failure { file, text, tokens: &tokens, partners, resume, index, expected };
        let edit = failure.repair();
        if !failure.is_echo() {
            errors.push(unexpected::describe(&failure, &edit));
        }
        repairs_left -= 1;
        if repairs_left == 0 || errors.len() > MAX_SYNTAX_ERRORS {
            return errors.push(too_many_errors(failure.span(index)));
        }
        tokens.splice(edit.range, edit.tokens);
    }
}

/// Parses from the token `start` on. Fails with the index of a token and what could stand there.
fn run_grammar(
    builder: &mut Builder,
    tokens: &[Token],
    start: usize,
) -> Result<(), (usize, Vec<String>)> {
    let mut stream = tokens[start..].iter();
    let triples = stream.by_ref().map(|token| (token.start, token.kind, token.end));
    let (index, expected) = match ModuleParser::new().parse(builder, triples) {
        Ok(()) => return Ok(()),
        Err(ParseError::UnrecognizedEof { expected, .. }) => (tokens.len(), expected),
        Err(ParseError::UnrecognizedToken { expected, .. }) => {
            (tokens.len() - stream.len() - 1, expected)
        }
        Err(_) => (tokens.len() - stream.len() - 1, Vec::new()),
    };
    Err((index, expected.iter().map(|quoted| quoted.trim_matches('"').to_owned()).collect()))
}

fn too_many_errors(span: Span) -> Diagnostic {
    Diagnostic::error(
        "too-many-errors",
        span,
        "too many syntax errors; the rest of this file was not examined",
    )
}

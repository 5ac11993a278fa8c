//! Rename. The edited program is checked before the edits are offered.

use std::collections::HashMap;

use lsp_types::{
    Position, Range, RenameParams, TextDocumentPositionParams, TextEdit, Url, WorkspaceEdit,
};
use rustc_hash::FxHashMap;
use zenac_check::index::Target;
use zenac_diagnostics::Span;
use zenac_syntax::ast::*;
use zenac_syntax::visit::{self, Visit};

use super::unfinished::is_word_char;
use crate::Result;
use crate::analysis::{Analysis, Scope};
use crate::session::Session;

pub fn prepare(session: &mut Session, place: TextDocumentPositionParams) -> Result<Range> {
    session.analyse(&place.text_document.uri, Scope::File, |analysis| {
        let subject = Subject::at(analysis, analysis.offset(place.position))?;
        Ok(analysis.range(subject.span))
    })?
}

pub fn rename(session: &mut Session, params: RenameParams) -> Result<WorkspaceEdit> {
    let (uri, name) = (&params.text_document_position.text_document.uri, &params.new_name);
    let position = params.text_document_position.position;
    let plan =
        session.analyse(uri, Scope::Project, |analysis| plan(analysis, position, name))??;
    session.analyse_edited(uri, Scope::Project, &plan.texts, |analysis| {
        let errors = errors(analysis);
        if errors.len() > plan.errors.len() {
            let new =
                errors.iter().find(|error| !plan.errors.contains(error)).unwrap_or(&errors[0]);
            return Err(format!("renaming to `{name}` would cause an error: {new}"));
        }
        let renamed = Subject::at(analysis, plan.cursor)?;
        if analysis.uses(&renamed.targets).len() != plan.uses {
            return Err(format!(
                "`{name}` would hide, or be hidden by, another declaration of that name"
            ));
        }
        Ok(WorkspaceEdit::new(plan.edits))
    })?
}

/// The name under the cursor, and everything that must keep the same name as it.
struct Subject {
    span: Span,
    targets: Vec<Target>,
}

impl Subject {
    fn at(analysis: &mut Analysis, offset: u32) -> Result<Subject> {
        let found = analysis.occurrence_at(offset).ok_or("there is no name here to rename")?;
        let name = analysis.snippet(found.span);
        if !is_name(name) {
            return Err(format!("`{name}` cannot be renamed"));
        }
        if matches!(found.target, Target::RecordField(_)) {
            return Err(format!("`{name}` is a record's field, which has no one declaration"));
        }
        let targets = analysis.program.namesakes(found.target);
        let mut declarations =
            targets.iter().filter_map(|&target| analysis.program.definition(target));
        // An import's own name for something of the library is the program's to change.
        let is_fixed =
            |span: Span| analysis.is_in_library(span.file) && analysis.snippet(span) == name;
        if analysis.is_in_library(analysis.file) || declarations.any(is_fixed) {
            return Err(format!("the name `{name}` comes from the standard library"));
        }
        Ok(Subject { span: found.span, targets })
    }
}

/// The edits, and what to expect of the program once they are made.
struct Plan {
    edits: HashMap<Url, Vec<TextEdit>>,
    texts: Vec<(Url, String)>,
    /// Where the name under the cursor will be.
    cursor: u32,
    uses: usize,
    errors: Vec<String>,
}

fn plan(analysis: &mut Analysis, position: Position, new: &str) -> Result<Plan> {
    let subject = Subject::at(analysis, analysis.offset(position))?;
    let old = analysis.snippet(subject.span);
    let new = if old.starts_with('#') && !new.starts_with('#') { &format!("#{new}") } else { new };
    if !is_name(new) {
        return Err(format!("`{new}` is not a valid name"));
    }
    let mut spans = analysis.uses(&subject.targets);
    let (uses, errors) = (spans.len(), errors(analysis));
    let mut plan = Plan { edits: HashMap::new(), texts: Vec::new(), cursor: 0, uses, errors };
    spans.retain(|&span| analysis.snippet(span) == old && !analysis.is_in_library(span.file));
    let is_field = matches!(subject.targets[0], Target::Member(_));

    for spans in spans.chunk_by(|a, b| a.file == b.file) {
        let file = spans[0].file;
        let (Some(uri), Some(module)) = (analysis.uri(file), analysis.module_of(file)) else {
            continue;
        };
        let mut shorthands = Shorthands::default();
        visit::walk_module(&mut shorthands, &module.parsed.syntax);
        let source = analysis.project.sources.text(file);
        let (mut text, mut copied) = (String::new(), 0);
        for &span in spans {
            let (before, after) = match shorthands.0.get(&span) {
                None => (String::new(), String::new()),
                Some(&" as ") if is_field => (String::new(), format!(" as {old}")),
                Some(joint) => (format!("{old}{joint}"), String::new()),
            };
            text += &source[copied..span.start as usize];
            if span == subject.span {
                plan.cursor = (text.len() + before.len()) as u32;
            }
            let replacement = format!("{before}{new}{after}");
            text += &replacement;
            copied = span.end as usize;
            plan.edits
                .entry(uri.clone())
                .or_default()
                .push(TextEdit::new(analysis.range(span), replacement));
        }
        plan.texts.push((uri, text + &source[copied..]));
    }
    Ok(plan)
}

fn errors(analysis: &mut Analysis) -> Vec<String> {
    let errors = analysis.diagnostics().into_iter().filter(|diagnostic| diagnostic.is_error());
    errors.map(|error| error.message).collect()
}

fn is_name(text: &str) -> bool {
    let word = text.strip_prefix('#').unwrap_or(text);
    word.starts_with(|c: char| !c.is_ascii_digit())
        && word.chars().all(is_word_char)
        && !zenac_syntax::is_reserved(text)
        && !matches!(text, "_" | "$")
}

/// The places where one word is both a field and a variable, and what goes between the two.
#[derive(Default)]
struct Shorthands(FxHashMap<Span, &'static str>);

impl<'a> Visit<'a> for Shorthands {
    fn visit_expr(&mut self, expr: &'a Expr) {
        if let ExprKind::Record(properties) = &expr.kind {
            for property in properties {
                if let Property::Field { name, value } = property
                    && name.span == value.span
                {
                    self.0.insert(name.span, ": ");
                }
            }
        }
        visit::walk_expr(self, expr);
    }

    fn visit_pattern(&mut self, pattern: &'a Pattern) {
        if let PatternKind::Record { fields, .. } = &pattern.kind {
            let plain =
                fields.iter().filter(|field| field.alias.is_none() && field.pattern.is_none());
            self.0.extend(plain.map(|field| (field.name.span, " as ")));
        }
        visit::walk_pattern(self, pattern);
    }

    fn visit_function(&mut self, function: &'a Function) {
        for param in &function.params {
            if let Binder::Record(fields, _) = &param.binder {
                let plain = fields.iter().filter(|field| field.alias.is_none());
                self.0.extend(plain.map(|field| (field.name.span, " as ")));
            }
        }
        visit::walk_function(self, function);
    }
}

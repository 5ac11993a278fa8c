//! Expressions, and where a value goes when it does not fit after its `=`, `=>` or `:`.

use zenac_syntax::ast::*;

use crate::cursor::Printer;
use crate::doc::*;
use crate::statements::is_braced;
use crate::writer::render;

/// An array of literals no longer than this is filled into lines like a paragraph.
const SHORT_LITERAL: usize = 24;

impl Printer<'_> {
    pub fn expr(&mut self, expr: &Expr) -> Doc {
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Error => self.verbatim(expr.span.end),
            ExprKind::Name(_) | ExprKind::Super => self.word(),
            ExprKind::Template(template) => {
                template.tag.as_ref().map_or_else(nil, |tag| self.expr(tag))
                    + self.template(template)
            }
            ExprKind::Paren(inner) => self.parenthesised(|printer| printer.expr(inner)),
            ExprKind::Tuple(elements) => self.list(("(", ")"), elements, Self::expr).group(),
            ExprKind::Array(elements) => {
                let list = self.list(("[", "]"), elements, Self::expr);
                if elements.iter().all(is_short_literal) { list.filled() } else { list.group() }
            }
            ExprKind::Record(properties) => self.record(properties),
            ExprKind::Map(entries) => {
                let list = self.list(("{", "}"), entries, |printer, entry| {
                    let key = printer.expr(&entry.key) + space() + printer.token("=>");
                    key + printer.value(&entry.value)
                });
                list.group()
            }
            ExprKind::Member { .. }
            | ExprKind::SymbolMember { .. }
            | ExprKind::Index { .. }
            | ExprKind::Call(_) => self.suffix_chain(expr),
            ExprKind::New(new) => {
                let class = self.word() + space() + self.path(&new.class);
                class + self.type_args(&new.type_args) + self.arguments("(", &new.args).doc
            }
            ExprKind::Unary { op, operand } => {
                let sign = self.token(op.as_str());
                let apart = *op == UnaryOp::Negate && self.next_is("-");
                sign + if apart { space() } else { nil() } + self.expr(operand)
            }
            ExprKind::Binary { .. } => self.operator_chain(expr, indent),
            ExprKind::Assign { op, target, value } => {
                let operator = format!("{}=", op.map_or("", BinaryOp::as_str));
                self.expr(target) + space() + self.token(&operator) + self.value(value)
            }
            ExprKind::Range { start, end } => self.range(start.as_deref(), end.as_deref()),
            ExprKind::Cast { value, ty } => self.expr(value) + self.spaced("as") + self.ty(ty),
            ExprKind::Is { value, ty } => self.expr(value) + self.spaced("is") + self.ty(ty),
            ExprKind::Arrow(function) => {
                let head = self.signature(function) + space() + self.token("=>");
                head + function.body.as_ref().map_or_else(nil, |body| self.body(body))
            }
            ExprKind::If(choice) if choice.spelling == IfSpelling::Conditional => {
                self.conditional(choice)
            }
            ExprKind::If(choice) => self.if_chain(choice),
            ExprKind::Match(choice) => self.match_arms(choice),
            ExprKind::Try(attempt) => self.try_clauses(attempt),
            ExprKind::Throw(error) => self.keyword("throw") + self.expr(error),
            ExprKind::Block(block) => self.block(block).group(),
        }
    }

    /// An expression that has lines to itself, so its operands need no further indentation.
    pub fn flush_expr(&mut self, expr: &Expr) -> Doc {
        match expr.kind {
            ExprKind::Binary { .. } => self.operator_chain(expr, |rest| rest),
            _ => self.expr(expr),
        }
    }

    /// ` = value`, if there is one.
    pub fn initializer(&mut self, value: Option<&Expr>) -> Doc {
        value.map_or_else(nil, |value| space() + self.token("=") + self.value(value))
    }

    /// What is assigned. A call starts beside the `=` and breaks inside its own brackets.
    fn value(&mut self, value: &Expr) -> Doc {
        let has_operators = matches!(value.kind, ExprKind::Binary { .. } | ExprKind::If(_));
        if self.has_line_comment() || has_operators || opens_bracket(value) {
            return self.body(value);
        }
        let doc = self.expr(value);
        let beside = space() + doc.clone();
        // One more column for the `;` or `,` that follows.
        let width = measure(&beside, Extent::ToFirstBreak).map(|width| width + 1);
        if_room(width, beside, beside_or_below(doc))
    }

    /// The body of a function, branch or arm: below its head, unless it fits or opens a bracket.
    pub fn body(&mut self, body: &Expr) -> Doc {
        let is_block = matches!(body.kind, ExprKind::Block(_));
        if is_block || opens_bracket(body) && !self.has_line_comment() {
            let doc = self.expr(body);
            let beside = space() + doc.clone();
            if !matches!(body.kind, ExprKind::Match(_) | ExprKind::If(_)) {
                return beside;
            }
            return if_room(measure(&beside, Extent::ToOpening), beside, beside_or_below(doc));
        }
        self.trailing_comments() + beside_or_below(self.gap(true) + self.flush_expr(body))
    }

    fn record(&mut self, properties: &[Property]) -> Doc {
        let list = self.list(("{", "}"), properties, |printer, property| match property {
            Property::Field { name, .. } if is_shorthand(property) => printer.name(*name),
            Property::Field { name, value } => {
                printer.name(*name) + printer.token(":") + printer.value(value)
            }
            Property::Spread(value) => printer.token("...") + printer.expr(value),
        });
        match properties {
            // `{x,}` is a record wherever it stands, but `{x}` may be a block.
            [only] if is_shorthand(only) => list.with_last_comma_as_written(),
            _ => list.group(),
        }
    }

    fn range(&mut self, start: Option<&Expr>, end: Option<&Expr>) -> Doc {
        let is_spaced = start
            .iter()
            .chain(&end)
            .any(|bound| matches!(bound.kind, ExprKind::Binary { .. } | ExprKind::Cast { .. }));
        let gap = || if is_spaced { space() } else { nil() };
        let start = start.map_or_else(nil, |start| self.expr(start) + gap());
        start + self.token("..") + end.map_or_else(nil, |end| gap() + self.expr(end))
    }

    /// `a ? b : c ? d : e`, with each `?` and `:` first on its line when it is broken.
    fn conditional(&mut self, mut choice: &If) -> Doc {
        let first = self.expr(&choice.cond.value);
        let mut docs = Vec::new();
        let mut mark = |printer: &mut Self, token, operand: &Expr| {
            let start = printer.trailing_comments() + line() + printer.keyword(token);
            docs.push(start + indent(printer.expr(operand)));
        };
        loop {
            mark(self, "?", &choice.then);
            let Some(otherwise) = &choice.otherwise else { break };
            match &otherwise.kind {
                ExprKind::If(next) if next.spelling == IfSpelling::Conditional => {
                    mark(self, ":", &next.cond.value);
                    choice = next;
                }
                _ => break mark(self, ":", otherwise),
            }
        }
        (first + indent(concat(docs))).group()
    }

    /// A template is never broken. A substitution that cannot be put on one line stays as written.
    fn template(&mut self, template: &Template) -> Doc {
        let mut doc = self.verbatim(template.pieces[0].span.end);
        for (value, piece) in template.values.iter().zip(&template.pieces[1..]) {
            doc += self.on_one_line_or_as_written(piece.span.start, |printer| printer.expr(value));
            doc += self.verbatim(piece.span.end);
        }
        doc
    }

    fn on_one_line_or_as_written(&mut self, end: u32, print: impl FnOnce(&mut Self) -> Doc) -> Doc {
        let mut attempt = self.clone();
        let flat = render(&print(&mut attempt).group(), usize::MAX / 2);
        if flat.contains('\n') || attempt.has_comments() {
            return self.verbatim(end);
        }
        *self = attempt;
        text(&flat)
    }
}

/// Whether an expression starts a bracket soon, and can put its contents on the lines below.
pub fn opens_bracket(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Array(_)
        | ExprKind::Record(_)
        | ExprKind::Map(_)
        | ExprKind::Block(_)
        | ExprKind::Match(_)
        | ExprKind::Try(_)
        | ExprKind::Arrow(_) => true,
        ExprKind::Paren(inner) => matches!(inner.kind, ExprKind::Record(_) | ExprKind::Map(_)),
        ExprKind::If(choice) => is_braced(&choice.then),
        ExprKind::Template(template) => {
            template.pieces.iter().any(|piece| piece.raw.contains('\n'))
        }
        _ => false,
    }
}

fn is_shorthand(property: &Property) -> bool {
    matches!(property, Property::Field { name, value } if name.span == value.span)
}

fn is_short_literal(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(_) => expr.span.range().len() <= SHORT_LITERAL,
        ExprKind::Unary { operand, .. } => is_short_literal(operand),
        _ => false,
    }
}

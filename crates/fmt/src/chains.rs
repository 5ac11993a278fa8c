//! Chains of operators, and chains of member accesses and calls.

use zenac_syntax::ast::*;

use crate::cursor::Printer;
use crate::doc::*;
use crate::expressions::opens_bracket;

/// Part of a chain of calls.
pub struct Piece {
    pub doc: Doc,
    /// If it ends in an argument that can go on below, its width up to that one's opening bracket.
    hug_width: Option<usize>,
}

impl Printer<'_> {
    /// Operands joined by operators of one precedence. `nest` is applied to all but the first.
    pub fn operator_chain(&mut self, expr: &Expr, nest: fn(Doc) -> Doc) -> Doc {
        let (mut first, mut rest) = (expr, Vec::<(BinaryOp, &Expr)>::new());
        while let ExprKind::Binary { op, left, right, .. } = &first.kind
            && rest.last().is_none_or(|(outer, _)| outer.precedence() == op.precedence())
        {
            rest.push((*op, right));
            first = left;
        }
        let first = self.expr(first);
        let rest = rest.into_iter().rev().map(|(op, operand)| {
            let joint = if op == BinaryOp::Pipe {
                self.trailing_comments() + line() + self.keyword("|>")
            } else {
                let operator = self.inline_comments() + space() + self.separator(op.as_str());
                operator + self.trailing_comments() + line() + self.gap(true)
            };
            joint + self.expr(operand)
        });
        (first + nest(concat(rest))).group()
    }

    /// `a.b(c)[d].e()`. With two or more method calls, a chain too long gets a line for each.
    pub fn suffix_chain(&mut self, expr: &Expr) -> Doc {
        let (mut base, mut suffixes) = (expr, Vec::new());
        while let Some(inner) = before_suffix(base) {
            suffixes.push(base);
            base = inner;
        }
        suffixes.reverse();

        let mut lines = vec![Piece { doc: self.expr(base), hug_width: None }];
        let mut has_comments = false;
        for (index, suffix) in suffixes.iter().enumerate() {
            let is_commented = is_member(suffix) && self.has_line_comment();
            has_comments |= is_commented;
            if is_commented || starts_method_call(&suffixes, index) {
                let last = lines.len() - 1;
                lines[last].doc += self.trailing_comments();
                lines.push(Piece { doc: nil(), hug_width: None });
            }
            let piece = self.suffix(suffix);
            let last = lines.len() - 1;
            lines[last].append(piece);
        }
        lay_out_calls(lines, has_comments)
    }

    fn suffix(&mut self, suffix: &Expr) -> Piece {
        let doc = match &suffix.kind {
            ExprKind::Call(call) => {
                let mut piece = Piece { doc: self.type_args(&call.type_args), hug_width: None };
                piece.append(self.arguments(if call.optional { "?(" } else { "(" }, &call.args));
                return piece;
            }
            ExprKind::Member { name, optional, .. } => {
                self.token(if *optional { "?." } else { "." }) + self.name(*name)
            }
            ExprKind::SymbolMember { name, .. } => self.token(".:") + self.name(*name),
            ExprKind::Index { index, optional, .. } => {
                self.token(if *optional { "?[" } else { "[" }) + self.expr(index) + self.token("]")
            }
            _ => unreachable!("`before_suffix` accepts nothing else"),
        };
        Piece { doc, hug_width: None }
    }

    /// A last argument with a body in brackets starts on the call's line, if there is room.
    pub fn arguments(&mut self, open: &str, args: &[Expr]) -> Piece {
        let list = self.list((open, ")"), args, Self::expr);
        match args.last().filter(|last| can_hug(last)).and_then(|_| list.hugging_last()) {
            Some((hugged, width)) => {
                Piece { doc: if_room(Some(width), hugged, list.group()), hug_width: Some(width) }
            }
            None => Piece { doc: list.group(), hug_width: None },
        }
    }
}

impl Piece {
    fn append(&mut self, next: Piece) {
        let width = |hug| Some(measure(&self.doc, Extent::Whole)? + hug);
        self.hug_width = next.hug_width.and_then(width);
        self.doc += next.doc;
    }
}

/// `lines` has what comes before the first method call, then one piece for each.
fn lay_out_calls(lines: Vec<Piece>, has_comments: bool) -> Doc {
    let mut docs: Vec<Doc> = lines.iter().map(|piece| piece.doc.clone()).collect();
    let mut joined = Piece { doc: nil(), hug_width: None };
    lines.into_iter().for_each(|piece| joined.append(piece));
    if docs.len() <= 2 && !has_comments {
        return joined.doc;
    }
    // A start no wider than the indentation would leave a hole below it.
    let is_tiny = measure(&docs[0], Extent::Whole).is_some_and(|width| width <= 2);
    let calls = docs.split_off(if is_tiny && !has_comments { 2 } else { 1 });
    let calls = calls.into_iter().map(|call| tight_line() + call);
    if_room(joined.hug_width, joined.doc, (concat(docs) + indent(concat(calls))).group())
}

fn before_suffix(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Call(call) => Some(&call.callee),
        ExprKind::Member { object, .. }
        | ExprKind::SymbolMember { object, .. }
        | ExprKind::Index { object, .. } => Some(object),
        _ => None,
    }
}

fn is_member(suffix: &Expr) -> bool {
    matches!(suffix.kind, ExprKind::Member { .. } | ExprKind::SymbolMember { .. })
}

/// Whether the suffix at `index` is the `.m` of `.m(...)`, or the `.:I` of `.:I.m(...)`.
fn starts_method_call(suffixes: &[&Expr], index: usize) -> bool {
    let kind = |index: usize| suffixes.get(index).map(|suffix| &suffix.kind);
    match kind(index) {
        Some(ExprKind::SymbolMember { .. }) => index > 0,
        Some(ExprKind::Member { .. }) => {
            matches!(kind(index + 1), Some(ExprKind::Call(_)))
                && !matches!(kind(index.wrapping_sub(1)), Some(ExprKind::SymbolMember { .. }))
        }
        _ => false,
    }
}

fn can_hug(arg: &Expr) -> bool {
    match &arg.kind {
        ExprKind::Arrow(function) => function.body.as_ref().is_some_and(can_hug),
        ExprKind::If(_) => false,
        _ => opens_bracket(arg),
    }
}

//! Modules, statements and the constructs that hold blocks.

use zenac_syntax::ast::*;

use crate::cursor::Printer;
use crate::doc::*;

impl Printer<'_> {
    pub fn module(&mut self, module: &Module) -> Doc {
        let mut docs = Vec::new();
        for import in &module.imports {
            docs.push(self.gap(false) + self.import(import) + self.trailing_comments());
            docs.push(hardline());
        }
        let is_empty =
            |item: &Item| matches!(&item.kind, ItemKind::Stmt { stmt, .. } if is_empty(stmt));
        for run in module.items.chunk_by(|_, next| is_empty(next)) {
            docs.push(self.gap(false) + concat(run.iter().map(|item| self.item(item))));
            docs.push(self.trailing_comments() + hardline());
        }
        concat(docs) + self.closing_gap(false)
    }

    fn import(&mut self, import: &Import) -> Doc {
        let names = |printer: &mut Self| {
            printer.keyword("import")
                + match &import.names {
                    Imported::Names(names) => printer.import_names(names),
                    Imported::Namespace(name) => printer.token("*") + printer.alias(Some(*name)),
                }
        };
        let clauses = if self.next_is("from") {
            self.source(&import.source) + space() + names(self)
        } else {
            names(self) + space() + self.source(&import.source)
        };
        clauses + self.token(";")
    }

    fn import_names(&mut self, names: &[ImportName]) -> Doc {
        self.list(("{", "}"), names, |printer, name| {
            printer.name(name.name) + printer.alias(name.alias)
        })
        .group()
    }

    fn source(&mut self, source: &StringLit) -> Doc {
        self.keyword("from") + self.verbatim(source.span.end)
    }

    fn item(&mut self, item: &Item) -> Doc {
        let (names, source) = match &item.kind {
            ItemKind::Stmt { exported, stmt } => {
                let decorators = match &stmt.kind {
                    StmtKind::Declare(declare) => self.decorators(&declare.decorators),
                    _ => nil(),
                };
                let export = if *exported { self.keyword("export") } else { nil() };
                return decorators + export + self.stmt(stmt);
            }
            ItemKind::ExportNames { names, source } => {
                (self.keyword("export") + self.import_names(names), source.as_ref())
            }
            ItemKind::ExportAll { source } => {
                (self.keyword("export") + self.token("*"), Some(source))
            }
        };
        names + source.map_or_else(nil, |source| space() + self.source(source)) + self.token(";")
    }

    fn stmt(&mut self, stmt: &Stmt) -> Doc {
        match &stmt.kind {
            StmtKind::Variable(variable) => self.variable(variable) + self.token(";"),
            StmtKind::Class(class) => self.class(class),
            StmtKind::Enum(declaration) => self.enumeration(declaration),
            StmtKind::Alias(alias) => self.type_alias(alias),
            StmtKind::Declare(declare) => self.declare(declare),
            StmtKind::Symbol(name) => self.symbol(*name),
            StmtKind::Expr { expr, semicolon } => {
                self.expr(expr) + if *semicolon { self.token(";") } else { nil() }
            }
            StmtKind::Block(block) => self.block(block).group(),
            StmtKind::Return(value) => {
                let keyword = self.token("return");
                let value = value.as_ref().map_or_else(nil, |value| space() + self.expr(value));
                keyword + value + self.token(";")
            }
            StmtKind::Break | StmtKind::Continue => self.word() + self.token(";"),
            StmtKind::While(repeat) => {
                self.keyword("while") + self.condition(&repeat.cond) + self.loop_body(&repeat.body)
            }
            StmtKind::For(repeat) => self.for_header(repeat) + self.loop_body(&repeat.body),
            StmtKind::ForIn(repeat) => {
                let start = self.keyword("for") + self.token("(") + self.word() + space();
                let pattern = self.pattern(&repeat.pattern) + self.spaced("in");
                let iterable = self.expr(&repeat.iterable) + self.token(")");
                start + pattern + iterable + self.loop_body(&repeat.body)
            }
            StmtKind::Empty | StmtKind::Error => self.token(";"),
        }
    }

    fn variable(&mut self, variable: &Variable) -> Doc {
        let binding = self.word() + space() + self.pattern(&variable.pattern);
        binding + self.annotation(variable.ty.as_ref()) + self.initializer(Some(&variable.init))
    }

    /// A block that is not yet grouped, so that the blocks of one statement can break together.
    pub fn block(&mut self, block: &Block) -> Doc {
        // A stray `;` stays with the statement before it.
        let runs: Vec<_> = block.stmts.chunk_by(|_, next| is_empty(next)).collect();
        self.braces(&runs, runs.len() <= 1, |printer, run| {
            concat(run.iter().map(|stmt| printer.stmt(stmt)))
        })
    }

    fn loop_body(&mut self, body: &Stmt) -> Doc {
        match body.kind {
            StmtKind::Block(_) => space() + self.stmt(body),
            StmtKind::Empty => self.stmt(body),
            _ => beside_or_below(self.stmt(body)),
        }
    }

    fn for_header(&mut self, repeat: &For) -> Doc {
        let keyword = self.keyword("for");
        keyword
            + self.header(|printer| {
                let init = match repeat.init.as_ref().map(|init| &init.kind) {
                    Some(StmtKind::Variable(variable)) => printer.variable(variable),
                    Some(StmtKind::Expr { expr, .. }) => printer.expr(expr),
                    _ => nil(),
                };
                let clauses = [&repeat.cond, &repeat.step].map(|clause| {
                    let end = printer.separator(";") + printer.trailing_comments();
                    end + clause.as_ref().map_or_else(nil, |clause| line() + printer.expr(clause))
                });
                init + concat(clauses)
            })
    }

    fn condition(&mut self, cond: &Cond) -> Doc {
        self.header(|printer| match &cond.pattern {
            Some(pattern) => {
                let binding = printer.word() + space() + printer.pattern(pattern);
                binding + printer.initializer(Some(&cond.value))
            }
            None => printer.flush_expr(&cond.value),
        })
    }

    /// The parentheses after `if`, `while`, `for` or `match`.
    fn header(&mut self, print: impl FnOnce(&mut Self) -> Doc) -> Doc {
        let open = self.token("(") + self.trailing_comments();
        let contents = tight_line() + self.gap(true) + print(self) + self.closing_gap(true);
        (open + indent(contents) + tight_line() + self.token(")")).group()
    }

    /// An `if` with all its `else if`s, which break together.
    pub fn if_chain(&mut self, mut choice: &If) -> Doc {
        let (start, mut docs) = (self.offset(), Vec::new());
        loop {
            let head = self.keyword("if") + self.condition(&choice.cond);
            docs.push(head + self.branch(&choice.then));
            let Some(otherwise) = &choice.otherwise else { break };
            docs.push(self.trailing_comments());
            docs.push(if is_braced(&choice.then) {
                space()
            } else if choice.spelling == IfSpelling::Statement && !self.on_one_line_since(start) {
                hardline()
            } else {
                line()
            });
            docs.push(self.token("else"));
            let Some(next) = chained_if(otherwise) else {
                docs.push(self.branch(otherwise));
                break;
            };
            docs.push(space());
            choice = next;
        }
        concat(docs).group()
    }

    fn branch(&mut self, branch: &Expr) -> Doc {
        match &branch.kind {
            ExprKind::Block(block) if block.has_braces() => space() + self.block(block),
            ExprKind::Block(block) => self.loop_body(&block.stmts[0]),
            _ => self.body(branch),
        }
    }

    pub fn match_arms(&mut self, choice: &Match) -> Doc {
        let head = self.keyword("match") + self.header(|printer| printer.flush_expr(&choice.value));
        let arms = self.braces(&choice.arms, false, |printer, arm| {
            let pattern = printer.keyword("case") + printer.pattern(&arm.pattern);
            let guard = arm.guard.as_ref();
            let guard = guard.map_or_else(nil, |guard| printer.spaced("if") + printer.expr(guard));
            pattern + guard + printer.token(":") + printer.body(&arm.body)
        });
        head + space() + arms
    }

    pub fn try_clauses(&mut self, attempt: &Try) -> Doc {
        let mut doc = self.keyword("try") + self.block(&attempt.body);
        if let Some(catch) = &attempt.catch {
            doc += self.spaced("catch");
            if let Some(name) = catch.name {
                doc += self.parenthesised(|printer| printer.name(name)) + space();
            }
            doc += self.block(&catch.body);
        }
        if let Some(finally) = &attempt.finally {
            doc += self.spaced("finally") + self.block(finally);
        }
        doc.group()
    }
}

fn is_empty(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::Empty)
}

pub fn is_braced(branch: &Expr) -> bool {
    matches!(&branch.kind, ExprKind::Block(block) if block.has_braces())
}

/// The `if` of an `else if`.
fn chained_if(otherwise: &Expr) -> Option<&If> {
    match &otherwise.kind {
        ExprKind::If(next) if next.spelling != IfSpelling::Conditional => Some(next),
        ExprKind::Block(block) if !block.has_braces() => match &block.stmts[0].kind {
            StmtKind::Expr { expr, semicolon: false } => chained_if(expr),
            _ => None,
        },
        _ => None,
    }
}

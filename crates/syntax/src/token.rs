//! Tokens, and the classes of token that the refiner asks about.

use crate::ast::BinaryOp;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    /// Stands for a mistake that has been reported, so an error at or just after it is an echo.
    pub excused: bool,
}

impl Token {
    pub fn new(kind: Kind, start: u32, end: u32) -> Token {
        Token { kind, start, end, excused: false }
    }

    pub fn excused(kind: Kind, start: u32, end: u32) -> Token {
        Token { kind, start, end, excused: true }
    }

    pub fn text(self, source: &str) -> &str {
        &source[self.start as usize..self.end as usize]
    }
}

/// The kind of the token at `index`, or `End` outside the list.
pub fn kind_at(tokens: &[Token], index: usize) -> Kind {
    tokens.get(index).map_or(Kind::End, |token| token.kind)
}

/// Whether the token at `index` is the first on its line.
pub fn starts_line(tokens: &[Token], source: &str, index: usize) -> bool {
    match (tokens.get(index.wrapping_sub(1)), tokens.get(index)) {
        (Some(before), Some(token)) => {
            source[before.end as usize..token.start as usize].contains('\n')
        }
        _ => true,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Ident,
    Private,
    Integer,
    Float,
    String,
    Template,
    TemplateHead,
    TemplateMid,
    TemplateTail,
    Reserved(Reserved),
    /// The lexer gives every such word this kind, and the refiner turns most back into `Ident`.
    Contextual(Contextual),

    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,
    Colon,
    At,
    Dot,
    DotColon,
    DotDot,
    Ellipsis,
    Arrow,
    Question,
    QuestionDot,
    QuestionBracket,
    QuestionParen,
    Assign,
    CompoundAssign(BinaryOp),
    Bang,
    Tilde,
    Plus,
    Minus,
    Star,
    Ampersand,
    Bar,
    EqualEqual,
    /// An operator with no other role in the grammar.
    Infix(BinaryOp),
    /// A `>` that is not the last of its `>>` or `>>>`. The refiner joins those that close no type.
    GluedGreater,

    // Made by the refiner.
    ArrowParen,
    DataBrace,
    TypeOpen,
    TypeClose,
    OpenRange,

    /// A whole block, which is parsed when it is needed.
    Deferred,

    /// Text that the lexer refused.
    Invalid,
    /// Stands in for a statement or member that did not parse.
    Skipped,
    /// Stands in for an expression that was left out.
    Missing,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reserved {
    Break,
    Catch,
    Class,
    Continue,
    Else,
    Enum,
    Export,
    False,
    Finally,
    For,
    Function,
    If,
    Import,
    In,
    Inline,
    Interface,
    Let,
    New,
    Null,
    Return,
    Sealed,
    Super,
    Symbol,
    This,
    True,
    Try,
    Var,
    While,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contextual {
    Abstract,
    As,
    Case,
    Declare,
    Distinct,
    Extends,
    Extension,
    Final,
    From,
    Implements,
    Is,
    Match,
    Mixin,
    On,
    Operator,
    Static,
    Throw,
    Type,
    With,
}

/// Whether a word can never name a variable.
pub fn is_reserved(word: &str) -> bool {
    matches!(Kind::of_word(word), Kind::Reserved(_))
}

impl Kind {
    pub const LESS: Kind = Kind::Infix(BinaryOp::Lt);
    pub const GREATER: Kind = Kind::Infix(BinaryOp::Gt);
    pub const THIS: Kind = Kind::Reserved(Reserved::This);
    pub const ELSE: Kind = Kind::Reserved(Reserved::Else);
    pub const CASE: Kind = Kind::Contextual(Contextual::Case);

    pub fn of_word(word: &str) -> Kind {
        match word {
            "break" => Kind::Reserved(Reserved::Break),
            "catch" => Kind::Reserved(Reserved::Catch),
            "class" => Kind::Reserved(Reserved::Class),
            "continue" => Kind::Reserved(Reserved::Continue),
            "else" => Kind::Reserved(Reserved::Else),
            "enum" => Kind::Reserved(Reserved::Enum),
            "export" => Kind::Reserved(Reserved::Export),
            "false" => Kind::Reserved(Reserved::False),
            "finally" => Kind::Reserved(Reserved::Finally),
            "for" => Kind::Reserved(Reserved::For),
            "function" => Kind::Reserved(Reserved::Function),
            "if" => Kind::Reserved(Reserved::If),
            "import" => Kind::Reserved(Reserved::Import),
            "in" => Kind::Reserved(Reserved::In),
            "inline" => Kind::Reserved(Reserved::Inline),
            "interface" => Kind::Reserved(Reserved::Interface),
            "let" | "const" => Kind::Reserved(Reserved::Let),
            "new" => Kind::Reserved(Reserved::New),
            "null" => Kind::Reserved(Reserved::Null),
            "return" => Kind::Reserved(Reserved::Return),
            "sealed" => Kind::Reserved(Reserved::Sealed),
            "super" => Kind::Reserved(Reserved::Super),
            "symbol" => Kind::Reserved(Reserved::Symbol),
            "this" => Kind::Reserved(Reserved::This),
            "true" => Kind::Reserved(Reserved::True),
            "try" => Kind::Reserved(Reserved::Try),
            "var" => Kind::Reserved(Reserved::Var),
            "while" => Kind::Reserved(Reserved::While),
            "abstract" => Kind::Contextual(Contextual::Abstract),
            "as" => Kind::Contextual(Contextual::As),
            "case" => Kind::Contextual(Contextual::Case),
            "declare" => Kind::Contextual(Contextual::Declare),
            "distinct" => Kind::Contextual(Contextual::Distinct),
            "extends" => Kind::Contextual(Contextual::Extends),
            "extension" => Kind::Contextual(Contextual::Extension),
            "final" => Kind::Contextual(Contextual::Final),
            "from" => Kind::Contextual(Contextual::From),
            "implements" => Kind::Contextual(Contextual::Implements),
            "is" => Kind::Contextual(Contextual::Is),
            "match" => Kind::Contextual(Contextual::Match),
            "mixin" => Kind::Contextual(Contextual::Mixin),
            "on" => Kind::Contextual(Contextual::On),
            "operator" => Kind::Contextual(Contextual::Operator),
            "static" => Kind::Contextual(Contextual::Static),
            "throw" => Kind::Contextual(Contextual::Throw),
            "type" => Kind::Contextual(Contextual::Type),
            "with" => Kind::Contextual(Contextual::With),
            _ => Kind::Ident,
        }
    }

    pub fn is_word(self) -> bool {
        matches!(self, Kind::Ident | Kind::Reserved(_) | Kind::Contextual(_))
    }

    /// An identifier or `this`.
    pub fn is_name(self) -> bool {
        matches!(self, Kind::Ident | Kind::THIS)
    }

    pub fn is_literal(self) -> bool {
        use Reserved::{False, Null, True};
        matches!(
            self,
            Kind::Integer | Kind::Float | Kind::String | Kind::Reserved(True | False | Null)
        )
    }

    pub fn starts_template(self) -> bool {
        matches!(self, Kind::Template | Kind::TemplateHead)
    }

    /// `.`, `?.` or `.:`, after which every word is a name.
    pub fn is_dot(self) -> bool {
        matches!(self, Kind::Dot | Kind::QuestionDot | Kind::DotColon)
    }

    pub fn ends_operand(self) -> bool {
        use Kind::*;
        self.is_name()
            || self.is_literal()
            || matches!(
                self,
                Private | CloseParen | CloseBracket | CloseBrace | Template | TemplateTail
            )
    }

    /// The token that closes this one, if it opens a bracket.
    pub fn closer(self) -> Option<Kind> {
        match self {
            Kind::OpenParen | Kind::ArrowParen | Kind::QuestionParen => Some(Kind::CloseParen),
            Kind::OpenBracket | Kind::QuestionBracket => Some(Kind::CloseBracket),
            Kind::OpenBrace | Kind::DataBrace => Some(Kind::CloseBrace),
            Kind::TemplateHead => Some(Kind::TemplateTail),
            _ => None,
        }
    }

    pub fn is_closer(self) -> bool {
        matches!(
            self,
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace | Kind::TemplateTail
        )
    }

    pub fn is_open_brace(self) -> bool {
        matches!(self, Kind::OpenBrace | Kind::DataBrace)
    }

    /// Whether a token that comes after a `}` begins a statement or member, rather than going on.
    pub fn begins_after_brace(self) -> bool {
        use Contextual::{As, From, Is};
        use Reserved::{Catch, Else, Finally, In};
        match self {
            Kind::Reserved(Else | Catch | Finally | In) | Kind::Contextual(As | Is | From) => false,
            _ => self.is_word() || matches!(self, Kind::Private | Kind::At | Kind::OpenBrace),
        }
    }

    /// A keyword that cannot occur inside an expression.
    pub fn only_begins_statement(self) -> bool {
        use Reserved::*;
        matches!(
            self,
            Kind::Reserved(
                Let | Var
                    | Return
                    | Break
                    | Continue
                    | For
                    | While
                    | Class
                    | Sealed
                    | Interface
                    | Enum
                    | Export
                    | Import
            )
        )
    }
}
